//! Reading `[forecast]` and `[[method]]`.

mod entry;
mod keys;
mod mentions;
mod reporting;
mod sample;

pub(crate) use crate::parts::losses::{LOSSES, loss};
pub(crate) use crate::parts::names::series_named;
pub(crate) use entry::{Aim, Entry};
pub(crate) use keys::{ESTIMATION, FORECAST, LOCAL, LOSS, METHOD, NAME, SCORED};
pub(crate) use mentions::{revision, series_nodes};
pub(crate) use reporting::{announce, bandwidth_name};

use crate::document::{Node, Value};
use crate::error::{Result, suggest};
use crate::parts::names::distinct_series;
use crate::parts::postprocess;
use estimators::{Loss, Method};
use keys::METHOD_KEYS;

pub(crate) const MOST_METHODS: usize = 500;
const MOST_HORIZON: usize = 100_000;

/// The methods of a cell, and what they have in common.
#[derive(Clone, Debug)]
pub(crate) struct Methods {
    pub list: Vec<Entry>,
    pub postprocess: postprocess::Postprocessing,
    /// An index into [`Methods::names`].
    pub benchmark: usize,
    pub targets: Vec<usize>,
    pub horizon: usize,
    pub loss: Loss,
}

impl Methods {
    /// Reads a cell whose data have these series. The target is the first unless another is named.
    pub fn read(cell: &Node, series: &[String]) -> Result<Self> {
        let (forecast, list) = (cell.need("forecast")?, cell.need("method")?);
        let mut further = forecast.optional("also", Node::entries)?.unwrap_or_default().to_vec();
        // The order of a table's keys is no part of the design, so it must not place any draws.
        further.sort_by(|a, b| a.0.cmp(&b.0));
        let repeated = list.items().iter().filter(|table| table.get("model").is_none());
        if let Some((_, model)) = further.first().filter(|_| repeated.clone().next().is_none()) {
            return Err(
                model.error("every method has a model of its own, so none would use this one")
            );
        }
        let count = list.items().len() + further.len().saturating_mul(repeated.clone().count());
        if !(1..=MOST_METHODS).contains(&count) {
            return Err(list.error(format!("an experiment needs from 1 to {MOST_METHODS} methods")));
        }
        let targets = forecast.optional("target", |names| distinct_series(names, series))?;
        let mut methods = Self {
            list: Vec::with_capacity(count),
            postprocess: postprocess::Postprocessing::default(),
            benchmark: 0,
            targets: targets.unwrap_or_else(|| vec![0]),
            horizon: forecast.optional("horizon", |h| h.count(1..=MOST_HORIZON))?.unwrap_or(1),
            loss: forecast.optional("loss", loss)?.unwrap_or(Loss::Squared),
        };
        if methods.targets.is_empty() {
            return Err(forecast.need("target")?.expected("the name of a series"));
        }
        for table in list.items() {
            methods.add(table, forecast, series)?;
        }
        for (suffix, model) in &further {
            for table in repeated.clone() {
                methods.add(&with_model(table, suffix, model)?, forecast, series)?;
            }
        }
        let look_ahead = forecast.optional("look_ahead", Node::flag)?.unwrap_or(false);
        methods.postprocess =
            postprocess::Postprocessing::read(cell, &methods.names(), methods.horizon, look_ahead)?;
        let several = methods.targets.len() > 1 || matches!(methods.loss, Loss::Fz0 { .. });
        if let Some(node) =
            cell.get("postprocess").filter(|node| several && !node.items().is_empty())
        {
            return Err(node.error(
                "post-processing needs forecasts of one number, not of a tail or a curve; drop it",
            ));
        }
        if let Some(node) = forecast.get("benchmark") {
            let (name, names) = (node.text()?, methods.names());
            let unknown = || {
                node.error(format!(
                    "there is no method `{name}`; {}",
                    suggest(name, names.iter().map(String::as_str))
                ))
            };
            methods.benchmark = names.iter().position(|own| own == name).ok_or_else(unknown)?;
        }
        Ok(methods)
    }

    /// The names of the listed methods, and then of those that post-processing makes of them.
    pub fn names(&self) -> Vec<String> {
        let listed = self.list.iter().map(|entry| &entry.name);
        listed.chain(self.postprocess.names()).cloned().collect()
    }

    /// The first method that is not the oracle. All others have the same outcome.
    pub fn fitted(&self) -> Option<&Method> {
        self.list.iter().find_map(|entry| entry.method.as_ref())
    }

    /// What every method's forecast of `row` is compared with.
    pub fn outcome(&self, columns: &[impl AsRef<[f64]>], row: usize) -> Vec<f64> {
        let plain = || self.targets.iter().map(|&target| columns[target].as_ref()[row]).collect();
        self.fitted().map_or_else(plain, |method| method.outcome(columns, row))
    }

    fn add(&mut self, table: &Node, forecast: &Node, series: &[String]) -> Result<()> {
        let name = table.allow_keys(METHOD_KEYS)?.need("name")?;
        let text = new_name(name, self.list.iter().map(|other| &other.name))?;
        let aim = Aim { targets: &self.targets, horizon: self.horizon, loss: self.loss };
        let entry = Entry::read(text, table, forecast, series, aim)?;
        if self.fitted().zip(entry.method.as_ref()).is_some_and(|(a, b)| !a.has_outcome_of(b)) {
            return Err(entry.place.error(
                "a garch model of the target's own returns is scored against their square or size, and \
                 other models against the target itself; make the squared returns or a realized \
                 variance the target, and name the returns under `returns`",
            ));
        }
        self.list.push(entry);
        Ok(())
    }

    /// Checks the methods against the number of rows that are known at the first origin.
    pub fn check_sample(&self, rows: usize, look_ahead: bool) -> Result<()> {
        self.list.iter().try_for_each(|entry| entry.check_sample(rows, look_ahead))
    }
}

/// A method's name, which must not be one of those that are `taken`.
pub(crate) fn new_name<'a>(
    name: &Node,
    mut taken: impl Iterator<Item = &'a String>,
) -> Result<String> {
    let text = name.string()?;
    if text.is_empty() || taken.any(|other| *other == text) {
        return Err(name.expected("a name that is not empty and that no other method has"));
    }
    Ok(text)
}

/// A method's table with another model, and with a suffix to its name.
fn with_model(table: &Node, suffix: &str, model: &Node) -> Result<Node> {
    let name = Value::Text(format!("{}_{suffix}", table.need("name")?.text()?));
    let mut table = table.clone();
    table.insert("name", Node::new(name, model.place.clone()));
    table.insert("model", model.clone());
    Ok(table)
}
