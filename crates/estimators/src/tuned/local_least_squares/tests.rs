//! The tuned kernel against a plain twin, which solves each weighted regression by QR.

use super::*;
use crate::Kernel;
use nalgebra::{DMatrix, DVector};
use numerics::{Lanes, WIDTH, simd};
use rand::{RngExt, SeedableRng};

/// Predictors and then the target; each has one more value than there are pairs, for the origin.
type Columns = Vec<Vec<Lanes<WIDTH>>>;

fn columns(seed: u64, predictors: usize, pairs: usize, scale: impl Fn(usize) -> f64) -> Columns {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    let mut draw = |t| Lanes(std::array::from_fn(|_| scale(t) * rng.random_range(-1.0..1.0)));
    (0..=predictors).map(|_| (0..=pairs).map(&mut draw).collect()).collect()
}

fn fit(plan: &LocalLeastSquares, columns: &Columns, intercept: bool) -> Fits<WIDTH> {
    fit_by(LocalLeastSquares::forecast_batch, plan, columns, intercept)
}

fn fit_by<const N: usize>(
    forecast: fn(&LocalLeastSquares, &Sample<N>, &mut Fits<N>),
    plan: &LocalLeastSquares,
    columns: &[Vec<Lanes<N>>],
    intercept: bool,
) -> Fits<N> {
    let pairs = plan.pairs;
    let (target, predictors) = columns.split_last().unwrap();
    let now: Vec<_> = predictors.iter().map(|x| x[pairs]).collect();
    let predictors: Vec<_> = predictors.iter().map(|x| &x[..pairs]).collect();
    let mut fits = Fits::default();
    forecast(
        plan,
        &Sample { predictors: &predictors, targets: &target[..pairs], now: &now, intercept },
        &mut fits,
    );
    fits
}

fn plain(
    columns: &Columns,
    lane: usize,
    intercept: bool,
    kernel: Kernel,
    width: f64,
    linear: bool,
) -> f64 {
    let (target, predictors) = columns.split_last().unwrap();
    let pairs = target.len() - 1;
    let regressors = |t: usize, lag: f64| {
        let mut row: Vec<f64> = predictors.iter().map(|x| x[t].0[lane]).collect();
        row.extend(intercept.then_some(1.0));
        if linear {
            row.extend(row.clone().iter().map(|x| x * lag));
        }
        DVector::from_vec(row)
    };
    let lag = |t: usize| (pairs - 1 - t) as f64;
    let root = |t: usize| kernel.weight(lag(t) / width).sqrt();
    // Newest first, since QR is accurate when the heaviest rows lead.
    let rows: Vec<_> =
        (0..pairs).rev().map(|t| (regressors(t, lag(t)) * root(t)).transpose()).collect();
    let y = DVector::from_iterator(pairs, (0..pairs).rev().map(|t| target[t].0[lane] * root(t)));
    let (q, r) = DMatrix::from_rows(&rows).qr().unpack();
    r.solve_upper_triangular(&q.tr_mul(&y)).unwrap().dot(&regressors(pairs, 0.0))
}

fn regret(kernel: Kernel, widths: &[f64]) -> TimeWeights {
    let widths = widths.to_vec();
    TimeWeights::Regret { kernel, widths, pilot_kernel: Kernel::Epanechnikov, pilot_width: 70.5 }
}

fn grid() -> Vec<f64> {
    (0..61).map(|step| 30.0 + 3.3 * f64::from(step)).collect()
}

fn every_weighting() -> Vec<TimeWeights> {
    let rules = Kernel::NAMED.iter().map(|&(_, kernel)| regret(kernel, &grid()));
    rules.chain([TimeWeights::Equal, TimeWeights::Window(40)]).collect()
}

#[test]
fn agrees_with_the_plain_twin() {
    for (predictors, intercept) in [(0, true), (1, false), (2, false), (2, true), (5, true)] {
        let columns = columns(predictors as u64, predictors, 150, |_| 1.0);
        for build in [LocalLeastSquares::new, LocalLeastSquares::for_many_samples] {
            let fits = fit(&build(150, &every_weighting()), &columns, intercept);
            for lane in [0, 7] {
                let twin =
                    |kernel, width, linear| plain(&columns, lane, intercept, kernel, width, linear);
                let close =
                    |ours: Lanes<WIDTH>, twin: f64| assert!((ours.0[lane] - twin).abs() < 1e-10);
                let pilot = twin(Kernel::Epanechnikov, 70.5, true);
                for (index, &(_, kernel)) in Kernel::NAMED.iter().enumerate() {
                    let all: Vec<_> =
                        grid().iter().map(|&width| twin(kernel, width, false)).collect();
                    fits.candidates(index).iter().zip(&all).for_each(|(&a, &b)| close(a, b));
                    let gap = |choice: usize| (all[choice] - pilot).abs();
                    let best = (0..all.len()).min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap();
                    assert_eq!(fits.choice(index).0[lane], best as f64);
                    close(fits.forecast(index), all[best]);
                }
                close(fits.forecast(4), twin(Kernel::Rectangular, 1e9, false));
                close(fits.forecast(5), twin(Kernel::Rectangular, 40.0, false));
            }
        }
    }
}

#[test]
fn bits_depend_on_neither_lanes_nor_instructions_nor_other_weightings() {
    let mut columns = columns(9, 2, 150, |_| 1.0);
    // This lane alone falls back from the factorization.
    columns[0][3].0[5] = 1e6;
    let weightings = every_weighting();
    let plan = LocalLeastSquares::for_many_samples(150, &weightings);
    let together = fit(&plan, &columns, true);
    assert_eq!(together.candidates, simd::without(|| fit(&plan, &columns, true)).candidates);
    for (index, weights) in weightings.iter().enumerate() {
        let plan = LocalLeastSquares::for_many_samples(150, std::slice::from_ref(weights));
        for lane in 0..WIDTH {
            let one =
                |column: &Vec<Lanes<WIDTH>>| column.iter().map(|x| Lanes([x.0[lane]])).collect();
            let alone = fit_by(
                LocalLeastSquares::forecast_one,
                &plan,
                &columns.iter().map(one).collect::<Vec<_>>(),
                true,
            );
            assert_eq!(alone.forecast(0).0[0], together.forecast(index).0[lane]);
        }
    }
}

#[test]
fn huge_old_values_do_not_leak_through_the_factorization() {
    let columns = columns(4, 2, 600, |t| if t < 100 { 1e9 } else { 1.0 });
    let plan = LocalLeastSquares::for_many_samples(600, &[regret(Kernel::Gaussian, &grid())]);
    let ours = fit(&plan, &columns, false).candidates(0)[0].0[0];
    assert!((ours - plain(&columns, 0, false, Kernel::Gaussian, 30.0, false)).abs() < 1e-10);
}

#[test]
fn a_high_level_costs_no_accuracy() {
    let low = columns(5, 2, 150, |_| 1.0);
    let high: Columns = low.iter().map(|x| x.iter().map(|&x| x + 1e7).collect()).collect();
    let plan = LocalLeastSquares::new(150, &[TimeWeights::Equal]);
    let gap = fit(&plan, &high, true).forecast(0) - 1e7 - fit(&plan, &low, true).forecast(0);
    assert!(gap.abs().sum() < 1e-7);
}

#[test]
fn a_singular_fit_is_nan_in_its_lane_alone() {
    let mut columns = columns(6, 2, 150, |_| 1.0);
    let first = columns[0].clone();
    columns[1].iter_mut().zip(first).for_each(|(second, first)| second.0[2] = 3.0 * first.0[2]);
    let fits = fit(&LocalLeastSquares::for_many_samples(150, &every_weighting()), &columns, false);
    for weighting in 0..6 {
        let failed = fits.forecast(weighting).0.map(f64::is_nan);
        assert_eq!(failed, std::array::from_fn(|lane| lane == 2));
    }
}
