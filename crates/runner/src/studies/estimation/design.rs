//! Reading `[estimation]` and its methods.

use super::coded::Coded;
use super::estimator::Estimator;
use super::fitted::{self, Fitted};
use crate::document::{Key, Node, Takes};
use crate::error::Result;
use crate::parts::methods::{MOST_METHODS, NAME, new_name};
use crate::parts::models;
use crate::parts::processes::{MOST_PERIODS, OVERFLOW, Simulated};

const MOST_PARAMETERS: usize = 100;
const MOST_QUANTILES: usize = 100;

const TRUTH: Key =
    Key::map("truth", &Takes::Number, "The parameters to report, each with its true value.");
const KEYS: &[Key] = &[
    Key::series("target", "The series to explain; by default the first.").many(),
    Key::number("horizon", "Periods from the predictors to the target; 0 by default."),
    models::MODEL,
    TRUTH,
    Key::number("level", "Intervals have the confidence 1 - level; 0.05 by default."),
    Key::number("quantiles", "The probabilities at which to report quantiles.").many(),
];
const SETTINGS: &[&[Key]] = &[KEYS, fitted::SHARED];
pub(super) const ESTIMATION: Key =
    Key::table("estimation", SETTINGS, "What is estimated, and what is reported of it.");
const METHOD_KEYS: &[&[Key]] = &[&[NAME, models::MODEL, TRUTH], fitted::OWN];
pub(super) const METHOD: Key =
    Key::table("method", METHOD_KEYS, "An estimator; [estimation] gives what it leaves out.")
        .many();

pub(super) struct Method {
    pub name: String,
    /// The parameters that are reported, with their true values.
    pub truth: Vec<(String, f64)>,
    pub estimator: Box<dyn Estimator>,
}

pub(super) struct EstimationDesign {
    pub methods: Vec<Method>,
    /// The half width of an interval, in standard errors.
    pub critical_value: f64,
    pub quantiles: Vec<f64>,
}

fn probability(node: &Node) -> Result<f64> {
    node.number_that("a probability strictly between 0 and 1", |p| p > 0.0 && p < 1.0)
}

fn quantiles(list: &Node) -> Result<Vec<f64>> {
    if list.items().len() > MOST_QUANTILES {
        return Err(list.error(format!("there are more than the limit of {MOST_QUANTILES}")));
    }
    let mut all = Vec::new();
    for node in list.items() {
        let own = probability(node)?;
        if all.contains(&own) {
            return Err(node.error(format!("{own} is listed twice")));
        }
        all.push(own);
    }
    Ok(all)
}

/// The entries of `truth` by name, since the order of a table's keys is no part of the design.
fn parameters(truth: &Node) -> Result<Vec<&(String, Node)>> {
    let mut entries: Vec<_> = truth.entries()?.iter().collect();
    entries.sort_by_key(|(name, _)| (name.len(), name));
    match entries.len() {
        1..=MOST_PARAMETERS => Ok(entries),
        _ => Err(truth.error(format!(
            "name from 1 to {MOST_PARAMETERS} parameters with their true values, as in {{ b1 = 0.5 }}"
        ))),
    }
}

impl EstimationDesign {
    pub fn read(cell: &Node) -> Result<(Self, Simulated)> {
        let (table, list) = (cell.need("estimation")?.allow_keys(SETTINGS)?, cell.need("method")?);
        let source = Simulated::read(cell.need("dgp")?, 0)?;
        let series = source.process.series();
        let horizon = table.optional("horizon", |h| h.count(0..=MOST_PERIODS))?.unwrap_or(0);
        if !(1..=MOST_METHODS).contains(&list.items().len()) {
            return Err(list.error(format!("an experiment needs from 1 to {MOST_METHODS} methods")));
        }
        let mut methods: Vec<Method> = Vec::new();
        for own in list.items() {
            own.allow_keys(METHOD_KEYS)?;
            let name = new_name(own.need("name")?, methods.iter().map(|other| &other.name))?;
            let parameters = parameters(own.get("truth").map_or_else(|| table.need("truth"), Ok)?)?;
            let value = |(name, node): &&(String, Node)| {
                let value = node.number_that("a finite number", |x| x.abs() < OVERFLOW)?;
                Ok((name.clone(), value))
            };
            let sample = (&series[..], source.size);
            let model = own.get("model").map_or_else(|| table.need("model"), Ok)?;
            let estimator: Box<dyn Estimator> = match model.kind(&models::MODELS)?.name {
                "code" => Box::new(Coded::read(own, model, fitted::OWN, &series, &parameters)?),
                _ => Box::new(Fitted::read(own, table, sample, horizon, &parameters)?),
            };
            methods.push(Method {
                name,
                truth: parameters.iter().map(value).collect::<Result<_>>()?,
                estimator,
            });
        }
        let level = table.optional("level", probability)?.unwrap_or(0.05);
        let design = Self {
            methods,
            critical_value: -numerics::special::normal_quantile(level / 2.0),
            quantiles: table.optional("quantiles", quantiles)?.unwrap_or_default(),
        };
        Ok((design, source))
    }
}
