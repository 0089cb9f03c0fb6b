//! A kernel in a state variable (Oh & Patton 2024, equation 5).

use super::kind::{Distances, WeightKind};
use crate::columns::inner;
use crate::known::absent;
use crate::{Failure, FitError, Kernel, Known};

/// The unit of a bandwidth on a state variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StateUnit {
    /// The state's standard deviation up to the first origin.
    Deviations,
    /// The state's own unit.
    Absolute,
}

#[derive(Debug, PartialEq)]
pub(crate) struct State {
    pub column: usize,
    pub lag: usize,
    pub kernel: Kernel,
    pub unit: StateUnit,
}

impl WeightKind for State {
    fn unit(&self, first: &Known) -> Result<f64, Failure> {
        match self.unit {
            StateUnit::Deviations => deviation(first.series(self.column)?),
            StateUnit::Absolute => Ok(1.0),
        }
    }

    fn state(&self) -> Option<(usize, usize)> {
        Some((self.column, self.lag))
    }

    fn add_exponents(&self, at: &Distances, exponents: &mut [f64]) {
        at.add_exponents(self.kernel, exponents);
    }

    fn multiply(&self, at: &Distances, weights: &mut [f64]) -> Result<(), FitError> {
        at.multiply(self.kernel, weights)
    }
}

/// The standard deviation of a series from its first number on.
fn deviation(series: &[f64]) -> Result<f64, Failure> {
    let series = &series[absent(series)..];
    Failure::unless_finite(series)?;
    let mean = series.iter().sum::<f64>() / series.len() as f64;
    let centred: Vec<f64> = series.iter().map(|x| x - mean).collect();
    let deviation = (inner(&centred, &centred) / (series.len() as f64 - 1.0)).sqrt();
    if deviation > 1e-12 * mean.abs() { Ok(deviation) } else { Err(Failure::ConstantState) }
}
