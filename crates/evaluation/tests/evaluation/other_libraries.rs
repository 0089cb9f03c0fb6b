//! Fixtures written by `scripts/fixtures/diebold_mariano.R` and `forecast_tests.py`.

use crate::{assert_close, rng, slices};
use evaluation::*;
use serde_json::Value;

const REGRESSIONS: &str = include_str!("../fixtures/regressions.json");

fn parse(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn items(value: &Value) -> &[Value] {
    value.as_array().filter(|items| !items.is_empty()).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn numbers(value: &Value) -> Vec<f64> {
    items(value).iter().map(number).collect()
}

/// Two simulated probabilities agree within four standard errors of their gap.
#[track_caller]
fn assert_same_probability(ours: f64, our_draws: usize, theirs: f64, their_draws: usize) {
    let variance = theirs * (1.0 - theirs) * (1.0 / our_draws as f64 + 1.0 / their_draws as f64);
    assert!((ours - theirs).abs() <= 4.0 * variance.sqrt(), "{ours} against {theirs}");
}

#[test]
fn diebold_mariano_equals_r() {
    for case in items(&parse(include_str!("../fixtures/diebold_mariano.json"))["cases"]) {
        let (differences, h) = (numbers(&case["differences"]), number(&case["horizon"]));
        let run = |correction| diebold_mariano(&differences, h as usize, correction).unwrap();
        let test = run(Correction::HarveyLeybourneNewbold);
        assert_close(test.statistic, number(&case["statistic"]));
        assert_eq!(test.fell_back, case["bartlett"]);
        let sides = [Alternative::TwoSided, Alternative::Less, Alternative::Greater];
        for (side, theirs) in sides.into_iter().zip(numbers(&case["p_values"])) {
            assert_close(test.p_value(side), theirs);
        }
        let n = differences.len() as f64;
        let factor = ((n + 1.0 - 2.0 * h + h * (h - 1.0) / n) / n).sqrt();
        assert_close(run(Correction::None).statistic * factor, test.statistic);
    }
}

#[test]
fn newey_west_errors_equal_statsmodels() {
    let fixture = parse(REGRESSIONS);
    let (differences, state) = (numbers(&fixture["differences"]), numbers(&fixture["state"]));
    let agree = |test: MeanTest, theirs: &Value| {
        assert_close(test.estimate, number(&theirs[0]));
        assert_close(test.standard_error, number(&theirs[1]));
        assert_close(test.p_value(Alternative::TwoSided), number(&theirs[2]));
    };
    for case in items(&fixture["newey_west"]) {
        let lags = number(&case["lags"]) as usize;
        agree(giacomini_white(&differences, lags).unwrap(), &case["mean"]);
        let regression = state_regression(&differences, &state, lags).unwrap();
        agree(regression.intercept, &case["regression"][0]);
        agree(regression.slope, &case["regression"][1]);
    }
}

#[test]
fn fixed_smoothing_equals_statsmodels_and_the_fft() {
    let fixture = parse(REGRESSIONS);
    let run = |smoothing| fixed_smoothing(&numbers(&fixture["differences"]), smoothing).unwrap();
    assert_close(run(Smoothing::Bartlett(None)).statistic, number(&fixture["bartlett"]));
    let daniell = run(Smoothing::Daniell(None));
    assert_close(daniell.statistic, number(&fixture["daniell"][0]));
    assert_close(daniell.p_value(Alternative::TwoSided), number(&fixture["daniell"][1]));
}

#[test]
fn the_conditional_test_equals_statsmodels() {
    let fixture = parse(REGRESSIONS);
    let differences = numbers(&fixture["differences"]);
    for case in items(&fixture["conditional"]) {
        let horizon = number(&case["horizon"]) as usize;
        let known = &differences[..differences.len() - horizon];
        let test = conditional_ability(&differences[horizon..], &[known], horizon).unwrap();
        assert_close(test.statistic, number(&case["statistic"]));
        assert_close(test.p_value, number(&case["p_value"]));
        assert_close(test.share_better, number(&case["share_better"]));
    }
}

#[test]
fn the_smoothed_difference_equals_statsmodels() {
    let fixture = parse(REGRESSIONS);
    let (differences, state) = (numbers(&fixture["differences"]), numbers(&fixture["state"]));
    let theirs = numbers(&fixture["smoothed"]);
    let curve = smoothed_difference(&differences, &state, Some(0.6), 4, 11).unwrap();
    let point = curve.points.iter().find(|point| (point.state - theirs[0]).abs() < 1e-9).unwrap();
    assert_close(point.difference, theirs[1]);
    assert_close(point.standard_error, theirs[2]);
}

#[test]
fn conditional_superiority_agrees_with_numpy() {
    let fixture = parse(REGRESSIONS);
    let close = numbers(&fixture["differences"]).iter().map(|d| d + 0.7).collect();
    let differences = [close, numbers(&fixture["rival"])];
    let (state, theirs) = (numbers(&fixture["state"]), &fixture["superiority"]);
    let test = conditional_superiority(&slices(&differences), &state, None, 4, 50_000, &mut rng(1));
    let test = test.unwrap();
    assert_close(test.statistic, number(&theirs["statistic"]));
    assert_same_probability(test.p_value, 50_000, number(&theirs["p_value"]), 200_000);
}

#[test]
fn the_confidence_set_agrees_with_arch() {
    let fixture = parse(include_str!("../fixtures/confidence_set.json"));
    let losses: Vec<Vec<f64>> = items(&fixture["losses"]).iter().map(numbers).collect();
    let block = number(&fixture["block"]);
    for (name, rule) in [("r", Elimination::Range), ("max", Elimination::Max)] {
        let set = confidence_set(&slices(&losses), rule, block, 50_000, &mut rng(1)).unwrap();
        for (ours, theirs) in set.p_values.iter().zip(numbers(&fixture["on_many"][name])) {
            assert_same_probability(*ours, 50_000, theirs, 100_000);
        }
    }
}

#[test]
fn the_description_equals_scipy_and_statsmodels() {
    let fixture = parse(REGRESSIONS);
    let ours = describe(&numbers(&fixture["differences"]), 5).unwrap();
    let (normality, serial) = (ours.jarque_bera, ours.ljung_box[4]);
    let values = [
        [ours.minimum, ours.median, ours.maximum, ours.mean],
        [ours.standard_deviation, ours.skewness, ours.kurtosis, normality.statistic],
        [normality.p_value, ours.autocorrelations[4], serial.statistic, serial.p_value],
    ];
    for (index, ours) in values.as_flattened().iter().enumerate() {
        assert_close(*ours, number(&fixture["description"][index]));
    }
}

#[test]
fn the_tests_of_outcomes_and_forecasts_equal_statsmodels() {
    let fixture = parse(include_str!("../fixtures/forecasts.json"));
    let [outcomes, small, large] = ["outcomes", "small", "large"].map(|key| numbers(&fixture[key]));
    let errors = |made: &[f64]| outcomes.iter().zip(made).map(|(y, f)| y - f).collect::<Vec<_>>();
    let (base, own) = (errors(&small), errors(&large));
    let differences: Vec<f64> = own.iter().zip(&base).map(|(a, b)| a * a - b * b).collect();
    for case in items(&fixture["cases"]) {
        let agree = |key: &str, ours: &[f64]| {
            assert_eq!(ours.len(), items(&case[key]).len());
            ours.iter().zip(numbers(&case[key])).for_each(|(a, b)| assert_close(*a, b));
        };
        let horizon = number(&case["horizon"]) as usize;
        let one_sided = |test: MeanTest| [test.statistic, test.p_value(Alternative::Greater)];
        agree("clark_west", &one_sided(clark_west(&own, &base, horizon).unwrap()));
        agree("encompassing", &one_sided(encompassing(&own, &base, horizon).unwrap()));
        let line = mincer_zarnowitz(&outcomes, &large, horizon - 1).unwrap();
        agree("mincer_zarnowitz", &[line.intercept, line.slope, line.statistic, line.p_value]);
        let test = fluctuation(&differences, number(&fixture["window"]) as usize, horizon - 1);
        agree("fluctuation", &test.unwrap().path);
    }
}
