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
mod hat;
mod kernel_sums;
mod multipliers;
mod orthogonal;
mod recursive;
mod refit;
mod sample;
mod smoother;
mod subsamples;
mod systems;
#[cfg(test)]
mod tests;

pub use bootstrap::{Band, SpecificationTest};
pub use calibration::{Calibration, Term};
pub use multipliers::{Multipliers, Normals};
pub use sample::{Error, Sample};
pub use smoother::{Degree, Fit, Smoother};
pub use subsamples::{Subsamples, Wald};
