//! The newest pairs alike.

use super::kind::{Distances, WeightKind};
use crate::{FitError, Kernel};

#[derive(Debug, PartialEq)]
pub(super) struct Window;

impl WeightKind for Window {
    fn admits(&self, length: f64) -> (bool, &'static str) {
        (
            length >= 1.0 && length == length.floor(),
            "a window's length must be a whole number from 1",
        )
    }

    fn kernel_in_time(&self) -> Option<Kernel> {
        Some(Kernel::Rectangular)
    }

    fn cuts_sample(&self) -> bool {
        true
    }

    fn support(&self, length: f64, _: bool) -> f64 {
        length
    }

    fn multiply(&self, at: &Distances, weights: &mut [f64]) -> Result<(), FitError> {
        at.multiply(Kernel::Rectangular, weights)
    }
}
