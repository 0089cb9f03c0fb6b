//! The analytic derivatives against differences, and the sweep in stretches against a plain loop.

use super::garch::{Returns, drifting};
use super::linear_garch::Standardized;
use super::pointwise::{Linex, Qlike, SoftFz0};
use crate::newton::tests::assert_derivatives;
use crate::{Garch, Known};
use rand::{RngExt, SeedableRng};

/// Returns, and two positive series that sum to about one.
fn columns(rows: usize) -> [Vec<f64>; 3] {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(rows as u64);
    let share = 2.0 / rows as f64;
    [-2.0..2.0, 0.0..share, 0.0..share]
        .map(|range| (0..rows).map(|_| rng.random_range(range.clone())).collect())
}

#[test]
fn garch_sweeps_equal_the_plain_recursion_and_its_differences() {
    for (rows, extra) in [(5, None), (6, Some(1)), (41, None), (43, Some(1)), (44, None)] {
        let columns = columns(rows);
        let returns = Returns::new(Garch::new(0, extra), &Known::at(&columns, rows - 1)).unwrap();
        let (segments, weights) = (&returns.segments, &columns[2][rows / 3..]);
        let (arranged, signed) =
            (segments.arrange(weights, 0.0), segments.arrange(&returns.values, 0.0));
        let point = &[0.1, 0.12, 0.85, 0.05][..returns.size()];
        let terms = returns.variances(point, 0).zip(&returns.values).skip(rows / 3).zip(weights);
        let plain: f64 = terms.map(|((h, y), w)| w * (libm::log(h) + y * y / h)).sum();
        assert!((segments.expand(Qlike, None, &arranged, point).value - plain).abs() < 1e-14);

        assert_derivatives(&|point| segments.expand(Qlike, None, &arranged, point), point);
        assert_derivatives(
            &|point| segments.expand(Linex { asymmetry: 0.7 }, None, &arranged, point),
            point,
        );
        let soft = SoftFz0 { quantile: -1.0, softness: 0.1, tail: 5.0, scale: 0.5 };
        assert_derivatives(&|point| segments.expand(soft, Some(&signed), &arranged, point), point);
        let ends = [point, &[0.3, 0.2, 0.6, 0.1][..returns.size()]].concat();
        assert_derivatives(&|ends| drifting::expand(&returns, Qlike, weights, ends).0, &ends);
    }
}

#[test]
fn har_garch_and_arfima_derivatives_equal_their_differences() {
    let [series, _, weights] = columns(70);
    let regressors = columns(140)[0].clone();
    let sample =
        Standardized { regressors, residuals: series.clone(), weights: &weights, backcast: 0.9 };
    assert_derivatives(&|point| sample.expand(point).0, &[0.2, -0.1, 0.1, 0.12, 0.8]);
    assert_derivatives(
        &|point| super::arfima::expand(&series, &weights[9..], point),
        &[0.3, 0.5, -0.2],
    );
}
