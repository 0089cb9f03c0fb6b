//! Input on which other tools have given a wrong answer, or none.

use crate::{assert_close, normals, rng, slices};
use evaluation::Correction::HarveyLeybourneNewbold;
use evaluation::*;

#[test]
fn a_negative_variance_gets_bartlett_weights_and_keeps_its_horizon() {
    let differences = [3.0, -1.0].repeat(10);
    let test = diebold_mariano(&differences, 2, HarveyLeybourneNewbold).unwrap();
    assert!(test.fell_back);
    // The variance is 4 and the first autocovariance -3.8, which has the weight 1/2.
    assert_close(test.statistic, (18.0 * 19.0 / 20.0 / 0.2_f64).sqrt());
    assert!(!diebold_mariano(&differences, 1, HarveyLeybourneNewbold).unwrap().fell_back);
}

#[test]
fn errors_times_a_ten_thousandth_give_the_same_statistic() {
    let statistic = |scale: f64| {
        let pairs = normals(1, 80).into_iter().zip(normals(2, 80));
        let differences: Vec<f64> =
            pairs.map(|(a, b)| (scale * a).powi(2) - (scale * b).powi(2)).collect();
        diebold_mariano(&differences, 3, HarveyLeybourneNewbold).unwrap().statistic
    };
    assert_close(statistic(1e-4), statistic(1.0));
}

#[test]
fn identical_methods_tie_in_the_confidence_set() {
    let poor: Vec<f64> = normals(2, 90).iter().map(|loss| loss + 0.3).collect();
    let losses = [normals(1, 90), poor.clone(), normals(1, 90), poor];
    for rule in [Elimination::Range, Elimination::Max] {
        let run = |losses| confidence_set(&slices(losses), rule, 3.0, 500, &mut rng(1)).unwrap();
        let (set, pair) = (run(&losses), run(&losses[..2]));
        assert_eq!(set.ties, [(2, 0), (3, 1)]);
        assert_eq!(set.p_values, pair.p_values.repeat(2));
    }
    let twins = confidence_set(&[&losses[0], &losses[2]], Elimination::Max, 3.0, 50, &mut rng(1));
    assert_eq!(twins.unwrap().p_values, [1.0, 1.0]);
}

#[test]
fn one_row_is_refused_by_the_confidence_set() {
    let error = confidence_set(&[&[1.0], &[2.0]], Elimination::Range, 1.0, 100, &mut rng(1));
    let message = error.unwrap_err().to_string();
    assert_eq!(message, "it needs at least 2 forecasts of each method and has 1");
}

#[test]
fn a_method_worse_by_a_constant_is_dropped() {
    for rule in [Elimination::Range, Elimination::Max] {
        let set = confidence_set(&[&[2.0; 8], &[1.0; 8]], rule, 2.0, 100, &mut rng(1)).unwrap();
        assert_eq!(set.p_values, [0.0, 1.0]);
    }
}

#[test]
fn constants_and_gaps_are_named() {
    let (constant, varying) = ([0.1; 30], normals(1, 30));
    assert_eq!(diebold_mariano(&constant, 1, Correction::None), Err(Error::NoVariance));
    assert_eq!(state_regression(&varying, &constant, 2), Err(Error::Collinear));
    assert_eq!(conditional_ability(&varying, &[&varying, &varying], 1), Err(Error::Collinear));
    let error = giacomini_white(&[1.0, f64::INFINITY, 2.0], 0).unwrap_err();
    assert!(error.to_string().starts_with("value 2 is inf"));
    let error = rolling(&varying, &varying[1..], 10, 1).unwrap_err();
    assert_eq!(error, Error::Lengths { expected: 30, found: 29 });
}

#[test]
fn a_huge_loss_leaves_later_windows_alone() {
    let benchmark: Vec<f64> = normals(1, 60).iter().map(|error| error * error).collect();
    let mut losses: Vec<f64> = normals(2, 60).iter().map(|error| error * error).collect();
    let clean = rolling(&losses, &benchmark, 20, 2).unwrap();
    losses[4] = 1e30;
    let spoilt = rolling(&losses, &benchmark, 20, 2).unwrap();
    assert_eq!((clean.len(), &clean[5..]), (41, &spoilt[5..]));
    assert!(spoilt[4].ratio.unwrap() > 1e25);

    let total = |values: &[f64]| values[40..].iter().sum::<f64>();
    assert_close(clean[40].ratio.unwrap(), total(&losses) / total(&benchmark));
    let differences: Vec<f64> = (40..60).map(|t| losses[t] - benchmark[t]).collect();
    assert_eq!(clean[40].test, diebold_mariano(&differences, 2, HarveyLeybourneNewbold).ok());
}

#[test]
fn superiority_takes_a_dummy_state_and_a_repeated_competitor() {
    let state: Vec<f64> = (0..200).map(|t| f64::from(t % 4 == 0)).collect();
    let differences: Vec<f64> = normals(1, 200).iter().zip(&state).map(|(d, s)| d - s).collect();
    let test =
        conditional_superiority(&[&differences, &differences], &state, None, 0, 999, &mut rng(1));
    let test = test.unwrap();
    let within: Vec<f64> = differences.iter().copied().step_by(4).collect();
    assert_close(test.statistic, giacomini_white(&within, 0).unwrap().statistic);
    assert!(test.terms == 2 && test.p_value < 0.01);
}
