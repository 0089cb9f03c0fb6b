//! Regressions whose coefficients vary smoothly with time (Chen, Gao, Li & Silvapulle 2013).
//!
//! The model is `y[t] = x[t]' β(τ) + e[t]` with `τ = t / n` for `t = 1..=n`. The kernel is
//! two-sided, so these fits describe a sample and do not forecast.
//!
//! ```
//! use estimators::Kernel;
//! use estimators::varying::{Degree, Sample, Smoother};
//!
//! let x: Vec<f64> = (0..100).map(|t| f64::from(t % 7) - 3.0).collect();
//! let y: Vec<f64> = x.iter().zip(0..).map(|(x, t)| x * f64::from(t) / 100.0).collect();
//! let regressors = [x.as_slice()];
//! let smoother = Smoother::new(Kernel::Epanechnikov, Degree::Linear, 20.0)?;
//! let fit = smoother.fit(Sample::new(&regressors, &y)?)?;
//! assert!((fit.coefficients()[0][30] - 0.3).abs() < 1e-12);
//! # Ok::<(), estimators::varying::Error>(())
//! ```

mod bootstrap;
mod calibration;
mod kernel_sums;
mod orthogonal;
mod smoother;
mod subsamples;
mod systems;
#[cfg(test)]
mod tests;

pub use bootstrap::{Band, SpecificationTest};
pub use calibration::{Calibration, Term};
pub use smoother::{Degree, Fit, Smoother};
pub use subsamples::{Subsamples, Wald};

/// Why a time-varying regression cannot be fitted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is outside its range. The text says what is needed.
    #[error("{0}")]
    Invalid(&'static str),
    /// The weighted regressors are collinear around one observation.
    #[error("the local fit is singular at observation {}; widen the bandwidth", .index + 1)]
    Singular {
        /// The observation, counted from zero.
        index: usize,
    },
    /// The regressors of a parametric fit are collinear or leave no degree of freedom.
    #[error("the terms are collinear or too many for the sample; use fewer")]
    Collinear,
}

/// The columns of a regression, oldest observation first. An intercept is a column of ones.
#[derive(Clone, Copy, Debug)]
pub struct Sample<'a> {
    regressors: &'a [&'a [f64]],
    target: &'a [f64],
}

impl<'a> Sample<'a> {
    /// Checks the columns.
    ///
    /// # Errors
    ///
    /// If there is no regressor or no observation, the lengths differ, or a value is not finite.
    pub fn new(regressors: &'a [&'a [f64]], target: &'a [f64]) -> Result<Self, Error> {
        if regressors.is_empty() || target.is_empty() {
            Err(Error::Invalid("a regression needs a regressor and an observation"))
        } else if regressors.iter().any(|column| column.len() != target.len()) {
            Err(Error::Invalid("every regressor needs as many values as the target"))
        } else if !regressors.iter().chain([&target]).all(|c| c.iter().all(|x| x.is_finite())) {
            Err(Error::Invalid("the sample holds a value that is not finite"))
        } else {
            Ok(Self { regressors, target })
        }
    }

    fn len(&self) -> usize {
        self.target.len()
    }

    fn residuals(&self, fitted: &[f64]) -> Vec<f64> {
        self.target.iter().zip(fitted).map(|(y, fitted)| y - fitted).collect()
    }
}

fn mean_square(values: &[f64]) -> f64 {
    numerics::solve::dot(values, values) / values.len() as f64
}
