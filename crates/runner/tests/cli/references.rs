//! Stored results that differ from their papers, against independent versions in Python.
//!
//! The scripts are in `scripts/fixtures`. `runner check` ties the stored results to the code, so
//! these tests need no data.

use crate::workspace::{Row, in_repository, number, read_rows};

/// The rows of a fixture, of which there must be `count`.
fn fixture(name: &str, count: usize) -> Vec<Row> {
    let rows = read_rows(&in_repository(&format!("crates/runner/tests/fixtures/{name}.csv")));
    assert_eq!(rows.len(), count);
    rows
}

fn value(row: &Row) -> f64 {
    row["value"].parse().unwrap()
}

/// The stored counterpart of a fixture's row. An empty field is an axis that its experiment lacks.
fn stored(row: &Row) -> f64 {
    let file = if row["statistic"].starts_with("bandwidth") { "details" } else { "cells" };
    let rows = read_rows(&in_repository(&format!("results/{}/{file}.csv", row["experiment"])));
    let place: Vec<_> = row
        .iter()
        .filter(|(key, field)| {
            !["experiment", "value"].contains(&key.as_str()) && !field.is_empty()
        })
        .map(|(key, field)| format!("{key}={field}"))
        .collect();
    number(&rows, &place.join(" "), "value")
}

#[track_caller]
fn assert_within(row: &Row, tolerance: f64) {
    let ours = stored(row);
    assert!((ours - value(row)).abs() <= tolerance, "stored {ours}, against {row:?}");
}

#[test]
fn the_inflation_forecasts_equal_numpy_under_every_timing() {
    for row in fixture("inflation", 190) {
        assert_within(&row, 1e-9);
    }
}

#[test]
fn three_forecasts_corrected_together_agree_with_scipy() {
    for row in fixture("corrected-three", 16) {
        let share = match row["method"].as_str() {
            "raw_har" => 1e-7,
            "raw_garch" | "raw_mean" => 1e-6,
            // At a few origins the two searches for ARFIMA end at different minima.
            _ => 1e-4,
        };
        assert_within(&row, share * value(&row));
    }
}

#[test]
fn local_volatility_forecasts_agree_with_scipy_at_the_stored_bandwidths() {
    for row in fixture("local-volatility", 22) {
        let study = row["experiment"].strip_prefix("oh-patton-2024-").unwrap();
        match (study, row["method"].as_str(), row["statistic"].as_str()) {
            // If these move, the fixture has to be made again.
            (_, _, "bandwidth" | "bandwidth_2") => assert_within(&row, 1e-8),
            ("har", _, "gw") => assert_within(&row, 1e-5),
            ("har", _, _) | ("garch", "non_local", _) => assert_within(&row, 1e-6),
            // The weighted likelihood has several maxima, and at a few origins the searches end
            // at different ones. The printed statistic is 0.7 away.
            ("garch", _, "gw") => assert_within(&row, 0.05),
            ("garch", _, _) => assert_within(&row, 3e-4),
            // The two round the kink of FZ0 in their own ways.
            ("tail-risk", "non_local", _) => assert_within(&row, 1e-4),
            // With some ten returns in the weighted tail the loss has many minima, and the two
            // searches start differently. The printed statistic is 3 away.
            ("tail-risk", _, "gw") => assert_within(&row, 0.3),
            ("tail-risk", _, "mean_loss") => assert_within(&row, 0.01),
            other => panic!("no tolerance for {other:?}"),
        }
    }
}

#[test]
fn table_s4_compares_with_the_forecasts_of_table_3() {
    let [table3, table_s4] = ["tail-risk", "tableS4"]
        .map(|name| read_rows(&in_repository(&format!("results/oh-patton-2024-{name}/cells.csv"))));
    let losses: Vec<_> = table3.iter().filter(|row| row["statistic"] == "mean_loss").collect();
    assert_eq!(losses.len(), 10);
    for row in losses {
        let place = format!("model=garch-edf method={} statistic=mean_loss", row["method"]);
        assert_eq!(number(&table_s4, &place, "value"), value(row), "its bandwidths are stale");
    }
}

#[test]
fn jarque_bera_at_a_million_observations_is_near_its_noncentral_limit() {
    let rows = read_rows(&in_repository("results/hansen-dumitrescu-2020-table3/cells.csv"));
    // The powers are SciPy's `ncx2.sf(5.991465, 2, 1.5 * d**3)`.
    for (d, power) in [(0.8, 11.233), (1.0, 17.834), (1.5, 50.894)] {
        for (statistic, limit) in [("mean", 2.0 + 1.5 * d * d * d), ("power_percent", power)] {
            let place = format!("n=1000000 d={d} statistic={statistic}");
            let ours = |column| number(&rows, &place, column);
            assert!((ours("value") - limit).abs() < 3.0 * ours("mcse"), "{place}");
        }
    }
}
