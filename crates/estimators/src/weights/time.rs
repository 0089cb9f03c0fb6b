//! A kernel in time (Bai, Peng, Shi & Yao 2025, equation 3).

use super::kind::{Distances, LEAST_EXPONENT, WeightKind};
use crate::{FitError, Kernel};

/// The unit of a bandwidth `b` in time, where `T` is the number of usable pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    /// The width is `b` periods.
    Periods,
    /// The width is `b T` periods.
    Share,
    /// The width is `b T^(2/3)` periods, the rate that minimizes regret.
    Rate,
}

impl TimeUnit {
    /// The width in periods of a bandwidth in this unit.
    pub fn periods(self, bandwidth: f64, pairs: usize) -> f64 {
        match self {
            Self::Periods => bandwidth,
            Self::Share => bandwidth * pairs as f64,
            Self::Rate => bandwidth * libm::pow(pairs as f64, 2.0 / 3.0),
        }
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Time {
    pub kernel: Kernel,
    pub unit: TimeUnit,
}

impl WeightKind for Time {
    fn width(&self, bandwidth: f64, pairs: usize) -> f64 {
        self.unit.periods(bandwidth, pairs)
    }

    fn kernel_in_time(&self) -> Option<Kernel> {
        Some(self.kernel)
    }

    fn support(&self, width: f64, with_state: bool) -> f64 {
        match (self.kernel == Kernel::Gaussian, with_state) {
            (false, _) => width,
            (true, false) => width * (-2.0 * LEAST_EXPONENT).sqrt(),
            (true, true) => f64::INFINITY,
        }
    }

    fn add_exponents(&self, at: &Distances, exponents: &mut [f64]) {
        at.add_exponents(self.kernel, exponents);
    }

    fn multiply(&self, at: &Distances, weights: &mut [f64]) -> Result<(), FitError> {
        at.multiply(self.kernel, weights)
    }
}
