//! `study = "compare"`: forecasts that were made elsewhere, one column for each method.

use super::{Inputs, Kind};
use crate::data::series::{DATA, Dataset, Library};
use crate::document::Node;
use crate::error::Result;
use crate::experiment::Experiment;
use crate::parts::postprocess::POSTPROCESS;
use crate::scoring::{COMPARE, Circumstances, Record, Scored, Scoring, TESTS, Tests};
use estimators::Loss;
use harness::{Estimate, Layout, Row, Sheet, Simulator, Study, StudyError, Summary, Totals, tidy};
use std::sync::Arc;

pub(super) const KIND: Kind = Kind {
    name: "compare",
    sections: &[DATA, COMPARE, POSTPROCESS, TESTS],
    values_version: 1,
    presentation: include_str!("../scoring/presentation.toml"),
    build,
};

struct Comparison {
    data: Arc<Dataset>,
    actual: usize,
    /// The forecasts of each method that the data hold.
    columns: Vec<Vec<f64>>,
    state: Option<usize>,
    scoring: Scoring,
    /// The first row with an outcome and a forecast, where post-processing starts.
    start: usize,
    /// The rows that are scored.
    rows: Vec<usize>,
}

impl Comparison {
    fn read(cell: &Node, library: &mut Library) -> Result<Self> {
        let (scoring, table) = (Scoring::of_columns(cell)?, cell.need("compare")?);
        let (actual, list, state) =
            (table.need("actual")?, table.need("methods")?, Tests::state(cell));
        let used: Vec<&Node> = [actual].into_iter().chain(list.items()).chain(state).collect();
        let data = library.read(cell.need("data")?, &used)?;
        let series = |node: &Node| {
            let name = node.text()?;
            let found = data.names().iter().position(|own| own == name);
            found
                .filter(|own| !data.is_estimated(*own))
                .ok_or_else(|| node.error("this series exists only inside a backtest"))
        };
        let forecasts = |name| Ok(data.as_known(series(name)?, scoring.horizon).into());
        let mut comparison = Self {
            actual: series(actual)?,
            columns: table.each("methods", forecasts)?,
            state: state.map(series).transpose()?,
            start: 0,
            rows: Vec::new(),
            data,
            scoring,
        };
        comparison.select_rows(table)?;
        comparison.check_domain(table)?;
        Ok(comparison)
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
        let rows: Vec<usize> = (start + self.scoring.postprocessing.warm_up()..self.data.rows())
            .filter(usable)
            .collect();
        if rows.len() <= self.scoring.horizon {
            let after = match self.scoring.postprocessing.warm_up() {
                0 => String::new(),
                rows => format!(" after the {rows} that post-processing needs to start"),
            };
            return Err(table.error(format!(
                "too few rows: a test at horizon {} needs at least {} with an outcome and a forecast, and the data have {}{after}",
                self.scoring.horizon,
                self.scoring.horizon + 1,
                rows.len()
            )));
        }
        (self.start, self.rows) = (start, rows);
        Ok(())
    }

    /// Refuses a value of the data at which the loss is not defined.
    fn check_domain(&self, table: &Node) -> Result<()> {
        let outcomes = self.column(self.actual);
        for (column, name) in self.columns.iter().zip(&self.scoring.names) {
            for &row in &self.rows {
                let (outcome, forecast) = (outcomes[row], column[row]);
                if forecast.is_finite()
                    && !self.scoring.loss.of(&[outcome], &[forecast]).is_finite()
                {
                    let hint = match self.scoring.loss {
                        Loss::Qlike => {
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
        let Self { data, scoring, rows, start, .. } = self;
        let record = Record {
            outcomes: vec![self.column(self.actual)[*start..].to_vec()],
            vintages: data.outcomes_by_vintage(
                self.actual,
                *start..data.rows(),
                (scoring.horizon, 0),
                |columns, row| columns[self.actual][row],
            ),
            forecasts: self.columns.iter().map(|column| vec![column[*start..].to_vec()]).collect(),
        };
        let scored = scoring.score(record, &Vec::from_iter(rows.iter().map(|row| row - start)));
        let at: Vec<f64> = rows.iter().map(|&row| self.data.position(row)).collect();
        let state = self.state.map(|series| data.as_known(series, scoring.horizon));
        let state = state.map(|all| Vec::from_iter(rows.iter().map(|&row| all[row])));
        let circumstances =
            Circumstances { at: &at, state: state.as_deref(), seed, replication: 0 };
        let mut summary = scoring.summarize(&scored, circumstances);
        // A comparison has this count under a second name.
        for &(method, count) in &scored.explosive {
            let count = Estimate::exact(count as f64);
            summary.rows.push(Row::detail(&scoring.names[method], "explosive", count));
        }
        if scoring.names.len() > self.columns.len() {
            summary.sheets.push(self.sheet(&scored));
        }
        summary.notes.insert(0, self.account());
        summary.notes.extend(
            self.state.map(|series| format!("The state is {}.", self.data.names()[series].trim())),
        );
        summary.warnings.extend_from_slice(self.data.warnings());
        summary
    }

    fn account(&self) -> String {
        let (rows, warm_up) = (self.rows.len(), self.scoring.postprocessing.warm_up());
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
            self.scoring.names[self.scoring.benchmark],
            self.scoring.horizon,
            reasons.collect::<String>()
        )
    }

    /// The scored forecasts, with those that post-processing made.
    fn sheet(&self, Scored { outcomes, forecasts, .. }: &Scored) -> Sheet {
        let first = if self.data.has_dates() { "date" } else { "row" };
        let mut sheet = Sheet::new("forecasts", [first, "method", "forecast", "outcome"]);
        for (index, row) in self.rows.iter().enumerate() {
            for (name, own) in self
                .scoring
                .names
                .iter()
                .zip(forecasts)
                .filter(|(_, own)| own[0][index].is_finite())
            {
                let [forecast, outcome] = [own[0][index], outcomes[0][index]].map(tidy::number);
                sheet.rows.push(vec![self.data.label(*row), name.clone(), forecast, outcome]);
            }
        }
        sheet
    }
}

struct Comparisons {
    seed: u64,
    cells: Vec<Comparison>,
}

fn build(experiment: &Arc<Experiment>, inputs: &mut Inputs) -> Result<Box<dyn Study>> {
    let mut library = Library::new(inputs);
    let read = |cell| experiment.read_cell(cell, |cell| Comparison::read(cell, &mut library));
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
