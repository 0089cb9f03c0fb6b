//! Means, autocovariances and Newey-West long-run covariances.

use crate::Error;
use numerics::{Batch, Lanes, WIDTH, simd};

/// A spread below this share of the level is taken to be rounding error.
pub(crate) const ROUNDING: f64 = 1e-13;

/// A default number of Newey-West lags for `count` forecasts made `horizon` periods ahead: the
/// larger of `horizon - 1` and `4 (count / 100)^(2/9)`, rounded down.
pub fn newey_west_lags(count: usize, horizon: usize) -> usize {
    let rule = 4.0 * libm::pow(count as f64 / 100.0, 2.0 / 9.0);
    (rule as usize).max(horizon.saturating_sub(1)).min(count.saturating_sub(2))
}

/// The sum of `a[t] * b[t]` over the shorter length, in an order that is the same on every CPU.
pub(crate) fn product_sum(a: &[f64], b: &[f64]) -> f64 {
    let count = a.len().min(b.len());
    let (a, a_rest) = a[..count].as_chunks::<WIDTH>();
    let (b, b_rest) = b[..count].as_chunks::<WIDTH>();
    let sums = simd::dispatch(
        #[inline(always)]
        || {
            let mut sums = Batch::ZERO;
            for (a, b) in a.iter().zip(b) {
                simd::across_lanes();
                sums += Lanes(*a) * Lanes(*b);
            }
            sums
        },
    );
    sums.sum() + numerics::solve::dot(a_rest, b_rest)
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    let (batches, rest) = values.as_chunks::<WIDTH>();
    let sums = batches.iter().fold(Batch::ZERO, |sums, batch| sums + Lanes(*batch));
    (sums.sum() + rest.iter().sum::<f64>()) / values.len() as f64
}

/// A series that varies, split into its mean and its deviations from the mean.
pub(crate) struct Centered {
    pub mean: f64,
    pub deviations: Vec<f64>,
    /// The mean squared deviation.
    pub variance: f64,
}

impl Centered {
    pub fn new(values: &[f64]) -> Result<Self, Error> {
        let mean = mean(values);
        let deviations: Vec<f64> = values.iter().map(|value| value - mean).collect();
        let variance = product_sum(&deviations, &deviations) / values.len() as f64;
        if values.iter().all(|value| *value == values[0])
            || variance.sqrt() <= ROUNDING * mean.abs()
        {
            return Err(Error::NoVariance);
        }
        Ok(Self { mean, deviations, variance })
    }
}

/// The variance plus twice the first `lags` autocovariances of `values`, which are not centred,
/// the one at lag `l` having the weight `weight(l)`.
pub(crate) fn weighted_variance(values: &[f64], lags: usize, weight: impl Fn(usize) -> f64) -> f64 {
    let lagged = (1..=lags).map(|lag| weight(lag) * product_sum(&values[lag..], values));
    (product_sum(values, values) + 2.0 * lagged.sum::<f64>()) / values.len() as f64
}

/// The Newey-West long-run variance of values with mean zero: lag `l` has the Bartlett weight
/// `1 - l / (lags + 1)`.
pub fn newey_west(values: &[f64], lags: usize) -> f64 {
    let sums = window_sums(values, lags);
    product_sum(&sums, &sums) / (values.len() as f64 * (lags + 1) as f64)
}

/// The Newey-West long-run covariance matrix of `series`, row by row.
pub(crate) fn newey_west_matrix(series: &[Vec<f64>], lags: usize) -> Vec<f64> {
    let sums: Vec<Vec<f64>> = series.iter().map(|values| window_sums(values, lags)).collect();
    let divisor = series[0].len() as f64 * (lags + 1) as f64;
    cross_products(&sums).into_iter().map(|sum| sum / divisor).collect()
}

/// The matrix `X'X` of the given columns, row by row.
pub(crate) fn cross_products(columns: &[Vec<f64>]) -> Vec<f64> {
    let size = columns.len();
    let mut matrix = vec![0.0; size * size];
    for row in 0..size {
        for column in 0..=row {
            let sum = product_sum(&columns[row], &columns[column]);
            matrix[row * size + column] = sum;
            matrix[column * size + row] = sum;
        }
    }
    matrix
}

/// The sums of `lags + 1` successive values, with zeros beyond both ends.
///
/// Two values `l` apart share `lags + 1 - l` windows, so the windows' sum of squares has Bartlett
/// weights. It costs the same for any number of lags and cannot be negative.
pub(crate) fn window_sums(values: &[f64], lags: usize) -> Vec<f64> {
    let mut sums = Vec::with_capacity(values.len() + lags);
    sums.extend_from_slice(values);
    sums.resize(values.len() + lags, 0.0);
    sums.iter_mut().skip(lags + 1).zip(values).for_each(|(change, leaving)| *change -= leaving);
    let mut sum = 0.0;
    for change in &mut sums {
        sum += *change;
        *change = sum;
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn window_sums_give_bartlett_weights() {
        let values: Vec<f64> = (0..37).map(|t| libm::sin(f64::from(t * t))).collect();
        for lags in [0, 1, 7, 36] {
            let weight = |lag| 1.0 - lag as f64 / (lags + 1) as f64;
            let plain = weighted_variance(&values, lags, weight);
            assert!((newey_west(&values, lags) / plain - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn default_lags_cover_the_overlap_and_fit_the_sample() {
        let lags = [(100, 1), (2600, 1), (100, 12), (5, 12), (0, 0)];
        assert_eq!(lags.map(|(count, horizon)| newey_west_lags(count, horizon)), [4, 8, 11, 3, 0]);
    }
}
