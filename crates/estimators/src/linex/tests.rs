use super::*;
use numerics::simd;
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

const ASYMMETRIES: [f64; 14] =
    [0.0, 2.0, 0.25, 1.0, 1.5, -1.0, 0.25, 1e-300, -1e-9, 0.003, 0.004, 64.0, -65.0, 1e6];

fn normals(seed: u64, size: usize) -> Vec<f64> {
    rand_chacha::ChaCha8Rng::seed_from_u64(seed).sample_iter(StandardNormal).take(size).collect()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let size = values.len() as f64;
    values.sum::<f64>() / size
}

/// Equation (3), about the value with the largest exponential.
fn plain_innate(c: f64, sample: &[f64]) -> f64 {
    if c == 0.0 {
        return mean(sample.iter().copied());
    }
    let top = sample.iter().copied().max_by(|a, b| (c * a).total_cmp(&(c * b))).unwrap();
    top + libm::log1p(mean(sample.iter().map(|x| libm::expm1(c * (x - top))))) / c
}

fn estimates(asymmetries: &[f64], sample: &[f64], shape: bool) -> Vec<[f64; 2]> {
    let mut summary = if shape { Summary::with_shape } else { Summary::new }(0.0, 1.0, asymmetries);
    summary.add(&[3.0, -400.0]);
    summary.clear();
    sample.chunks(200).for_each(|block| summary.add(block));
    let both =
        |index| [Estimator::Innate, Estimator::Likelihood].map(|e| e.estimate(&summary, index));
    (0..asymmetries.len()).map(both).collect()
}

#[test]
fn the_loss_is_accurate_for_any_asymmetry() {
    for (c, error) in [(1.0, 0.49), (1.0, 0.51), (-2.0, 0.2), (-2.0, 3.0), (0.5, -40.0)] {
        let printed = (libm::exp(c * error) - c * error - 1.0) / (c * c);
        assert!((loss(c, error) / printed - 1.0).abs() < 1e-14);
        let slope = (loss(c, error + 1e-6) - loss(c, error - 1e-6)) / 2e-6;
        assert!((score(c, error) - slope).abs() < 1e-7);
    }
    assert_eq!([loss(1e-200, 3.0), loss(-5e-324, 3.0), score(0.0, 3.0)], [4.5, 4.5, 3.0]);
    assert!((loss(1e-9, 3.0) - (4.5 + 4.5e-9)).abs() < 1e-15);
    assert_eq!([loss(1.0, 1e3), loss(1e200, 1e200), loss(-1e200, 1e200)], [f64::INFINITY; 3]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: proptest::test_runner::RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_tuned_sums_equal_the_formula(
        seed: u64,
        size in 1_usize..700,
        outlier in prop::sample::select(&[0.0, 7.99, -7.99, 8.5, -30.0, 400.0, 1e6][..]),
    ) {
        let mut sample = normals(seed, size);
        sample[seed as usize % size] = outlier;
        let together = estimates(&ASYMMETRIES, &sample, false);
        for (c, found) in ASYMMETRIES.into_iter().zip(together) {
            let expected = plain_innate(c, &sample);
            let tolerance = 2e-13 * (1.0 + outlier.abs());
            prop_assert!((found[0] - expected).abs() < tolerance, "{c}: {found:?} {expected}");
            prop_assert!((innate(c, &sample) - expected).abs() < tolerance, "{c}");
            prop_assert_eq!(found, simd::without(|| estimates(&[c], &sample, true))[0]);
        }
    }

    #[test]
    fn the_innate_estimate_minimizes_the_loss(seed: u64, c in -3.0..3.0_f64) {
        let sample = normals(seed, 50);
        let best = innate(c, &sample);
        let total = |forecast: f64| sample.iter().map(|x| loss(c, x - forecast)).sum::<f64>();
        prop_assert!(total(best) < total(best + 1e-5).min(total(best - 1e-5)));
    }
}

#[test]
fn the_likelihood_estimators_and_jarque_bera_equal_their_formulas() {
    let standardized: Vec<f64> = normals(1, 333).iter().map(|z| z + 0.2 * z * z).collect();
    let mut summary = Summary::with_shape(5.0, 2.0, &[-0.7]);
    summary.add(&standardized);
    let sample: Vec<f64> = standardized.iter().map(|z| 5.0 + 2.0 * z).collect();
    let about = |centre: f64, power| mean(sample.iter().map(|x| (x - centre).powi(power)));
    let average = about(0.0, 1);
    let variance = about(average, 2);
    let expected = [
        (Estimator::Innate, plain_innate(-0.7, &sample)),
        (Estimator::Likelihood, average - 0.35 * variance),
        (Estimator::KnownVariance, average - 0.35 * 4.0),
        (Estimator::KnownMean, 5.0 - 0.35 * about(5.0, 2)),
    ];
    for (estimator, expected) in expected {
        assert!((estimator.estimate(&summary, 0) - expected).abs() < 1e-12, "{estimator:?}");
    }
    let skewness = about(average, 3) / libm::pow(variance, 1.5);
    let excess = about(average, 4) / (variance * variance) - 3.0;
    let statistic = 333.0 / 6.0 * (skewness * skewness + excess * excess / 4.0);
    assert!((summary.jarque_bera().unwrap() / statistic - 1.0).abs() < 1e-12);
    assert_eq!(Summary::new(0.0, 1.0, &[]).jarque_bera(), None);
}

#[test]
fn a_sample_that_is_empty_or_holds_nan_gives_nan() {
    for c in ASYMMETRIES {
        assert!(innate(c, &[]).is_nan() && innate(c, &[1.0, f64::NAN]).is_nan(), "{c}");
        assert!((innate(c, &[3.0; 5]) - 3.0).abs() < 1e-15);
    }
}

#[test]
fn losses_in_bulk_have_the_bits_of_single_ones() {
    let mut errors = normals(4, 100);
    errors[3..9].copy_from_slice(&[0.5, -0.5, 0.0, 1e300, f64::INFINITY, f64::NEG_INFINITY]);
    for c in ASYMMETRIES {
        let mut losses = errors.clone();
        to_losses(c, &mut losses);
        for (&error, found) in errors.iter().zip(losses) {
            let single = loss(c, error);
            assert!(found.to_bits() == single.to_bits() || (found.is_nan() && single.is_nan()));
        }
    }
}
