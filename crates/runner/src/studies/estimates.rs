//! `study = "local-estimates"`: parameters fitted to a whole data set, as functions of a state.

use super::{Inputs, Kind};
use crate::data::series::{DATA, Dataset, Library};
use crate::document::formula::Formula;
use crate::document::{GRID, Key, Node, Takes};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::parts::methods::{self, METHOD, Methods};
use estimators::{Failure, Known, Method, Plan};
use harness::{Estimate, Layout, Row, Simulator, Study, StudyError, Summary, Totals};
use std::sync::Arc;

const MOST_POINTS: usize = 500;
const MOST_QUANTITIES: usize = 50;

const KEYS: &[Key] = &[
    Key::series("state", "The series that measures the state."),
    Key::map(
        "report",
        &Takes::Number,
        "Named formulas of the parameters; by default the parameters.",
    ),
];
const ESTIMATES: Key =
    Key::table("estimates", &[GRID, KEYS], "The values of a state at which to estimate.");
const FORECAST: Key = Key::table("forecast", &[methods::FORECAST], "What is forecast.");

pub(super) const KIND: Kind = Kind {
    name: "local-estimates",
    sections: &[DATA, FORECAST, METHOD, ESTIMATES],
    values_version: 1,
    presentation: include_str!("estimates/presentation.toml"),
    build,
};

struct LocalFits {
    data: Arc<Dataset>,
    state: usize,
    points: Vec<f64>,
    methods: Vec<Fitted>,
}

struct Fitted {
    name: String,
    method: Method,
    /// The formulas of its parameters that are reported, by name.
    quantities: Vec<(String, Formula)>,
}

/// The formulas under `report`, or else the parameters themselves.
fn quantities(table: &Node, method: &Method) -> Result<Vec<(String, Formula)>> {
    let names = method.family().parameter_names();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let itself: String = names.iter().map(|name| format!("{name} = '{name}'\n")).collect();
    let itself = crate::document::document(&itself, "the parameters")?;
    let report = table.get("report").unwrap_or(&itself);
    if table.get("report").is_some() && report.entries()?.len() > MOST_QUANTITIES {
        return Err(report.error(format!("there are more than the limit of {MOST_QUANTITIES}")));
    }
    report
        .entries()?
        .iter()
        .map(|(name, node)| Ok((name.clone(), node.formula(&names, &[])?)))
        .collect()
}

impl LocalFits {
    fn read(cell: &Node, library: &mut Library) -> Result<Self> {
        cell.need("forecast")?.allow_keys(&[methods::FORECAST])?;
        let table = cell.need("estimates")?;
        let points = table.grid(KEYS, MOST_POINTS)?;
        let state = table.need("state")?;
        let used = methods::series_nodes(cell);
        let data = library.read(cell.need("data")?, &Vec::from_iter(used.iter().chain([state])))?;
        if (0..data.names().len()).any(|series| data.is_estimated(series)) {
            return Err(cell.need("data")?.error(
                "this study has no origins, so it takes no series that is made anew at each",
            ));
        }
        let listed = Methods::read(cell, data.names())?;
        listed.check_sample(data.rows(), false)?;
        let fitted = |entry: methods::Entry| {
            let method = entry
                .method
                .ok_or_else(|| entry.place.error("the oracle has no parameters; drop it"))?;
            Ok(Fitted { quantities: quantities(table, &method)?, name: entry.name, method })
        };
        let methods = listed.list.into_iter().map(fitted).collect::<Result<_>>()?;
        Ok(Self { state: methods::series_named(state, data.names())?, data, points, methods })
    }

    /// The estimate on every row, at an origin just after them where the state has a given value.
    fn estimate(&self, plan: &Plan, value: f64) -> Result<Vec<f64>, Failure> {
        let weights = plan.method().recipe().weights.iter();
        let lags = weights.filter_map(|weight| Some(weight.state()?.1));
        let (last, added) = (self.data.rows() - 1, 1 + lags.max().unwrap_or(0));
        let mut columns = self.data.columns().to_vec();
        for (index, column) in columns.iter_mut().enumerate() {
            column.resize(last + 1 + added, if index == self.state { value } else { column[last] });
        }
        let known = Known::at(&columns, last + added).estimated_to(last);
        Ok(plan.forecaster().forecast(&known)?.parameters)
    }
}

struct Estimates(Vec<LocalFits>);

fn build(experiment: &Arc<Experiment>, inputs: &mut Inputs) -> Result<Box<dyn Study>> {
    let mut library = Library::new(inputs);
    let read = |cell| experiment.read_cell(cell, |cell| LocalFits::read(cell, &mut library));
    Ok(Box::new(Estimates((0..experiment.sweep.cells()).map(read).collect::<Result<_>>()?)))
}

impl Study for Estimates {
    fn layout(&self, _cell: usize) -> Layout {
        Layout::closed_form()
    }

    fn prepare(&self, _cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
        Ok(Box::new(|_, _| Ok(())))
    }

    fn summarize(&self, cell: usize, _totals: &Totals) -> Result<Summary, StudyError> {
        let (design, mut summary) = (&self.0[cell], Summary::default());
        summary.notes.push(design.data.account().into());
        summary.warnings.extend_from_slice(design.data.warnings());
        let whole = Known::at(design.data.columns(), design.data.rows() - 1);
        for Fitted { name, method, quantities } in &design.methods {
            let plan = method.plan(&whole);
            for &at in &design.points {
                match plan
                    .as_ref()
                    .map_err(|failure| *failure)
                    .and_then(|plan| design.estimate(plan, at))
                {
                    Ok(parameters) => {
                        let point = |(quantity, formula): &(String, Formula)| {
                            Row::point(
                                name,
                                quantity,
                                at,
                                Estimate::exact(formula.value(&parameters)),
                            )
                        };
                        summary.rows.extend(quantities.iter().map(point));
                    }
                    Err(failure) => {
                        let warning = format!(
                            "`{name}` has no estimate at some values of the state: {failure}"
                        );
                        if !summary.warnings.contains(&warning) {
                            summary.warnings.push(warning);
                        }
                    }
                }
            }
        }
        Ok(summary)
    }
}
