//! What must hold for any input.

use crate::{normals, rng, slices};
use evaluation::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The p-value of every test, where it can be run.
fn p_values(differences: &[f64], state: &[f64], lags: usize) -> Vec<Option<f64>> {
    let two_sided = |test: Result<MeanTest, Error>| Some(test.ok()?.p_value(Alternative::TwoSided));
    let zeros = vec![0.0; differences.len()];
    let in_set = |rule| {
        let set = confidence_set(&[differences, &zeros], rule, lags as f64, 64, &mut rng(1));
        set.ok().map(|set| set.p_values[0].min(set.p_values[1]))
    };
    let superiority = conditional_superiority(&[differences], state, None, lags, 64, &mut rng(1));
    vec![
        two_sided(diebold_mariano(differences, lags, Correction::None)),
        two_sided(diebold_mariano(differences, lags, Correction::HarveyLeybourneNewbold)),
        two_sided(fixed_smoothing(differences, Smoothing::Bartlett(Some(lags)))),
        two_sided(fixed_smoothing(differences, Smoothing::Daniell(Some(lags)))),
        two_sided(giacomini_white(differences, lags)),
        two_sided(state_regression(differences, state, lags).map(|fit| fit.slope)),
        conditional_ability(differences, &[state], lags).ok().map(|test| test.p_value),
        superiority.ok().map(|test| test.p_value),
        in_set(Elimination::Range),
        in_set(Elimination::Max),
    ]
}

fn awkward_number() -> impl Strategy<Value = f64> {
    prop_oneof![40 => -2.0..2.0, 40 => Just(0.0), 20 => Just(1.0), 1 => proptest::num::f64::ANY]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn units_do_not_matter(seed: u64, count in 30..90_usize, lags in 1..6_usize, power in -30..30) {
        let (differences, state) = (normals(seed, count), normals(!seed, count));
        let scaled: Vec<f64> = differences.iter().map(|d| d * 10_f64.powi(power)).collect();
        let moved: Vec<f64> = state.iter().map(|s| (s + 50.0) / 10_f64.powi(power)).collect();
        let pairs = p_values(&differences, &state, lags).into_iter().zip(p_values(&scaled, &moved, lags));
        for (before, after) in pairs {
            prop_assert!((before.unwrap() - after.unwrap()).abs() < 1e-9);
        }
    }

    #[test]
    fn vector_instructions_do_not_matter(seed: u64, count in 30..90_usize) {
        let run = || p_values(&normals(seed, count), &normals(!seed, count), 3);
        prop_assert_eq!(run(), numerics::simd::without(run));
    }

    #[test]
    fn any_input_gives_a_probability_or_an_error(
        pairs in prop::collection::vec((awkward_number(), awkward_number()), 0..40),
        lags in prop_oneof![9 => 0..8_usize, 1 => Just(usize::MAX)],
    ) {
        let (differences, state): (Vec<f64>, Vec<f64>) = pairs.into_iter().unzip();
        for p_value in p_values(&differences, &state, lags).into_iter().flatten() {
            prop_assert!((0.0..=1.0).contains(&p_value), "{p_value}");
        }
        if let Ok(curve) = smoothed_difference(&differences, &state, None, lags, 11) {
            prop_assert!(curve.points.iter().all(|point| point.standard_error.is_finite()));
        }
        if let Ok(windows) = rolling(&differences, &state, 9, lags) {
            prop_assert_eq!(windows.len() + 8, state.len());
        }
    }

    #[test]
    fn the_confidence_set_ignores_the_order_of_methods(seed: u32, methods in 2..12_u64, turn in 1..12_usize) {
        let mut losses: Vec<Vec<f64>> = (0..methods).map(|k| normals(u64::from(seed) + k, 40)).collect();
        for rule in [Elimination::Range, Elimination::Max] {
            let run = |losses: &[Vec<f64>]| confidence_set(&slices(losses), rule, 3.0, 99, &mut rng(1));
            let mut before = run(&losses).unwrap().p_values;
            before.rotate_left(turn % losses.len());
            losses.rotate_left(turn % before.len());
            prop_assert_eq!(before, run(&losses).unwrap().p_values);
        }
    }
}
