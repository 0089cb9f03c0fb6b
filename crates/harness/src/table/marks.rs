//! What a row's values are marked with: bold for the best, stars, and a line of standard errors.

use super::{Best, Stars, Value};
use crate::{Labels, Record, Results};
use std::collections::HashMap;

/// The levels that earn one, two and three stars.
const LEVELS: [f64; 3] = [0.1, 0.05, 0.01];

/// Marks the best values of each statistic that a row has more than once. Values that look the
/// same are equally good.
pub(super) fn embolden(best: Best, values: &mut [Value], records: &[Option<&Record>]) {
    let sign = if best == Best::Least { 1.0 } else { -1.0 };
    let score = |(value, record): (&Value, &Option<&'_ Record>)| {
        Some((record.as_ref()?.statistic.clone(), sign * value.text.parse::<f64>().ok()?))
    };
    let scores: Vec<_> = values.iter().zip(records).map(score).collect();
    for (value, own) in values.iter_mut().zip(&scores) {
        let Some((statistic, score)) = own else { continue };
        let rivals = || scores.iter().flatten().filter(|(other, _)| other == statistic);
        value.best = rivals().count() > 1 && rivals().all(|(_, other)| score <= other);
    }
}

pub(super) fn of_best(best: Best) -> String {
    let which = if best == Best::Least { "least" } else { "greatest" };
    format!("The {which} value of each row is marked.")
}

/// Takes the standard errors from beside a row's values, for a line below them, if it has any.
pub(super) fn errors_below(values: &mut [Value]) -> Option<Vec<Value>> {
    let own =
        |value: &mut Value| Value { text: std::mem::take(&mut value.aside), ..Value::default() };
    values.iter().any(|value| !value.aside.is_empty()).then(|| values.iter_mut().map(own).collect())
}

/// The source of stars, with the p-values that it names by cell and method.
pub(super) struct Starred<'a>(&'a Stars, HashMap<(&'a [String], &'a str), f64>);

impl<'a> Starred<'a> {
    pub fn new(stars: &'a Stars, results: &'a Results) -> Self {
        let named =
            |record: &&Record| matches!(stars, Stars::PValue(name) if *name == record.statistic);
        let records = results.cells.iter().chain(&results.details).filter(named);
        Self(
            stars,
            records.map(|own| ((&own.levels[..], &own.method[..]), own.estimate.value)).collect(),
        )
    }

    fn p_value(&self, record: &Record) -> Option<f64> {
        match self.0 {
            Stars::PValue(name) if *name == record.statistic => None,
            Stars::PValue(_) => self.1.get(&(&record.levels[..], &record.method[..])).copied(),
            Stars::Against(null) => {
                let error = record.estimate.mcse.filter(|&error| error > 0.0)?;
                Some(libm::erfc(
                    (record.estimate.value - null).abs() / error / std::f64::consts::SQRT_2,
                ))
            }
        }
    }

    pub fn mark(&self, values: &mut [Value], records: &[Option<&Record>]) {
        for (value, record) in values.iter_mut().zip(records) {
            let p_value = record.and_then(|record| self.p_value(record)).unwrap_or(1.0);
            value.stars = LEVELS.iter().filter(|&&level| p_value < level).count();
        }
    }

    pub fn note(&self, labels: &Labels) -> String {
        let what = match self.0 {
            Stars::PValue(name) => format!("significance by {}", labels.name(name)),
            Stars::Against(null) => format!("a difference from {null} beyond Monte Carlo error"),
        };
        format!("One, two and three stars mark {what}, at 10%, 5% and 1%.")
    }
}
