//! The ridge penalty. It leaves the pairs alike, and rules choose it as they do a bandwidth.

use super::kind::WeightKind;

#[derive(Debug, PartialEq)]
pub(super) struct Penalty;

impl WeightKind for Penalty {
    fn admits(&self, penalty: f64) -> (bool, &'static str) {
        (penalty >= 0.0 && penalty.is_finite(), "a penalty must be 0 or more")
    }

    fn flat(&self) -> f64 {
        0.0
    }

    fn is_penalty(&self) -> bool {
        true
    }
}
