//! The unconditional test of Giacomini & White (2006), and their regression on a state variable.

use crate::error::{Error, check_aligned, check_series};
use crate::long_run::{Centered, newey_west};
use crate::mean_test::{MeanTest, Reference};
use crate::regression::FactoredRegressors;

/// Tests that loss differences have mean zero, with a Newey-West standard error on `lags` lags
/// and the standard normal distribution.
///
/// # Errors
///
/// If there are fewer than `lags + 2` differences, a value is out of range, or the difference is
/// constant.
pub fn giacomini_white(differences: &[f64], lags: usize) -> Result<MeanTest, Error> {
    check_series(differences, lags.saturating_add(2))?;
    let centered = Centered::new(differences)?;
    let variance = newey_west(&centered.deviations, lags) / differences.len() as f64;
    MeanTest::new(centered.mean, variance, Reference::Normal)
}

/// The coefficients of [`state_regression`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StateRegression {
    /// The mean loss difference. Its standard error comes from the regression's residuals, so it
    /// differs a little from that of [`giacomini_white`].
    pub intercept: MeanTest,
    /// The change in the expected loss difference for each unit of the state.
    pub slope: MeanTest,
}

/// Regresses loss differences on a constant and the de-meaned `state`, with Newey-West standard
/// errors on `lags` lags. `state[t]` must be known when forecast `t` is made.
///
/// # Errors
///
/// If the series differ in length, are shorter than `lags + 3` or hold a value out of range, or
/// if either is constant.
pub fn state_regression(
    differences: &[f64],
    state: &[f64],
    lags: usize,
) -> Result<StateRegression, Error> {
    check_aligned(&[differences, state], lags.saturating_add(3))?;
    Centered::new(differences)?;
    let state = Centered::new(state).map_err(|_| Error::Collinear)?;
    let regressors = FactoredRegressors::new(vec![vec![1.0; differences.len()], state.deviations])?;
    let coefficients = regressors.coefficients(differences);
    let influences = regressors.influences(differences, &coefficients);
    let test = |index: usize| {
        let variance = newey_west(&influences[index], lags) * differences.len() as f64;
        MeanTest::new(coefficients[index], variance, Reference::Normal)
    };
    Ok(StateRegression { intercept: test(0)?, slope: test(1)? })
}
