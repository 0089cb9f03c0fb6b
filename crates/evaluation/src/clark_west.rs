//! The test of Clark & West (2007), for nested models.

use crate::error::{Error, check_aligned, require};
use crate::giacomini_white::giacomini_white;
use crate::mean_test::MeanTest;

/// Tests that a method which nests its `benchmark` forecasts no better, from the errors of both.
///
/// The statistic is the t ratio of the mean of `e₀² - e₁² + (f₀ - f₁)²`, with a Newey-West error on
/// `horizon - 1` lags. The last term allows for the noise of estimating the method's further
/// parameters. A large value favours the method: take [`Greater`](crate::Alternative::Greater).
///
/// # Errors
///
/// If the horizon is zero or not below the length, the series differ in length or hold a value out
/// of range, or the adjusted difference is constant.
pub fn clark_west(errors: &[f64], benchmark: &[f64], horizon: usize) -> Result<MeanTest, Error> {
    require(horizon > 0, "the horizon must be at least 1")?;
    check_aligned(&[errors, benchmark], horizon.saturating_add(1))?;
    // The sum is 2 e₀ (e₀ - e₁), in which nothing large cancels.
    let adjusted = errors.iter().zip(benchmark).map(|(own, base)| 2.0 * base * (base - own));
    giacomini_white(&adjusted.collect::<Vec<_>>(), horizon - 1)
}
