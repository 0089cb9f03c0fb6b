//! The stored results of the built-ins that are written as equations, against closed forms and NumPy.

use crate::workspace::{Row, in_repository, number, read_rows};

fn stored(name: &str) -> Vec<Row> {
    read_rows(&in_repository(&format!("results/{name}/cells.csv")))
}

/// The number in a column, or NaN if the table has no such axis.
fn field(row: &Row, column: &str) -> f64 {
    row.get(column).map_or(f64::NAN, |text| text.parse().unwrap())
}

/// Requires each row of a fixture to be within noise of the stored value at `place` and the row's `keys`.
#[track_caller]
fn assert_agrees(name: &str, place: &str, (fixture, count): (&str, usize), keys: &[&str]) {
    let ours = stored(name);
    let theirs = read_rows(&in_repository(&format!("crates/runner/tests/fixtures/{fixture}.csv")));
    assert_eq!(theirs.len(), count);
    for row in theirs {
        let levels: String = keys.iter().map(|key| format!(" {key}={}", row[*key])).collect();
        let [value, error] =
            ["value", "mcse"].map(|key| number(&ours, &[place, &levels].concat(), key));
        let gap = (value - field(&row, "value")) / error.hypot(field(&row, "mcse"));
        assert!(gap.abs() < 4.0, "{levels}: {gap}");
    }
}

#[test]
fn the_size_of_the_diebold_mariano_test_agrees_with_numpy_where_it_differs_from_the_paper_too() {
    let (name, keys) = ("diebold-mariano-1995-table4", ["T", "rho", "errors", "theta"]);
    assert_agrees(name, "statistic=dm_plain_reject", ("equal-accuracy", 72), &keys);
}

#[test]
fn the_rolling_scheme_of_the_nested_design_agrees_with_numpy() {
    let place = "scheme=rolling method=regression";
    assert_agrees("nested-size-power", place, ("nested", 24), &["slope", "P", "statistic"]);
}

/// The weight that a row's method gives to period `t` of `size`, up to a factor.
fn weight(row: &Row, method: &str, t: f64, size: f64) -> f64 {
    let [b, lambda, gamma] = ["b", "lambda", "gamma"].map(|axis| field(row, axis));
    let (after, window) = (size * (1.0 - b), |length: f64| f64::from(t > size - length.round()));
    match method {
        "equal" => 1.0,
        "opt_weights" if t <= b * size => 1.0,
        "opt_weights" => 1.0 + size * b * lambda * lambda,
        "post_break" => window(after),
        "opt_window" => window(after / (1.0 - 1.0 / (2.0 * lambda * lambda * after))),
        "avew" => {
            let lengths = (1..=size as u32).map(f64::from).filter(|length| 20.0 * length >= size);
            lengths.map(|length| window(length) / length).sum()
        }
        "exps" => libm::pow(0.95, size - t),
        "opt_weights_cont" => libm::pow(gamma, size - t),
        "robust_0_1" if t == size => libm::log(size),
        "robust_0_1" => -libm::log(1.0 - t / size),
        "robust_75_98" if t / size < 0.75 => 0.0,
        "robust_75_98" => -libm::log((1.0 - (t / size).min(0.98)) / 0.25),
        other => panic!("no weights for {other}"),
    }
}

/// The outcome's own variance, the variance of the weighted mean of the noise, and what the moves
/// of the mean add: each counts by the square of the weight that lies before it.
fn mean_squared_error(row: &Row, method: &str) -> f64 {
    let size = row.get("T").map_or(100.0, |_| field(row, "T"));
    let weights = Vec::from_iter((1..=size as u32).map(|t| weight(row, method, t.into(), size)));
    let total: f64 = weights.iter().sum();
    let noise: f64 = weights.iter().map(|own| (own / total).powi(2)).sum();
    let before = |periods: usize| (weights[..periods].iter().sum::<f64>() / total).powi(2);
    let moves = match field(row, "gamma") {
        gamma if gamma.is_nan() => {
            field(row, "lambda").powi(2) * before((field(row, "b") * size) as usize)
        }
        gamma => (1.0 - gamma).powi(2) / gamma * (1..=weights.len()).map(before).sum::<f64>(),
    };
    1.0 + noise + moves
}

#[test]
fn weighted_means_under_breaks_and_drift_have_their_closed_form_losses() {
    for (table, count) in [(1, 30), (2, 48), (3, 72)] {
        let mut rows = stored(&format!("pesaran-pick-pranovich-2013-table{table}"));
        rows.retain(|row| row["statistic"] == "loss_ratio" && row["method"] != "equal");
        assert_eq!(rows.len(), count);
        for row in rows {
            let exact =
                mean_squared_error(&row, &row["method"]) / mean_squared_error(&row, "equal");
            let gap = (field(&row, "value") - exact) / field(&row, "mcse");
            assert!(gap.abs() < 4.0, "{row:?}: {exact}");
        }
    }
}
