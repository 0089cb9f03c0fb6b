//! The analytic derivatives against differences, and the sweep in stretches against a plain loop.

use super::linear_garch::Standardized;
use super::tail_risk::with_depth;
use crate::fitting::garch::{Returns, descend, drifting};
use crate::fitting::pointwise::{Linex, Qlike, SoftFz0, WithExcess};
use crate::newton::tests::assert_derivatives;
use crate::weights::{Centre, Factor};
use crate::{Garch, Kernel, Known, PairWeights, Shape, Start, StateUnit, Weight};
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
    for (rows, extra) in
        [(5, None), (6, Some(1)), (41, None), (43, Some(1)), (64, None), (777, Some(1))]
    {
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
        let soft = SoftFz0 { quantile: -1.0, softness: 0.1, tail: 5.0 };
        assert_derivatives(&|point| segments.expand(soft, Some(&signed), &arranged, point), point);
        let hinge = |beyond: f64| (beyond + libm::hypot(beyond, 0.1)) / 2.0;
        let terms = returns.variances(point, 0).zip(&returns.values).skip(rows / 3).zip(weights);
        let plain: f64 = terms
            .map(|((h, y), w)| w * (5.0 * hinge(-1.0 - y / h.sqrt()) + libm::log(h) / 2.0))
            .sum();
        let swept = segments.expand(soft, Some(&signed), &arranged, point).value;
        assert!((swept - plain).abs() < 1e-13);
        let with_shortfall = |point: &[f64]| {
            let (garch, depth) = (&point[..returns.size()], point[returns.size()]);
            let loss = WithExcess(SoftFz0 { tail: 10.0 * libm::exp(-depth), ..soft });
            let (given, excess) = segments.expand_with_part(loss, Some(&signed), &arranged, garch);
            with_depth(&given, &excess, soft.quantile, depth)
        };
        assert_derivatives(&with_shortfall, &[point, &[0.4]].concat());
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

/// Returns whose log variance has a slow and a fast part, and a noisy reading of that log variance.
fn clustered(rows: usize) -> [Vec<f64>; 2] {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut normal = || rng.sample::<f64, _>(rand_distr::StandardNormal);
    let (mut slow, mut fast) = (2.0, 0.0);
    let day = |_| {
        (slow, fast) = (0.995 * slow + 0.07 * normal(), 0.8 * fast + 0.35 * normal());
        (libm::exp((slow + fast) / 2.0) * normal(), slow + fast + 0.3 * normal())
    };
    let (returns, states) = (0..rows).map(day).unzip();
    [returns, states]
}

/// Whether the search from one usual start, and the whole search, end above the best of 24 starts.
fn too_high(known: &Known, factors: &[Factor]) -> [usize; 2] {
    let returns = Returns::new(Garch::new(0, None), known).unwrap();
    let weighting = PairWeights::new(factors, false, known, returns.pairs, Centre::Origin).unwrap();
    let weights = returns.segments.arrange(&weighting.weights, 0.0);
    let from = |index: usize| {
        let rest = libm::exp(-0.2 - (index / 3) as f64);
        let start = [[0.05, 0.4, 0.9][index % 3] * rest, 1.0 - rest];
        let loss = &mut |point: &[f64]| returns.segments.expand(Qlike, None, &weights, point);
        descend(loss, returns.point_at_level(returns.level(&weighting), start), 3, 1e-10).value
    };
    let least = (0..24).map(from).fold(f64::INFINITY, f64::min);
    let whole = returns.minimize(Qlike, &weighting, Start::Cold).unwrap().value;
    [from(7), whole].map(|value| usize::from(value > least + 1e-6))
}

/// One start must often end too high, or the samples would not put the search to the test.
#[track_caller]
fn assert_seldom_too_high(samples: impl Iterator<Item = [usize; 2]>) {
    let [rivals, missed] = samples.fold([0, 0], |sum, own| [sum[0] + own[0], sum[1] + own[1]]);
    assert!(rivals >= 5 && missed <= 1, "{rivals} rivals and {missed} misses");
}

#[test]
fn local_garch_fits_reach_the_lowest_minimum_of_a_dense_search() {
    let columns = clustered(1600);
    let (kernel, unit) = (Kernel::Gaussian, StateUnit::Absolute);
    let weight = Weight::fixed(Shape::State { column: 1, lag: 0, kernel, unit }, 0.3);
    let near = [weight.factor(0.3, 1.0, 0)];
    assert_seldom_too_high(
        (600..1600).step_by(5).map(|t| too_high(&Known::at(&columns, t), &near)),
    );
}

#[test]
fn so_do_fits_to_noise_with_one_outlier() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(2);
    assert_seldom_too_high((0..100).map(|sample| {
        let mut returns: Vec<f64> =
            (0..250).map(|_| rng.sample(rand_distr::StandardNormal)).collect();
        returns[40 + 2 * sample] = -20.0;
        too_high(&Known::at(&[returns], 249), &[])
    }));
}
