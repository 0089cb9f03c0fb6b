//! Weights that decay by a constant factor (Oh & Patton 2024, equation 25).

use super::kind::{Distances, LEAST_EXPONENT, WeightKind};

#[derive(Debug, PartialEq)]
pub(super) struct Exponential;

impl WeightKind for Exponential {
    fn admits(&self, decay: f64) -> (bool, &'static str) {
        (decay > 0.0 && decay <= 1.0, "the decay must be above 0 and at most 1")
    }

    fn flat(&self) -> f64 {
        1.0
    }

    fn support(&self, decay: f64, with_state: bool) -> f64 {
        if decay < 1.0 && !with_state { LEAST_EXPONENT / libm::log(decay) } else { f64::INFINITY }
    }

    fn add_exponents(&self, at: &Distances, exponents: &mut [f64]) {
        let rate = libm::log(at.width);
        at.update(exponents, |exponent, lag| exponent + rate * lag.abs());
    }
}
