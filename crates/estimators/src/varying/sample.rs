//! The columns of a regression, and why one cannot be fitted.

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
    pub(super) regressors: &'a [&'a [f64]],
    pub(super) target: &'a [f64],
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
        } else if !regressors.iter().chain([&target]).all(|c| numerics::simd::all_finite(c)) {
            Err(Error::Invalid("the sample holds a value that is not finite"))
        } else {
            Ok(Self { regressors, target })
        }
    }

    pub(super) fn len(&self) -> usize {
        self.target.len()
    }

    pub(super) fn residuals(&self, fitted: &[f64]) -> Vec<f64> {
        self.target.iter().zip(fitted).map(|(y, fitted)| y - fitted).collect()
    }
}

pub(super) fn mean_square(values: &[f64]) -> f64 {
    numerics::solve::dot(values, values) / values.len() as f64
}
