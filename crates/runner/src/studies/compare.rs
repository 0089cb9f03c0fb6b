//! `study = "compare"`: forecasts that were made elsewhere, one column for each method.

use super::{Inputs, Kind};
use crate::data::series::{DATA, Dataset, Library};
use crate::document::{Key, Node, Takes};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::parts::methods::LOSSES;
use crate::parts::postprocess::{Outcomes, POSTPROCESS, Steps};
use crate::scoring::{Losses, TESTS, Tests, decimal_year};
use crate::words::counted;
use estimators::Loss;
use harness::{Estimate, Layout, Row, Sheet, Simulator, Study, StudyError, Summary, Totals, tidy};
use std::sync::Arc;

const MOST_METHODS: usize = 1000;

const KEYS: &[Key] = &[
    Key::series("actual", "The series of outcomes."),
    Key::series("methods", "The series of forecasts.").many(),
    Key::text("benchmark", "The method that others are compared with."),
    Key::number("horizon", "How many rows ahead the forecasts were made; 1 by default."),
    Key::new(
        "loss",
        Takes::Either(&[Takes::Text, Takes::Kind(&LOSSES)]),
        "The loss of a forecast; squared by default.",
    ),
];
const COMPARE: Key = Key::table("compare", &[KEYS], "Forecasts that were made elsewhere.");

pub(super) const KIND: Kind = Kind {
    name: "compare",
    sections: &[DATA, COMPARE, POSTPROCESS, TESTS],
    values_version: 1,
    presentation: include_str!("../scoring/presentation.toml"),
    build,
};

/// Forecasts are only scored here, so the loss need not be one that a model can be fitted under.
#[derive(Clone, Copy, PartialEq)]
enum Score {
    Absolute,
    Of(Loss),
}

impl Score {
    fn read(table: &Node) -> Result<Self> {
        let Some(loss) = table.get("loss") else { return Ok(Self::Of(Loss::Squared)) };
        match loss.text() {
            Ok("absolute") => Ok(Self::Absolute),
            _ => match crate::parts::methods::loss(loss)? {
                Loss::Fz0 { .. } => {
                    Err(loss.error("this loss needs two forecasts a row, and a column holds one"))
                }
                other => Ok(Self::Of(other)),
            },
        }
    }

    fn of(self, outcome: f64, forecast: f64) -> f64 {
        match self {
            Self::Absolute => (outcome - forecast).abs(),
            Self::Of(loss) => loss.of(&[outcome], &[forecast]),
        }
    }
}

struct Design {
    data: Arc<Dataset>,
    actual: usize,
    /// The forecasts of each method that the data hold.
    columns: Vec<Vec<f64>>,
    state: Option<usize>,
    /// The names of those methods, and then of the ones that post-processing adds.
    methods: Vec<String>,
    benchmark: usize,
    horizon: usize,
    score: Score,
    steps: Steps,
    tests: Tests,
    /// The first row with an outcome and a forecast, where post-processing starts.
    start: usize,
    /// The rows that are scored.
    rows: Vec<usize>,
}

impl Design {
    fn read(cell: &Node, library: &mut Library) -> Result<Self> {
        let table = cell.need("compare")?.allow_keys(&[KEYS])?;
        let (actual, list) = (table.need("actual")?, table.need("methods")?);
        if !(1..=MOST_METHODS).contains(&list.items().len()) {
            return Err(list.error(format!("name from 1 to {MOST_METHODS} columns of forecasts")));
        }
        let state = Tests::state(cell.get("tests"));
        let used: Vec<&Node> = [actual].into_iter().chain(list.items()).chain(state).collect();
        let data = library.read(cell.need("data")?, &used)?;
        let series = |node: &Node| {
            let name = node.text()?;
            let found = data.names().iter().position(|own| own == name);
            found
                .filter(|own| !data.is_estimated(*own))
                .ok_or_else(|| node.error("this series exists only inside a backtest"))
        };
        let mut methods: Vec<String> = Vec::new();
        for node in list.items() {
            let name = node.text()?.trim();
            if methods.iter().any(|own| own == name) || node.text() == actual.text() {
                return Err(node.error(format!("`{name}` is listed twice, or is also the outcome")));
            }
            methods.push(name.into());
        }
        let horizon = table.optional("horizon", |node| node.count(1..=100_000))?.unwrap_or(1);
        let steps = Steps::read(cell, &methods, horizon, false)?;
        methods.extend_from_slice(steps.names());
        let named: Vec<_> = methods.iter().map(String::as_str).zip(0..).collect();
        let mut benchmark = table.need("benchmark")?.clone();
        benchmark.value = crate::document::Value::Text(benchmark.text()?.trim().into());
        let mut design = Self {
            actual: series(actual)?,
            columns: table
                .each("methods", |name| Ok(data.as_known(series(name)?, horizon).into()))?,
            state: state.map(series).transpose()?,
            benchmark: benchmark.choice(&named)?,
            score: Score::read(table)?,
            tests: Tests::read(cell.get("tests"), &methods)?,
            start: 0,
            rows: Vec::new(),
            data,
            methods,
            horizon,
            steps,
        };
        if let Some(state) = state.filter(|_| design.state == Some(design.actual)) {
            return Err(state.error(format!(
                "the outcome is not known when it is forecast; as a state, use a series such as lag({}, {horizon})",
                actual.text()?.trim()
            )));
        }
        design.select_rows(table)?;
        design.check_domain(table)?;
        Ok(design)
    }

    fn column(&self, series: usize) -> &[f64] {
        &self.data.columns()[series]
    }

    fn select_rows(&mut self, table: &Node) -> Result<()> {
        let usable = |row: &usize| {
            self.column(self.actual)[*row].is_finite()
                && self.columns.iter().any(|own| own[*row].is_finite())
        };
        let start = (0..self.data.rows()).find(usable).unwrap_or(0);
        let rows: Vec<usize> =
            (start + self.steps.warm_up()..self.data.rows()).filter(usable).collect();
        if rows.len() <= self.horizon {
            let after = match self.steps.warm_up() {
                0 => String::new(),
                rows => format!(" after the {rows} that post-processing needs to start"),
            };
            return Err(table.error(format!(
                "too few rows: a test at horizon {} needs at least {} with an outcome and a forecast, and the data have {}{after}",
                self.horizon,
                self.horizon + 1,
                rows.len()
            )));
        }
        (self.start, self.rows) = (start, rows);
        Ok(())
    }

    /// Refuses a value of the data at which the loss is not defined.
    fn check_domain(&self, table: &Node) -> Result<()> {
        let outcomes = self.column(self.actual);
        for (column, name) in self.columns.iter().zip(&self.methods) {
            for &row in &self.rows {
                let (outcome, forecast) = (outcomes[row], column[row]);
                if forecast.is_finite() && !self.score.of(outcome, forecast).is_finite() {
                    let hint = match self.score {
                        Score::Of(Loss::Qlike) => {
                            "QLIKE needs positive forecasts and outcomes of at least zero"
                        }
                        _ => "it overflows; rescale the data",
                    };
                    let place = self.data.label(row);
                    return Err(table.get("loss").unwrap_or(table).error(format!(
                        "`{name}` has no loss in row {place}, with the forecast {forecast:?} and the outcome {outcome:?}: {hint}"
                    )));
                }
            }
        }
        Ok(())
    }

    fn summarize(&self, seed: u64) -> Summary {
        let outcomes = &self.column(self.actual)[self.start..];
        let vintages = self.data.outcomes_by_vintage(
            self.actual,
            self.start..self.data.rows(),
            (self.horizon, 0),
            |columns, row| columns[self.actual][row],
        );
        let mut forecasts: Vec<&[f64]> =
            self.columns.iter().map(|column| &column[self.start..]).collect();
        let outputs =
            self.steps.apply(&forecasts, Outcomes { scored: outcomes, vintages: &vintages }, 0);
        forecasts.extend(outputs.iter().map(|output| output.forecasts.as_slice()));

        let scored = |values: &[f64]| {
            self.rows.iter().map(|row| values[row - self.start]).collect::<Vec<_>>()
        };
        let (outcomes, forecasts) =
            (scored(outcomes), forecasts.into_iter().map(scored).collect::<Vec<_>>());
        let loss =
            |own: &Vec<f64>| outcomes.iter().zip(own).map(|(y, f)| self.score.of(*y, *f)).collect();
        let losses: Vec<Vec<f64>> = forecasts.iter().map(loss).collect();
        let at = |&row: &usize| self.data.date(row).map_or((row + 1) as f64, decimal_year);
        let mut summary = self.tests.summarize(&Losses {
            methods: &self.methods,
            losses: &losses.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            benchmark: self.benchmark,
            horizon: self.horizon,
            at: &self.rows.iter().map(at).collect::<Vec<_>>(),
            state: self
                .state
                .map(|series| scored(&self.data.as_known(series, self.horizon)[self.start..]))
                .as_deref(),
            seed,
        });

        for (name, output) in self.steps.names().iter().zip(&outputs) {
            let Some(origins) = &output.explosive else { continue };
            let count = origins
                .iter()
                .filter(|origin| self.rows.binary_search(&(**origin + self.start)).is_ok())
                .count();
            summary.rows.push(Row::detail(name, "explosive", Estimate::exact(count as f64)));
            let warning = format!(
                "the VAR of the errors is explosive at {}; a longer window or fewer lags would steady it",
                counted(count, "origin")
            );
            if count > 0 && !summary.warnings.contains(&warning) {
                summary.warnings.push(warning);
            }
        }
        if !outputs.is_empty() {
            summary.sheets.push(self.sheet(&outcomes, &forecasts));
        }
        summary.notes.insert(0, self.account());
        summary.notes.extend(
            self.state.map(|series| format!("The state is {}.", self.data.names()[series].trim())),
        );
        summary.warnings.extend_from_slice(self.data.warnings());
        summary
    }

    fn account(&self) -> String {
        let (rows, warm_up) = (self.rows.len(), self.steps.warm_up());
        let reasons = [
            (warm_up, "start the post-processing"),
            (self.data.rows() - rows - warm_up, "lack the outcome or every forecast"),
        ];
        let reasons = reasons
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, why)| format!("; {count} {why}"));
        format!(
            "{} {rows} are scored against {} at horizon {}{}.",
            self.data.account(),
            self.methods[self.benchmark],
            self.horizon,
            reasons.collect::<String>()
        )
    }

    /// The scored forecasts, with those that post-processing made.
    fn sheet(&self, outcomes: &[f64], forecasts: &[Vec<f64>]) -> Sheet {
        let first = if self.data.date(0).is_some() { "date" } else { "row" };
        let mut sheet = Sheet::new("forecasts", [first, "method", "forecast", "outcome"]);
        for (index, row) in self.rows.iter().enumerate() {
            for (name, own) in
                self.methods.iter().zip(forecasts).filter(|(_, own)| own[index].is_finite())
            {
                let [forecast, outcome] = [own[index], outcomes[index]].map(tidy::number);
                sheet.rows.push(vec![self.data.label(*row), name.clone(), forecast, outcome]);
            }
        }
        sheet
    }
}

struct Comparisons {
    seed: u64,
    cells: Vec<Design>,
}

fn build(experiment: &Arc<Experiment>, inputs: &mut Inputs) -> Result<Box<dyn Study>> {
    let mut library = Library::new(inputs);
    let read = |cell| experiment.read_cell(cell, |cell| Design::read(cell, &mut library));
    let cells = (0..experiment.sweep.cells()).map(read).collect::<Result<_>>()?;
    Ok(Box::new(Comparisons { seed: experiment.seed, cells }))
}

impl Study for Comparisons {
    fn layout(&self, _cell: usize) -> Layout {
        Layout::closed_form()
    }

    fn prepare(&self, _cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
        Ok(Box::new(|_, _| Ok(())))
    }

    fn summarize(&self, cell: usize, _totals: &Totals) -> Result<Summary, StudyError> {
        Ok(self.cells[cell].summarize(self.seed))
    }
}
