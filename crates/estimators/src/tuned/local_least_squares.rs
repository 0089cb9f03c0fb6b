//! Forecasts from least squares with one-sided weights in time, for many weightings at once
//! (Bai, Peng, Shi & Yao 2025, equations 10 and 16-18).
//!
//! This is the tuned path at one origin, for samples that are given as pairs. Windows and polynomial
//! kernels read their sums off running moments, and a grid of Gaussian kernels goes through a
//! low-rank factorization, so a whole grid costs a few fits.
//!
//! ```
//! use estimators::local_least_squares::{Fits, LocalLeastSquares, Sample, TimeWeights};
//! use numerics::Lanes;
//!
//! // The slope changes from 1 to 2 after three pairs.
//! let x = [1.0, 2.0, 3.0, 1.0, 2.0].map(|x| Lanes([x]));
//! let y = [1.0, 2.0, 3.0, 2.0, 4.0].map(|y| Lanes([y]));
//! let plan = LocalLeastSquares::new(5, &[TimeWeights::Equal, TimeWeights::Window(2)]);
//! let sample = Sample { predictors: &[&x], targets: &y, now: &[Lanes([10.0])], intercept: false };
//! let mut fits = Fits::default();
//! plan.forecast_one(&sample, &mut fits);
//! assert!((fits.forecast(1).0[0] - 20.0).abs() < 1e-12);
//! ```

mod fits;
mod plan;
#[cfg(test)]
mod tests;
mod time_weights;

pub use fits::{Fits, Sample};
pub use plan::LocalLeastSquares;
pub use time_weights::TimeWeights;
