//! Summary statistics and autocorrelations of one series, such as a target or a forecast error.

use crate::error::{Error, check_series};
use crate::long_run::{Centered, mean, product_sum};
use numerics::special::chi_squared_tail;

/// A statistic that is chi-squared under its null hypothesis.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChiSquared {
    /// The statistic.
    pub statistic: f64,
    /// The probability of a larger one.
    pub p_value: f64,
}

impl ChiSquared {
    fn new(statistic: f64, degrees: usize) -> Self {
        Self { statistic, p_value: chi_squared_tail(statistic, degrees as f64) }
    }
}

/// The outcome of [`describe`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Description {
    /// The least value.
    pub minimum: f64,
    /// The middle value, or the mean of the middle two.
    pub median: f64,
    /// The greatest value.
    pub maximum: f64,
    /// The mean.
    pub mean: f64,
    /// The standard deviation, with the divisor `n - 1`.
    pub standard_deviation: f64,
    /// The third standardized moment, with the divisor `n` throughout.
    pub skewness: f64,
    /// The fourth standardized moment, likewise: 3 for a normal law.
    pub kurtosis: f64,
    /// The test of normality `n (skewness^2 + (kurtosis - 3)^2 / 4) / 6`.
    pub jarque_bera: ChiSquared,
    /// The autocorrelations `r_l` from lag 1 on, about the mean of the whole series.
    pub autocorrelations: Vec<f64>,
    /// For each lag, the test of no autocorrelation up to it: `n (n + 2) sum r_l^2 / (n - l)`.
    pub ljung_box: Vec<ChiSquared>,
}

/// The moments of a series, and its autocorrelations at the first `lags` lags.
///
/// # Errors
///
/// If the series is not longer than `lags`, holds a value out of range or is constant.
pub fn describe(values: &[f64], lags: usize) -> Result<Description, Error> {
    check_series(values, lags.saturating_add(1).max(2))?;
    let centered = Centered::new(values)?;
    let (n, spread) = (values.len() as f64, centered.variance.sqrt());
    let scores: Vec<f64> = centered.deviations.iter().map(|value| value / spread).collect();
    let squares: Vec<f64> = scores.iter().map(|score| score * score).collect();
    let skewness = product_sum(&squares, &scores) / n;
    let kurtosis = product_sum(&squares, &squares) / n;
    let excess = kurtosis - 3.0;

    let autocorrelations: Vec<f64> =
        (1..=lags).map(|lag| product_sum(&scores[lag..], &scores) / n).collect();
    let ljung_box = autocorrelations.iter().zip(1..).scan(0.0, |sum, (correlation, lag)| {
        *sum += correlation * correlation / (n - lag as f64);
        Some(ChiSquared::new(n * (n + 2.0) * *sum, lag))
    });
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    Ok(Description {
        minimum: sorted[0],
        median: mean(&sorted[(sorted.len() - 1) / 2..=sorted.len() / 2]),
        maximum: sorted[sorted.len() - 1],
        mean: centered.mean,
        standard_deviation: spread * (n / (n - 1.0)).sqrt(),
        skewness,
        kurtosis,
        jarque_bera: ChiSquared::new(n * (skewness * skewness + excess * excess / 4.0) / 6.0, 2),
        ljung_box: ljung_box.collect(),
        autocorrelations,
    })
}
