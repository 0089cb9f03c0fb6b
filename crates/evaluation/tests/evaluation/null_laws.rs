//! How often tests reject when their null hypotheses hold.

use crate::{normals, rng};
use evaluation::*;

const COUNT: usize = 400;
const SAMPLES: u64 = 4000;

/// Requires a test at 10% to reject that often, given two series of independent normal values.
#[track_caller]
fn assert_nominal_size(p_value: impl Fn(&[f64], &[f64]) -> f64) {
    let rejects = |&seed: &u64| {
        let draws = normals(seed, 2 * COUNT);
        p_value(&draws[..COUNT], &draws[COUNT..]) <= 0.1
    };
    let size = (0..SAMPLES).filter(rejects).count() as f64 / SAMPLES as f64;
    assert!((size - 0.1).abs() < 4.0 * (0.09 / SAMPLES as f64).sqrt(), "{size}");
}

fn sum(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

#[test]
fn a_method_that_adds_only_noise_is_found_better_at_the_nominal_rate() {
    for test in [clark_west, encompassing] {
        assert_nominal_size(|errors, noise| {
            test(&sum(errors, noise), errors, 1).unwrap().p_value(Alternative::Greater)
        });
    }
}

#[test]
fn a_true_conditional_mean_is_rejected_at_the_nominal_rate() {
    assert_nominal_size(|mean, noise| {
        mincer_zarnowitz(&sum(mean, noise), mean, 0).unwrap().p_value
    });
}

#[test]
fn equally_good_methods_fluctuate_too_far_at_the_nominal_rate() {
    let law = FluctuationLaw::simulate(COUNT, 100, 5, 20_000, &mut rng(1 << 40)).unwrap();
    assert_nominal_size(|a, b| {
        let differences: Vec<f64> = a.iter().zip(b).map(|(a, b)| a.abs() - b.abs()).collect();
        law.p_value(fluctuation(&differences, 100, 5).unwrap().statistic)
    });
    let critical = law.critical_value(0.1);
    assert!(law.p_value(critical) > 0.1 && law.p_value(critical.next_up()) <= 0.1);
}

#[test]
fn the_fluctuation_law_of_a_long_sample_is_near_the_papers_table() {
    // Giacomini & Rossi (2010), Table I: two-sided at 5% and 10%, by the window's share.
    for (window, printed) in [(100, [3.393, 3.170]), (300, [3.012, 2.766]), (500, [2.779, 2.500])] {
        let law = FluctuationLaw::simulate(1000, window, 0, 8000, &mut rng(1)).unwrap();
        for (level, printed) in [0.05, 0.1].into_iter().zip(printed) {
            let ours = law.critical_value(level);
            assert!((ours / printed - 1.0).abs() < 0.03, "{ours} against {printed}");
        }
    }
}

#[test]
fn without_its_fallback_a_negative_variance_rejects() {
    let test = diebold_mariano(&[3.0, -1.0].repeat(4), 2, Correction::HarveyLeybourneNewbold);
    let test = test.unwrap().without_fallback();
    let sides = [Alternative::TwoSided, Alternative::Greater, Alternative::Less];
    assert_eq!(sides.map(|side| test.p_value(side)), [0.0, 0.0, 1.0]);
}
