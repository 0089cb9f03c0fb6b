//! `kind = "formula"`: any function of a pair's age.

use super::tunable::{ReadWeight, Tunable};
use crate::document::formula::Formula;
use crate::document::{Key, Kind, Node};
use crate::parts::rules::CHOSEN;
use estimators::{Bandwidth, Distances, FitError, Refusal, Weight, WeightKind};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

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
    let uses_n = formula.expression().is_ok_and(|own| own.names().contains(&"n"));
    let kind = OfAge { formula: Arc::new(formula.formula(variables, &[])?), uses_n, kept: None };
    let weight = Weight::other(kind, Bandwidth::Fixed(0.0));
    Ok(Tunable { weight, node, value: Node::number, usual: None })
});

/// The most weights that one plan keeps: 32 MB.
const MOST_KEPT: usize = 1 << 22;

#[derive(Debug)]
struct OfAge {
    formula: Arc<Formula>,
    uses_n: bool,
    /// For the bits of each bandwidth, the weights from age 0 on. NaN stands for one that is refused.
    kept: Option<Mutex<BTreeMap<u64, Arc<Vec<f64>>>>>,
}

impl PartialEq for OfAge {
    fn eq(&self, other: &Self) -> bool {
        self.formula == other.formula
    }
}

impl OfAge {
    /// The weights of at least so many pairs by age, if they are kept and there is room for them.
    fn by_age(&self, pairs: usize, bandwidth: f64) -> Option<Arc<Vec<f64>>> {
        let (mut kept, key) = (self.kept.as_ref()?.lock().ok()?, bandwidth.to_bits());
        if kept.get(&key).is_none_or(|own| own.len() < pairs) {
            if (kept.len() + usize::from(!kept.contains_key(&key))) * pairs > MOST_KEPT {
                return None;
            }
            let own = Arc::make_mut(kept.entry(key).or_default());
            let weight = |age| self.weight(age as f64, pairs, bandwidth).unwrap_or(f64::NAN);
            own.extend((own.len()..pairs).map(weight));
        }
        kept.get(&key).cloned()
    }

    fn weight(&self, age: f64, pairs: usize, bandwidth: f64) -> Result<f64, String> {
        if bandwidth == self.flat() {
            return Ok(1.0);
        }
        match self.formula.value(&[age, pairs as f64, bandwidth]) {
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

    fn remembering(&self) -> Option<Arc<dyn WeightKind>> {
        let (formula, kept) = (self.formula.clone(), Some(Mutex::default()));
        (!self.uses_n).then(|| Arc::new(Self { formula, uses_n: false, kept }) as _)
    }

    fn multiply(&self, at: &Distances, weights: &mut [f64]) -> Result<(), FitError> {
        let by_age = self.by_age(at.values.len(), at.width);
        let by_age = by_age.as_deref().map_or(&[][..], Vec::as_slice);
        for (weight, lag) in weights.iter_mut().zip(at.values) {
            *weight *= match by_age.get(lag.abs() as u32 as usize) {
                Some(&known) if !known.is_nan() => known,
                _ => self.weight(lag.abs(), at.pairs, at.width).map_err(FitError::fatal)?,
            };
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::document;
    use estimators::{Known, Loss, Method, Model, Recipe, Regressors};

    /// The forecasts of a weighted mean of 0, 1, 2 and so on, from one plan at each of the origins.
    fn means(formula: &str, origins: &[usize]) -> Vec<Result<f64, String>> {
        let table = document(&format!("weight = '{formula}'"), "test").unwrap();
        let model = Model::Linear(Regressors::autoregression(0, 0));
        let mut recipe = Recipe::new(model, vec![0], 1, Loss::Squared);
        recipe.weights.push((FORMULA.read)(&table, &[]).unwrap().weight);
        let columns = [Vec::from_iter((0..20).map(f64::from))];
        let plan = Method::new(recipe).unwrap().plan(&Known::at(&columns, 2)).unwrap();
        let mean =
            |&origin: &usize| match plan.forecaster().forecast_each(&[Known::at(&columns, origin)])
            {
                Ok(made) => Ok(made[0].as_ref().unwrap().values[0]),
                Err(fatal) => Err(fatal.to_string()),
            };
        origins.iter().map(mean).collect()
    }

    #[test]
    fn kept_weights_serve_longer_and_shorter_samples() {
        let origins = [3, 9, 5, 10];
        for (formula, top) in [("10 - age", Some(10)), ("n - age", None)] {
            for (mean, n) in means(formula, &origins).into_iter().zip(origins) {
                let weights = (0..n).map(|age| top.unwrap_or(n) - age);
                let sum: usize = weights.clone().zip((1..=n).rev()).map(|(w, y)| w * y).sum();
                let expected = sum as f64 / weights.sum::<usize>() as f64;
                assert!((mean.unwrap() - expected).abs() < 1e-12, "{formula} on {n}");
            }
        }
    }

    #[test]
    fn a_weight_is_refused_only_on_a_sample_that_reaches_its_age() {
        let made = means("10 - age", &[12, 11]);
        assert!(made[0].as_ref().unwrap_err().contains("age = 11, n = 12") && made[1].is_ok());
    }
}
