//! Where the search for an estimate begins, and what is said of its end.

use crate::newton::Minimum;
use crate::{Failure, Flags, PairWeights};

/// An optimizer stops when its next step would lower a loss of order one by less than this.
pub(crate) const TOLERANCE: f64 = 1e-10;

/// An effective sample is small if it has fewer pairs than this for each parameter.
pub(crate) const PAIRS_FOR_EACH: f64 = 5.0;

/// Where an optimizer begins.
#[derive(Clone, Copy, Debug)]
pub enum Start<'a> {
    /// With no estimate to go by.
    Cold,
    /// At the estimate of an earlier origin. A model with several local minima checks the result.
    Earlier(&'a [f64]),
    /// At this origin's estimate under a neighbouring bandwidth.
    Neighbour(&'a [f64]),
}

impl<'a> Start<'a> {
    /// The estimate to begin at, if there is one.
    pub fn parameters(self) -> Option<&'a [f64]> {
        match self {
            Self::Cold => None,
            Self::Earlier(parameters) | Self::Neighbour(parameters) => Some(parameters),
        }
    }
}

impl Minimum {
    /// What there is to report of an estimate, or the failure if there is none.
    pub fn flags(&self, weighting: &PairWeights) -> Result<Flags, Failure> {
        Failure::unless_finite(&[self.value])?;
        Ok(Flags {
            not_converged: !self.converged,
            parameter_on_bound: self.on_bound,
            small_sample: weighting.effective < PAIRS_FOR_EACH * self.point.len() as f64,
            ..Flags::default()
        })
    }
}
