//! The Diebold-Mariano test under fixed-smoothing asymptotics (Coroneo & Iacone, 2020).

use crate::error::{Error, check_series, require};
use crate::long_run::{Centered, ROUNDING, newey_west};
use crate::mean_test::{MeanTest, Reference};
use std::f64::consts::{PI, TAU};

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

/// The distribution function of the fixed-b limit `Z / sqrt(Q)` for Bartlett weights.
///
/// `Q` is a sum of independent chi-squared variables weighted by the eigenvalues of the centred
/// kernel. The cosines `cos(pi k r)` nearly diagonalize it, so its diagonal in that basis stands
/// for them, which keeps the mean of `Q` exact and the result within `0.004 b`.
pub(crate) fn fixed_b_cdf(x: f64, share: f64) -> f64 {
    let diagonal = |k: usize| {
        let frequency = PI * k as f64;
        let (sine, cosine) = libm::sincos(frequency * share);
        2.0 * (1.0 - (1.0 - share) * cosine - sine / frequency) / (share * frequency * frequency)
    };
    let weights: Vec<f64> = (1..=(12.0 / share) as usize).map(diagonal).collect();
    let rest = 1.0 - share + share * share / 3.0 - weights.iter().sum::<f64>();
    let tail = scale_mixture_tail(x, &weights, rest);
    if x > 0.0 { 1.0 - tail } else { tail }
}

/// `P(Z > |x| sqrt(Q))`, where `Q` is `constant` plus chi-squared variables on one degree of
/// freedom with the given `weights`.
///
/// By Craig's formula for the normal tail it is the integral over `v > 0` of
/// `E exp(-x^2 cosh(v)^2 Q / 2) / (pi cosh(v))`, on which the trapezoid rule converges geometrically.
fn scale_mixture_tail(x: f64, weights: &[f64], constant: f64) -> f64 {
    const STEP: f64 = 0.125;
    let integrand = |v: f64| {
        let cosh = libm::cosh(v);
        let scale = x * x * cosh * cosh;
        let determinant: f64 = weights.iter().map(|weight| 1.0 + scale * weight).product();
        libm::exp(-0.5 * scale * constant) / (determinant.sqrt() * cosh)
    };
    let mut sum = 0.5 * integrand(0.0);
    for node in 1..320 {
        let term = integrand(f64::from(node) * STEP);
        sum += term;
        if term <= 1e-16 * sum {
            break;
        }
    }
    (sum * STEP / PI).min(0.5)
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::DMatrix;
    use numerics::special::{normal_cdf, student_cdf};

    #[test]
    fn the_mixture_tail_covers_student_and_normal() {
        for x in [0.0, 0.01, 0.7, 2.0, 6.0] {
            let student = scale_mixture_tail(x, &[0.2; 5], 0.0);
            assert!((student / student_cdf(-x, 5.0) - 1.0).abs() < 1e-9, "{x}");
            assert!((scale_mixture_tail(x, &[], 1.0) / normal_cdf(-x) - 1.0).abs() < 1e-9, "{x}");
        }
    }

    #[test]
    fn the_fixed_b_limit_agrees_with_the_kernels_eigenvalues() {
        let size = 200;
        let centring = DMatrix::identity(size, size).add_scalar(-1.0 / size as f64);
        for share in [0.05, 0.1, 0.25, 0.5] {
            let weight = |lag: usize| (1.0 - lag as f64 / (share * size as f64)).max(0.0);
            let kernel = DMatrix::from_fn(size, size, |s, t| weight(s.abs_diff(t)) / size as f64);
            let eigenvalues = (&centring * kernel * &centring).symmetric_eigenvalues();
            for x in [0.5, 1.5, 2.5, 4.0] {
                let exact = scale_mixture_tail(x, eigenvalues.as_slice(), 0.0);
                let gap = fixed_b_cdf(-x, share) - exact;
                assert!(gap.abs() < 0.004 * share, "b {share}, x {x}: {gap}");
            }
        }
    }

    #[test]
    fn kiefer_and_vogelsangs_critical_values_leave_their_tail() {
        for b in [0.02, 0.1, 0.2, 0.5] {
            let critical = 1.96 + 2.9694 * b + 0.416 * b * b - 0.5324 * b * b * b;
            // Their cubic is fitted to simulated quantiles.
            assert!((fixed_b_cdf(critical, b) - 0.975).abs() < 2e-3, "{b}");
        }
    }
}
