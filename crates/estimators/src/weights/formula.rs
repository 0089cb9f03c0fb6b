//! Any function of a pair's age.

use super::kind::{Distances, Kind};
use crate::refusal::{Checked, Refusal, require};
use crate::{FitError, Shareable};

/// The weights of [`Weight::formula`](crate::Weight::formula).
pub trait WeightFormula: Shareable {
    /// The weight of the pair that is `age` periods older than the newest of so many `pairs`. One
    /// that is negative or not finite stops the run. An infinite bandwidth is never asked for: it
    /// stands for equal weights.
    fn weight(&self, age: f64, pairs: f64, bandwidth: f64) -> f64;
}

/// `None` if the shape was named without its formula.
pub(super) struct Formula<'a>(pub Option<&'a dyn WeightFormula>);

impl Formula<'_> {
    fn weight(&self, age: f64, pairs: usize, bandwidth: f64) -> Result<f64, String> {
        let formula = self.0.filter(|_| bandwidth != self.flat());
        match formula.map_or(1.0, |formula| formula.weight(age, pairs as f64, bandwidth)) {
            weight if weight >= 0.0 && weight.is_finite() => Ok(weight),
            weight => Err(format!(
                "the weight at age = {age}, n = {pairs} is {weight}; it must be finite and 0 or more, as max(0, ...) or if(...) can make it"
            )),
        }
    }
}

impl Kind for Formula<'_> {
    fn admits(&self, bandwidth: f64) -> (bool, &'static str) {
        (self.0.is_some() && !bandwidth.is_nan(), "this weight needs a formula and a number")
    }

    fn check_on(&self, bandwidth: f64, pairs: usize) -> Checked {
        let weights = (0..pairs).map(|age| self.weight(age as f64, pairs, bandwidth));
        let total = weights.sum::<Result<f64, _>>().map_err(|why| Refusal::new("weights", why))?;
        let problem = format!("the weight is 0 at every age from 0 to n - 1, where n = {pairs}");
        require(total > 0.0, "weights", problem)
    }

    fn multiply(&self, at: &Distances, weights: &mut [f64]) -> Result<(), FitError> {
        for (weight, lag) in weights.iter_mut().zip(at.values) {
            *weight *= self.weight(lag.abs(), at.pairs, at.width).map_err(FitError::fatal)?;
        }
        Ok(())
    }
}
