//! `kind = "formula"`: any function of a pair's age.

use super::tunable::{ReadWeight, Tunable};
use crate::document::formula::Formula;
use crate::document::{Key, Kind, Node};
use crate::parts::rules::CHOSEN;
use estimators::{Bandwidth, Distances, FitError, Refusal, Weight, WeightKind};

const KEYS: &[Key] = &[
    Key::number("weight", "A formula of `age` (0 for the newest pair) and `n` (the usable pairs)."),
    Key::new("bandwidth", CHOSEN, "A number or a rule, for the formula's variable `bandwidth`."),
];

pub(super) const FORMULA: Kind<ReadWeight> = Kind::new("formula", KEYS, |table, _| {
    let (formula, node) = (table.need("weight")?, table.get("bandwidth"));
    if let Some(node) = node
        && !formula.expression()?.names().contains(&"bandwidth")
    {
        return Err(node.error("`weight` does not use `bandwidth`; use it there, or drop this key"));
    }
    let variables = &["age", "n", "bandwidth"][..2 + node.iter().len()];
    let weight = Weight::other(OfAge(formula.formula(variables, &[])?), Bandwidth::Fixed(0.0));
    Ok(Tunable { weight, node, value: Node::number, usual: None })
});

#[derive(Debug, PartialEq)]
struct OfAge(Formula);

impl OfAge {
    fn weight(&self, age: f64, pairs: usize, bandwidth: f64) -> Result<f64, String> {
        if bandwidth == self.flat() {
            return Ok(1.0);
        }
        match self.0.value(&[age, pairs as f64, bandwidth]) {
            weight if weight >= 0.0 && weight.is_finite() => Ok(weight),
            weight => Err(format!(
                "the weight at age = {age}, n = {pairs} is {weight}; it must be finite and 0 or more, as max(0, ...) or if(...) can make it"
            )),
        }
    }
}

impl WeightKind for OfAge {
    fn admits(&self, bandwidth: f64) -> (bool, &'static str) {
        (!bandwidth.is_nan(), "a bandwidth must be a number")
    }

    fn check_on(&self, bandwidth: f64, pairs: usize) -> Result<(), Refusal> {
        let weights = (0..pairs).map(|age| self.weight(age as f64, pairs, bandwidth));
        let problem = match weights.sum::<Result<f64, _>>() {
            Ok(total) if total > 0.0 => return Ok(()),
            Ok(_) => format!("the weight is 0 at every age from 0 to n - 1, where n = {pairs}"),
            Err(problem) => problem,
        };
        Err(Refusal::new("weights", problem))
    }

    fn multiply(&self, at: &Distances, weights: &mut [f64]) -> Result<(), FitError> {
        for (weight, lag) in weights.iter_mut().zip(at.values) {
            *weight *= self.weight(lag.abs(), at.pairs, at.width).map_err(FitError::fatal)?;
        }
        Ok(())
    }
}
