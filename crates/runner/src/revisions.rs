//! The changes that moved values, and the experiments that each one touches.
//!
//! A change that moves values adds one row to [`REVISIONS`], and the same row to the table in
//! `docs/reproducibility.md`. Experiments that no row touches keep their design digests and chunks.

mod written;

use crate::data::series::{Inputs, resting_on_vintages};
use crate::document::Node;
use crate::error::Result;
use crate::experiment::Experiment;
use written::{Written, is};

/// One change that moved values.
#[derive(Debug)]
pub(crate) struct Revision {
    /// One more than the row above. Results record it, so it is never changed or used again.
    pub number: u32,
    /// Whether it only reorders arithmetic. If not, it corrects a wrong result.
    pub rounding: bool,
    /// What changed, as a clause that follows "since then,".
    pub what: &'static str,
    /// Whether it may move the values of a cell, given the name of its study and its design.
    pub touches: fn(&str, &Node) -> bool,
}

/// The rows that touch an experiment by what its data files hold, whatever its design.
const NEWLY_DATED: u32 = 3;
const MISREAD: u32 = 4;

const REVISIONS: &[Revision] = &[
    Revision {
        number: 1,
        rounding: false,
        what: "corrections, combinations and states use the vintage of their origin, and no later one",
        touches: read_later_vintages,
    },
    Revision {
        number: 2,
        rounding: true,
        what: "linear least squares is computed from running sums",
        touches: fits_least_squares,
    },
    Revision {
        number: NEWLY_DATED,
        rounding: true,
        what: "dates are found in more files, and curves are placed at them",
        touches: |_, _| false,
    },
    Revision {
        number: MISREAD,
        rounding: false,
        what: "data files whose dates were missed or misread have their rows in the order of time",
        touches: |_, _| false,
    },
    Revision {
        number: 5,
        rounding: false,
        what: "a GARCH beta that is not identified no longer sways the regret rule",
        touches: fits_garch_by_regret,
    },
    Revision {
        number: 6,
        rounding: true,
        what: "the sums of least squares serve more methods, and those of Gaussian kernels are formed in blocks",
        touches: fits_further_least_squares,
    },
    Revision {
        number: 7,
        rounding: false,
        what: "a rectangular kernel on a state wins its tie with equal weights in a validation",
        touches: validates_a_rectangular_state,
    },
    Revision {
        number: 8,
        rounding: false,
        what: "two methods whose losses differ by rounding alone always tie, and are not tested",
        touches: tests_one_model_in_two_guises,
    },
];

fn fits_garch_by_regret(_: &str, cell: &Node) -> bool {
    Written::all(cell).any(|own| own.has_rule("regret") && own.has_model(&["garch", "garch-edf"]))
}

fn fits_least_squares(study: &str, cell: &Node) -> bool {
    study == "forecast" && Written::all(cell).any(Written::is_least_squares)
}

fn fits_further_least_squares(study: &str, cell: &Node) -> bool {
    let moves = |own: Written| {
        let corrects = own.setting("loss").is_some_and(|loss| is(loss, &["linex"]))
            && own.setting("steps").or(own.setting("estimation")).is_some();
        let iterates = own.has_rule("regret") && own.setting("steps").is_some();
        let is_bare = |model: &Node| {
            model.get("intercept").is_some_and(|own| matches!(own.flag(), Ok(false)))
        };
        let shrinks = own.models().any(|model| is_bare(model) && model.get("penalty").is_some());
        let drifts = own.setting("local").is_some_and(|local| is(local, &["linear"]))
            && own.weights().any(|weight| is(weight, &["exponential"]));
        let kernels = own.weights().filter(|weight| is(weight, &["time"]));
        let tabulates = kernels.clone().count() > 1
            || kernels.filter_map(|own| own.get("kernel")).any(|own| is(own, &["gaussian"]))
            || own.weights().any(|weight| is(weight, &["formula"]));
        let in_lanes = cell.get("dgp").is_some() && (tabulates || own.has_rule("leave-one-out"));
        own.has_model(&["var"])
            || own.is_least_squares()
                && (own.chooses_order() || corrects || iterates || shrinks || drifts || in_lanes)
    };
    study == "forecast" && Written::all(cell).any(moves)
}

fn validates_a_rectangular_state(study: &str, cell: &Node) -> bool {
    let may_tie = |weight: &Node| {
        is(weight, &["state"]) && weight.get("kernel").is_some_and(|own| is(own, &["rectangular"]))
    };
    let moves = |own: Written| {
        own.is_least_squares() && own.has_rule("validation") && own.weights().any(may_tie)
    };
    study == "forecast" && cell.get("dgp").is_some() && Written::all(cell).any(moves)
}

/// These can be another method's very model, and reach its forecasts by other sums.
fn tests_one_model_in_two_guises(study: &str, cell: &Node) -> bool {
    let tested = study == "forecast" && cell.get("data").or(cell.get("tests")).is_some();
    let may_repeat = |own: Written| {
        let asymmetry = own.setting("loss").and_then(|loss| loss.get("c")?.number().ok());
        own.has_model(&["var"])
            || own.chooses_order()
            || own.is_least_squares() && asymmetry == Some(0.0)
    };
    tested && Written::all(cell).any(may_repeat)
}

fn read_later_vintages(study: &str, cell: &Node) -> bool {
    let Some(data) = cell.get("data") else { return false };
    let under = |table, key| cell.get(table).and_then(|own| own.get(key)).into_iter();
    let rests = |table, key, release| {
        let revised = resting_on_vintages(data, release);
        let mut names = under(table, key).flat_map(Node::items);
        names.any(|name| name.text().is_ok_and(|name| revised.contains(&name)))
    };
    let steps = cell.get("postprocess").into_iter().chain(under("forecast", "combine"));
    let mut kinds = steps.flat_map(Node::items).filter_map(|step| step.get("kind")?.text().ok());
    let learns = kinds.any(|kind| ["vafem", "discounted-mse"].contains(&kind));
    match study {
        "forecast" => learns && rests("forecast", "target", 2.0) || rests("tests", "state", 2.0),
        "compare" => {
            learns && rests("compare", "actual", 2.0)
                || rests("compare", "methods", 1.0)
                || rests("tests", "state", 1.0)
        }
        _ => false,
    }
}

/// The revisions that touch some cell of an experiment, oldest first.
pub(crate) fn touching(experiment: &Experiment, inputs: &Inputs) -> Result<Vec<&'static Revision>> {
    let by_data = |row: &Revision| {
        row.number == NEWLY_DATED && inputs.was_undated
            || row.number == MISREAD && inputs.was_misread
    };
    let mut touched: Vec<_> = REVISIONS.iter().map(by_data).collect();
    for cell in 0..experiment.sweep.cells() {
        let design = experiment.cell(cell)?;
        for (touched, revision) in touched.iter_mut().zip(REVISIONS) {
            *touched = *touched || (revision.touches)(experiment.kind.name, &design);
        }
    }
    Ok(REVISIONS.iter().zip(touched).filter_map(|(row, touched)| touched.then_some(row)).collect())
}

#[cfg(test)]
mod tests {
    use super::REVISIONS;
    use crate::document::document;

    #[test]
    fn each_row_touches_the_methods_that_it_moves_and_no_others() {
        let (har, linex) = ("model = { kind = 'har' }", "loss = { kind = 'linex', c = 1 }");
        let ruled = |weight: &str, rule: &str| {
            format!("weights = {{ {weight}, bandwidth = {{ rule = '{rule}' }} }}")
        };
        let (time, state) = ("kind = 'time'", "kind = 'state', kernel = 'rectangular'");
        let drifting = "local = 'linear', weights = { kind = 'exponential' }";
        for (forecast, method, simulated, observed) in [
            (har, "", &[2][..], &[2][..]),
            ("model = { kind = 'har' }, loss = 'qlike'", "", &[], &[]),
            ("model = { kind = 'har', powers = 'automatic' }", drifting, &[], &[]),
            ("model = { kind = 'garch' }", "", &[], &[]),
            ("model = { kind = 'garch' }", &ruled(time, "regret"), &[5], &[5]),
            ("also = { other = { kind = 'garch' } }", &ruled(time, "regret"), &[5], &[5]),
            (har, "model = { kind = 'var' }", &[6], &[6, 8]),
            ("model = { kind = 'ar', order = 2 }", "", &[2], &[2]),
            ("model = { kind = 'ar', order = { rule = 'aic' } }", "", &[2, 6], &[2, 6, 8]),
            (linex, har, &[2], &[2]),
            ("loss = { kind = 'linex', c = 0 }", har, &[2], &[2, 8]),
            (linex, &format!("{har}, steps = 'iterated'"), &[2, 6], &[2, 6]),
            ("model = { kind = 'har', penalty = 1 }", "", &[2], &[2]),
            ("model = { kind = 'har', penalty = 1, intercept = false }", "", &[2, 6], &[2, 6]),
            (har, &format!("steps = 'iterated', {}", ruled(time, "regret")), &[2, 6], &[2, 6]),
            (har, drifting, &[2, 6], &[2, 6]),
            (har, &ruled(time, "leave-one-out"), &[2, 6], &[2]),
            (har, &ruled(time, "regret"), &[2], &[2]),
            (har, &ruled("kind = 'time', kernel = 'gaussian'", "regret"), &[2, 6], &[2]),
            (har, &ruled("kind = 'formula'", "average"), &[2, 6], &[2]),
            (har, &ruled("kind = 'state'", "validation"), &[2], &[2]),
            (har, &ruled(state, "validation"), &[2, 7], &[2]),
        ] {
            for (source, expected) in [("dgp", simulated), ("data", observed)] {
                let text = format!(
                    "{source} = {{}}\nforecast = {{ {forecast} }}\nmethod = [{{ {method} }}]"
                );
                let cell = document(&text, "test").unwrap();
                let rows = REVISIONS.iter().filter(|row| (row.touches)("forecast", &cell));
                assert_eq!(Vec::from_iter(rows.map(|row| row.number)), expected, "{text}");
            }
        }
    }

    #[test]
    fn the_rows_are_numbered_in_order_and_the_manual_lists_them() {
        let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/reproducibility.md");
        let manual = std::fs::read_to_string(manual).unwrap();
        let listed: Vec<_> = manual
            .lines()
            .filter_map(|line| {
                let mut columns = line.split('|').skip(1).map(str::trim);
                Some((columns.next()?.parse::<u32>().ok()?, columns.next()? == "rounding"))
            })
            .collect();
        let rows = REVISIONS.iter().map(|row| (row.number, row.rounding));
        assert_eq!(listed, [(0, false)].into_iter().chain(rows).collect::<Vec<_>>());
        assert!(listed.iter().zip(0..).all(|(row, number)| row.0 == number));
    }
}
