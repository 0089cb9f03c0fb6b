//! Distribution functions.

use statrs::function::{beta, erf, gamma};
use std::f64::consts::{PI, SQRT_2};

/// The standard normal density.
pub fn normal_density(x: f64) -> f64 {
    libm::exp(-0.5 * x * x) / (2.0 * PI).sqrt()
}

/// The standard normal distribution function, accurate far into the lower tail.
pub fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x / SQRT_2)
}

/// The inverse of [`normal_cdf`]: infinite at 0 and 1, NaN outside them.
pub fn normal_quantile(p: f64) -> f64 {
    if !(0.0..=1.0).contains(&p) {
        return f64::NAN;
    }
    -SQRT_2 * erf::erfc_inv(2.0 * p)
}

/// The probability that a chi-squared variable exceeds `x`. NaN unless `degrees` is positive.
pub fn chi_squared_tail(x: f64, degrees: f64) -> f64 {
    match x {
        ..=0.0 => 1.0,
        f64::INFINITY => 0.0,
        _ => gamma::checked_gamma_ur(degrees / 2.0, x / 2.0).unwrap_or(f64::NAN),
    }
}

/// The distribution function of Student's t. NaN unless `degrees` is positive.
pub fn student_cdf(x: f64, degrees: f64) -> f64 {
    let both_tails = beta::checked_beta_reg(degrees / 2.0, 0.5, degrees / (degrees + x * x));
    let tail = both_tails.unwrap_or(f64::NAN) / 2.0;
    if x > 0.0 { 1.0 - tail } else { tail }
}

/// The derivative of the logarithm of the gamma function.
pub fn digamma(x: f64) -> f64 {
    gamma::digamma(x)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_normal_quantile_inverts_the_distribution_function() {
        for p in [1e-200, 1e-12, 3e-5, 0.025, 0.5, 0.9] {
            assert!((normal_cdf(normal_quantile(p)) / p - 1.0).abs() < 1e-11, "{p}");
        }
        assert!((normal_quantile(0.975) - 1.959_963_984_540_054).abs() < 1e-13);
    }

    #[test]
    fn tails_equal_their_closed_forms() {
        for x in [0.0, 0.3, 5.99, 40.0] {
            assert!((chi_squared_tail(x, 2.0) / libm::exp(-x / 2.0) - 1.0).abs() < 1e-12);
            assert!((student_cdf(x, 1.0) - 0.5 - libm::atan(x) / PI).abs() < 1e-12);
            assert!((student_cdf(-x, 2.0) - 0.5 + x / (2.0 * (2.0 + x * x).sqrt())).abs() < 1e-12);
        }
        assert!(student_cdf(f64::NAN, 3.0).is_nan() && chi_squared_tail(f64::NAN, 3.0).is_nan());
    }
}
