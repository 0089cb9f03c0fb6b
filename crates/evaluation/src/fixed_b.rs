//! The fixed-b limit of a t ratio (Kiefer & Vogelsang 2005).

use numerics::{Batch, Lanes, WIDTH, simd};
use std::f64::consts::PI;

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
    let mut sum = 0.0;
    // Each product waits on its last factor, so those of several nodes are taken side by side.
    'nodes: for first in (0..320).step_by(WIDTH) {
        let coshes: Batch =
            Lanes(std::array::from_fn(|own| libm::cosh((first + own) as f64 * STEP)));
        let scales = coshes * (x * x) * coshes;
        let determinants = simd::dispatch(
            #[inline(always)]
            || {
                let mut product = Batch::splat(1.0);
                for &weight in weights {
                    simd::across_lanes();
                    product *= scales * weight + 1.0;
                }
                product
            },
        );
        for lane in 0..WIDTH {
            let term = libm::exp(-0.5 * scales.0[lane] * constant)
                / (determinants.0[lane].sqrt() * coshes.0[lane]);
            sum += if first + lane == 0 { 0.5 * term } else { term };
            if first + lane > 0 && term <= 1e-16 * sum {
                break 'nodes;
            }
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
