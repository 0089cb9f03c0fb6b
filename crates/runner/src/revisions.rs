//! The changes that moved values, and the experiments that each one touches.
//!
//! A change that moves values adds one row to [`REVISIONS`], and the same row to the table in
//! `docs/reproducibility.md`. Experiments that no row touches keep their design digests and chunks.

use crate::data::series::{Inputs, resting_on_vintages};
use crate::document::Node;
use crate::error::Result;
use crate::experiment::Experiment;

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
];

fn fits_garch_by_regret(_: &str, cell: &Node) -> bool {
    let says = |node: &Node, key, words: &[&str]| {
        node.get(key).is_some_and(|own| own.text().is_ok_and(|own| words.contains(&own)))
    };
    let shared = |key| cell.get("forecast").and_then(|own| own.get(key));
    cell.get("method").into_iter().flat_map(Node::items).any(|method| {
        let weights = method.get("weights").into_iter().flat_map(Node::items);
        let mut settings = weights.flat_map(Node::entries).flatten().map(|(_, own)| own);
        let own = method.get("model");
        let further =
            shared("also").filter(|_| own.is_none()).into_iter().flat_map(Node::entries).flatten();
        let models = own.or(shared("model")).into_iter().chain(further.map(|(_, own)| own));
        settings.any(|setting| says(setting, "rule", &["regret"]))
            && models.flat_map(Node::items).any(|own| says(own, "kind", &["garch", "garch-edf"]))
    })
}

fn fits_least_squares(study: &str, cell: &Node) -> bool {
    let is = |node: &Node, kinds: &[&str]| {
        node.get("kind").unwrap_or(node).text().is_ok_and(|kind| kinds.contains(&kind))
    };
    let mut methods = cell.get("method").into_iter().flat_map(Node::items);
    study == "forecast"
        && methods.any(|method| {
            let setting = |key| method.get(key).or_else(|| cell.get("forecast")?.get(key));
            let also = setting("also").and_then(|own| own.entries().ok()).unwrap_or_default();
            let tables = setting("model").into_iter().chain(also.iter().map(|(_, own)| own));
            let mut models = tables.flat_map(Node::items);
            let loss = setting("estimation").or_else(|| setting("loss"));
            models.any(|own| is(own, &["regression", "ar", "har"]) && own.get("powers").is_none())
                && !loss.is_some_and(|own| is(own, &["qlike"]))
        })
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
