//! Any forecasting model, under any weights, as an estimator of its parameters.

use super::estimator::{Attempt, Estimator, Fit, Parameter, Sample};
use crate::document::{Key, Kind, Menu, Node, Takes};
use crate::error::{Error, Result};
use crate::parts::methods::{self, Aim, Entry};
use crate::parts::names::distinct_series;
use crate::parts::weights::WEIGHTS;
use estimators::{Estimates, Known, Loss, Method, Sampling};

#[derive(Clone, Copy)]
enum Errors {
    Classical,
    /// Newey and West's, which with no lags are White's.
    Sandwich {
        lags: Option<usize>,
    },
}

const LAGS: Key = Key::number("lags", "The autocovariances to add; by default 4 (n / 100)^(2/9).");
const KINDS: Menu<Errors> = Menu {
    of: "standard error",
    by: "kind",
    shared: &[],
    kinds: &[
        Kind::new("classical", &[], Errors::Classical),
        Kind::new("white", &[], Errors::Sandwich { lags: Some(0) }),
        Kind::new("newey-west", &[LAGS], Errors::Sandwich { lags: None }),
    ],
};
const ERRORS: Key = Key::new(
    "errors",
    Takes::KindOrWord(&KINDS),
    "The standard errors of a least-squares fit; classical by default.",
);
/// The keys of `[estimation]` that are read here, and those of a method.
pub(super) const SHARED: &[Key] = &[methods::LOSS, methods::ESTIMATION, ERRORS];
pub(super) const OWN: &[Key] = &[WEIGHTS, methods::LOCAL, methods::ESTIMATION, ERRORS];

pub(super) struct Fitted {
    method: Method,
    /// The target, if it is explained by predictors of its own period. A method pairs predictors
    /// with the target of the next row, so it is then given that series one row late.
    delayed: Option<usize>,
    horizon: usize,
    /// The place of each reported parameter among the model's.
    reported: Vec<usize>,
    errors: Errors,
    name: String,
}

/// The method that forecasts a target so many periods ahead, once it is checked against the sample.
fn forecaster(
    own: &Node,
    shared: &Node,
    (series, rows): (&[String], usize),
    (targets, horizon): (&[usize], usize),
) -> Result<Method> {
    let loss = shared.optional("loss", methods::loss)?.unwrap_or(Loss::Squared);
    let aim = Aim { targets, horizon, loss };
    let entry = Entry::read(own.need("name")?.string()?, own, shared, series, aim)?;
    entry.check_sample(rows, false)?;
    entry.method.ok_or_else(|| entry.place.error("the oracle has no parameters; drop it"))
}

/// Refuses a predictor that is the target in its own period.
fn check_predictors(predictors: &Node, target: &str) -> Result<()> {
    for node in predictors.items() {
        let lag = node.optional("lag", Node::number)?.unwrap_or(0.0);
        if node.get("series").unwrap_or(node).text() == Ok(target) && lag == 0.0 {
            return Err(node.error(format!(
                "at a horizon of 0, `{target}` would explain itself; give it `lag = 1`, or set `horizon = 1`"
            )));
        }
    }
    Ok(())
}

impl Fitted {
    /// Reads a method's `own` table and the `shared` one, for a sample of these series and rows.
    pub fn read(
        own: &Node,
        shared: &Node,
        (series, rows): (&[String], usize),
        horizon: usize,
        parameters: &[&(String, Node)],
    ) -> Result<Self> {
        let model = own.get("model").map_or_else(|| shared.need("model"), Ok)?;
        let targets = shared.optional("target", |names| distinct_series(names, series))?;
        let targets = targets.unwrap_or_else(|| vec![0]);
        let &[target, ..] = &targets[..] else {
            return Err(shared.need("target")?.expected("the name of a series"));
        };
        let is_same_period = horizon == 0 && model.get("predictors").is_some();
        // Delaying the target adds a row.
        let sample = (series, rows + usize::from(is_same_period));
        let mut method = forecaster(own, shared, sample, (&targets, horizon.max(1)))?;
        let mut delayed = None;
        if is_same_period && method.family().lead_in(method.task()) > 0 {
            check_predictors(model.need("predictors")?, &series[target])?;
            let more = [series, &[format!("lag({})", series[target])]].concat();
            method = forecaster(own, shared, (&more, rows + 1), (&[series.len()], 1))?;
            delayed = Some(target);
        }

        let (names, family) = (method.family().parameter_names(), method.family().name());
        if names.is_empty() {
            return Err(model.error(format!("{family} has no parameters to report")));
        }
        let place = |(name, node): &&(String, Node)| {
            names.iter().position(|own| own == name).ok_or_else(|| {
                let all = names.join(", ");
                node.error(format!("{family} has no parameter `{name}` here; it has {all}"))
            })
        };
        let reported = parameters.iter().map(place).collect::<Result<_>>()?;
        if let Some(node) = own.get("errors").filter(|_| !method.has_standard_errors()) {
            return Err(node.error(
                "only one regression that is fitted by plain least squares has standard errors; drop this key",
            ));
        }
        let mut errors = Errors::Classical;
        if let Some(node) = own.get("errors").or(shared.get("errors")) {
            errors = node.kind_or_word(&KINDS)?.read;
            if let Some(lags) = node.optional("lags", |lags| lags.count(0..=rows - 1))? {
                errors = Errors::Sandwich { lags: Some(lags) };
            }
        }
        Ok(Self { method, delayed, horizon, reported, errors, name: own.need("name")?.string()? })
    }

    fn standard_error(&self, sampling: &Sampling, parameter: usize) -> f64 {
        let Errors::Sandwich { lags } = self.errors else {
            return sampling.classical_variance(parameter).sqrt();
        };
        let influences = sampling.influences(parameter);
        let pairs = influences.len();
        let lags = lags.unwrap_or_else(|| evaluation::newey_west_lags(pairs, self.horizon));
        (pairs as f64 * evaluation::newey_west(&influences, lags)).sqrt()
    }

    fn fit(&self, Estimates { parameters, flags, sampling, .. }: Estimates) -> Fit {
        let parameter = |&index: &usize| Parameter {
            estimate: parameters.get(index).copied().unwrap_or(f64::NAN),
            standard_error: sampling
                .as_ref()
                .map_or(f64::NAN, |own| self.standard_error(own, index)),
        };
        Fit { parameters: self.reported.iter().map(parameter).collect(), flags }
    }
}

impl Estimator for Fitted {
    fn estimate(&self, samples: &[Sample]) -> Result<Vec<Attempt>> {
        let attempt = |Sample { series, replication, seed }: &Sample| {
            let shifted: Option<Vec<_>> = self.delayed.map(|target| {
                let padded = series.iter().map(|own| [own, &own[own.len() - 1..]].concat());
                padded.chain([[&[f64::NAN], &series[target][..]].concat()]).collect()
            });
            let columns = shifted.as_ref().unwrap_or(series);
            let known =
                Known::at(columns, columns[0].len() - 1).in_replication(*seed, *replication);
            let estimates = self.method.estimate(&known).map_err(|fatal| {
                Error::stopped(
                    0,
                    *replication,
                    format!("`{}` stopped in replication {replication}: {fatal}", self.name),
                )
            })?;
            Ok(estimates.map(|own| self.fit(own)).map_err(|failure| failure.to_string()))
        };
        samples.iter().map(attempt).collect()
    }

    fn cost(&self, periods: usize) -> f64 {
        let cost = self.method.cost(periods);
        1e-6 + cost.setup + cost.forecast + cost.fit
    }
}
