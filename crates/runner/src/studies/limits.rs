//! Limits on the product of an experiment's sizes, each of which may be within its own.

use crate::error::Result;
use crate::experiment::Experiment;
use harness::Layout;

/// The most numbers that one replication of one cell yields. A chunk of them is 320 MB.
const MOST_IN_A_CELL: u64 = 200_000;
/// The most over all cells.
const MOST_IN_A_SWEEP: u64 = 2_000_000;
/// The most over all cells and origins, where every one is kept. They are 2 GB.
const MOST_KEPT: u64 = 250_000_000;

/// Refuses an experiment that would be too large if every cell were like this one. So the first
/// cell that is read can tell, before the others take time and memory.
pub(super) fn check(experiment: &Experiment, layout: &Layout) -> Result<()> {
    let (cells, each) = (experiment.sweep.cells() as u64, layout.draws.len() as u64);
    let origins = layout.fixed_count.unwrap_or(1);
    let (factors, product, most) = match () {
        _ if each > MOST_IN_A_CELL => (String::new(), each, MOST_IN_A_CELL),
        _ if each * cells > MOST_IN_A_SWEEP => {
            (format!(", so {cells} cells yield {}", each * cells), each * cells, MOST_IN_A_SWEEP)
        }
        _ => {
            let all = (each * cells).saturating_mul(origins);
            (format!(", so {cells} cells at {origins} origins yield {all}"), all, MOST_KEPT)
        }
    };
    if product <= most {
        return Ok(());
    }
    Err(experiment.root().error(format!(
        "the methods and their profiles yield {each} numbers in a cell{factors}, above the limit of {most}; take fewer cells, methods or points, or split the experiment"
    )))
}
