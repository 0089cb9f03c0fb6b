//! The regression of Mincer & Zarnowitz (1969).

use crate::error::{Error, check_aligned};
use crate::long_run::{Centered, ROUNDING, newey_west_matrix, product_sum};
use numerics::solve::{Ldl, dot};
use numerics::special::chi_squared_tail;

/// The outcome of [`mincer_zarnowitz`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MincerZarnowitz {
    /// The regression's intercept.
    pub intercept: f64,
    /// Its slope on the forecast.
    pub slope: f64,
    /// The Wald statistic, which is chi-squared on two degrees of freedom.
    pub statistic: f64,
    /// The probability of so large a statistic if the intercept is 0 and the slope 1.
    pub p_value: f64,
}

/// Regresses `outcomes` on a constant and their `forecasts`, and tests that the intercept is 0 and
/// the slope 1, with a Newey-West covariance on `lags` lags.
///
/// # Errors
///
/// If the series differ in length, are shorter than `lags + 3` or hold a value out of range, if
/// the forecast is constant, or if the regression leaves no residual.
pub fn mincer_zarnowitz(
    outcomes: &[f64],
    forecasts: &[f64],
    lags: usize,
) -> Result<MincerZarnowitz, Error> {
    check_aligned(&[outcomes, forecasts], lags.saturating_add(3))?;
    // The errors on the centred forecast: the same test, in regressors that are orthogonal.
    let errors: Vec<f64> = outcomes.iter().zip(forecasts).map(|(y, f)| y - f).collect();
    let made = Centered::new(forecasts).map_err(|_| Error::Collinear)?;
    let errors = Centered::new(&errors)?;
    let count = outcomes.len() as f64;
    let moments = [errors.mean, product_sum(&made.deviations, &errors.deviations) / count];
    let excess = moments[1] / made.variance;
    let residuals: Vec<f64> =
        errors.deviations.iter().zip(&made.deviations).map(|(e, f)| e - excess * f).collect();
    if product_sum(&residuals, &residuals) <= ROUNDING * count * errors.variance {
        return Err(Error::NoVariance);
    }
    let scores = residuals.iter().zip(&made.deviations).map(|(u, f)| u * f).collect();
    let factors =
        Ldl::new(&newey_west_matrix(&[residuals, scores], lags), 2).ok_or(Error::Collinear)?;
    let statistic = count * dot(&moments, &factors.solve(&moments));
    Ok(MincerZarnowitz {
        intercept: errors.mean - excess * made.mean,
        slope: 1.0 + excess,
        statistic,
        p_value: chi_squared_tail(statistic, 2.0),
    })
}
