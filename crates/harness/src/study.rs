//! What the engine needs from a study.

use crate::{Draws, Layout, Record, Results, Sheet, Summary, Totals};
use std::ops::Range;

/// Why a study cannot go on. A failed replication is not an error: its draws are left NaN.
pub type StudyError = Box<dyn std::error::Error + Send + Sync>;

/// Fills in the draws of a range of replications, for each of the cells that it was prepared for.
pub type Simulator<'a> =
    Box<dyn Fn(Range<u64>, &mut [Draws]) -> Result<(), StudyError> + Send + Sync + 'a>;

/// A computation that is repeated for each cell of a sweep. Cells are known by their index.
///
/// A cell's draws must depend on that cell and the replication alone, never on which other cells
/// are simulated beside it. They may depend on earlier replications of the same chunk.
pub trait Study: Sync {
    /// What a cell's replications yield and how they are divided.
    fn layout(&self, cell: usize) -> Layout;

    /// Gets ready to simulate some cells of one group. The simulator is called for many chunks,
    /// from many threads, and is then dropped, so anything large belongs here.
    fn prepare(&self, cells: &[usize]) -> Result<Simulator<'_>, StudyError>;

    /// As [`Study::prepare`] for a spot check of one cell. Whatever takes [`Layout::setup`] to find
    /// may be read from the cell's `stored` details instead.
    fn prepare_again(&self, cell: usize, _stored: &[&Record]) -> Result<Simulator<'_>, StudyError> {
        self.prepare(&[cell])
    }

    /// Turns a cell's totals into results.
    fn summarize(&self, cell: usize, totals: &Totals) -> Result<Summary, StudyError>;

    /// Adds results that draw on several cells.
    fn conclude(&self, _results: &mut Results) {}

    /// Shows what lies behind one replication's draws: its data, its choices, why it failed.
    fn replay(&self, _cell: usize, _replication: u64) -> Result<Vec<Sheet>, StudyError> {
        Ok(Vec::new())
    }
}
