//! The expected loss difference as a smooth function of a state variable.

use crate::error::{Error, check_aligned, require};
use crate::long_run::{Centered, newey_west, product_sum};

/// A point is left out when its weights, each at most one, sum to less than this.
const LEAST_WEIGHT: f64 = 5.0;

/// The estimate at one value of the state.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SmoothedPoint {
    /// The value of the state.
    pub state: f64,
    /// The expected loss difference there.
    pub difference: f64,
    /// Its standard error: 1.96 of them either side are a pointwise 95% band.
    pub standard_error: f64,
}

/// The outcome of [`smoothed_difference`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SmoothedDifference {
    /// The kernel's standard deviation, in the units of the state.
    pub bandwidth: f64,
    /// Evenly spaced points from the state's 1st percentile to its 99th, without those
    /// whose neighbours weigh less than five observations.
    pub points: Vec<SmoothedPoint>,
}

/// The Nadaraya-Watson regression of loss differences on the `state`, with a Gaussian kernel,
/// at so many `points`. A single point lies in the middle.
///
/// The default `bandwidth` is `1.06 n^(-1/5)` standard deviations of the state. With weights `w_t`
/// that sum to one and the estimate `m`, the variance is the Newey-West estimate on `lags` lags of
/// that of `sum w_t (d_t - m)`. Its limit is the usual `R(K) var(d | s) / (n h f(s))`, but it also
/// holds when overlapping forecasts meet a persistent state. Smoothing bias is not allowed for.
///
/// # Errors
///
/// If the series differ in length, are shorter than `lags + 10` or hold a value out of range, or
/// if the state is constant or the bandwidth not positive.
pub fn smoothed_difference(
    differences: &[f64],
    state: &[f64],
    bandwidth: Option<f64>,
    lags: usize,
    points: usize,
) -> Result<SmoothedDifference, Error> {
    check_aligned(&[differences, state], lags.saturating_add(10))?;
    let count = state.len();
    let spread = Centered::new(state).map_err(|_| Error::Collinear)?.variance.sqrt();
    let bandwidth = bandwidth.unwrap_or(1.06 * spread * libm::pow(count as f64, -0.2));
    require(bandwidth > 0.0, "the bandwidth must be positive")?;

    let mut shuffled = state.to_vec();
    let [low, high] = [count / 100, count - 1 - count / 100]
        .map(|rank| *shuffled.select_nth_unstable_by(rank, f64::total_cmp).1);
    let points = if high > low { points } else { points.min(1) };
    let estimate = |index: usize| {
        let share = if points > 1 { index as f64 / (points - 1) as f64 } else { 0.5 };
        let at = low + (high - low) * share;
        let distances = state.iter().map(|value| (value - at) / bandwidth);
        let weights: Vec<f64> = distances.map(|u| libm::exp(-0.5 * u * u)).collect();
        let total: f64 = weights.iter().sum();
        if total < LEAST_WEIGHT {
            return None;
        }
        let difference = product_sum(&weights, differences) / total;
        let scores: Vec<f64> =
            weights.iter().zip(differences).map(|(weight, d)| weight * (d - difference)).collect();
        let standard_error = (newey_west(&scores, lags) * count as f64).sqrt() / total;
        Some(SmoothedPoint { state: at, difference, standard_error })
    };
    Ok(SmoothedDifference { bandwidth, points: (0..points).filter_map(estimate).collect() })
}
