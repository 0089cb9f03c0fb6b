//! The Diebold-Mariano test under fixed-smoothing asymptotics (Coroneo & Iacone, 2020).

use crate::error::{Error, check_series, require};
use crate::long_run::{Centered, ROUNDING, newey_west};
use crate::mean_test::{MeanTest, Reference};
use std::f64::consts::TAU;

/// How [`fixed_smoothing`] estimates the long-run variance of `n` loss differences.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Smoothing {
    /// Fixed b: autocovariance `l` has the weight `1 - l / M`, and the statistic is compared with
    /// the limit of Kiefer & Vogelsang (2005) at `b = M / n`. The default `M` is `floor(n^(1/2))`.
    /// The limit's tail probabilities are computed to within `0.004 b`.
    Bartlett(Option<usize>),
    /// Fixed m: the mean of the first `m` periodogram ordinates, and Student's t on `2 m` degrees
    /// of freedom. The default `m` is `floor(n^(1/3))`.
    Daniell(Option<usize>),
}

/// Tests that loss differences have mean zero, allowing for the noise in their estimated long-run
/// variance. It keeps its size in short samples and under serial correlation of unknown length.
///
/// # Errors
///
/// If there are fewer than 3 differences, `M` is not between 1 and `n / 2`, `m` is zero or not
/// below `n / 2`, a value is out of range, or the estimated variance is zero.
pub fn fixed_smoothing(differences: &[f64], smoothing: Smoothing) -> Result<MeanTest, Error> {
    check_series(differences, 3)?;
    let count = differences.len();
    let centered = Centered::new(differences)?;
    let (variance, reference) = match smoothing {
        Smoothing::Bartlett(bandwidth) => {
            let bandwidth = bandwidth.unwrap_or(count.isqrt());
            require(bandwidth > 0, "the bandwidth must be at least 1")?;
            check_series(differences, bandwidth.saturating_mul(2))?;
            let share = bandwidth as f64 / count as f64;
            (newey_west(&centered.deviations, bandwidth - 1), Reference::FixedB { share })
        }
        Smoothing::Daniell(ordinates) => {
            let cube_root = || (1..).take_while(|m| m * m * m <= count).count();
            let ordinates = ordinates.unwrap_or_else(cube_root);
            require(ordinates > 0, "the number of ordinates must be at least 1")?;
            check_series(differences, ordinates.saturating_mul(2).saturating_add(1))?;
            let degrees = 2.0 * ordinates as f64;
            (mean_periodogram(&centered.deviations, ordinates), Reference::Student { degrees })
        }
    };
    if variance <= ROUNDING * centered.variance {
        return Err(Error::NoVariance);
    }
    MeanTest::new(centered.mean, variance / count as f64, reference)
}

/// The mean of `|sum_t x_t exp(2 pi i j t / n)|^2 / n` over `j = 1, ..., ordinates`.
fn mean_periodogram(values: &[f64], ordinates: usize) -> f64 {
    let count = values.len();
    let circle: Vec<_> = (0..count).map(|t| libm::sincos(TAU * t as f64 / count as f64)).collect();
    let ordinate = |frequency: usize| {
        let (mut real, mut imaginary, mut angle) = (0.0, 0.0, 0);
        for value in values {
            let (sine, cosine) = circle[angle];
            real += value * cosine;
            imaginary += value * sine;
            angle += frequency;
            if angle >= count {
                angle -= count;
            }
        }
        real * real + imaginary * imaginary
    };
    (1..=ordinates).map(ordinate).sum::<f64>() / (count as f64 * ordinates as f64)
}
