//! What operations return.

use crate::report::Report;
use crate::verdict::Tally;
use harness::Results;
use harness::table::Table;

/// A result's values, and what is said of them.
#[non_exhaustive]
pub struct Output {
    /// The experiment's name.
    pub name: String,
    /// The values: the rows of `cells.csv`, `details.csv` and `curves.csv`, and any further sheets.
    pub results: Results,
    /// Whether every replication that was asked for is among them.
    pub complete: bool,
    /// The experiment's tables, for the writers in [`harness::table`].
    pub tables: Vec<Table>,
    /// How the values compare with those published and with the claims, in a sentence each.
    pub verdicts: Vec<String>,
    /// The same in brief; `None` if nothing is compared.
    pub summary: Option<String>,
    pub(crate) tally: Tally,
    /// What the user should know: of the values, of their presentation, and of the folder.
    pub warnings: Vec<String>,
}

impl Output {
    /// All but the values, which the report borrows. With `printed`, the tables have the published
    /// values below ours.
    pub(super) fn of(report: &Report, printed: bool, mut warnings: Vec<String>) -> Self {
        warnings.extend(report.results.warnings.iter().cloned());
        Self {
            name: report.experiment.name.clone(),
            results: Results::default(),
            complete: report.complete,
            tables: report.tables(printed),
            verdicts: report.judgement.headlines(),
            summary: report.judgement.summary(),
            tally: report.judgement.tally(),
            warnings,
        }
    }
}

/// What a run did to its folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fate {
    /// The result was written.
    Written,
    /// Nothing was computed: the folder holds a larger result, which is the output.
    Kept,
    /// The new chunks were stored, but a complete result stays until they are complete too.
    Withheld,
}

/// What a run into a folder gave.
#[non_exhaustive]
pub struct Run {
    /// The result.
    pub output: Output,
    /// What became of it.
    pub fate: Fate,
    /// The result's folder.
    pub folder: std::path::PathBuf,
    /// What else was done to the folder, in sentences.
    pub notes: Vec<String>,
    /// The replications asked for, summed over the cells.
    pub asked: u64,
    /// Those that are done.
    pub done: u64,
    /// Those that this run computed.
    pub computed: u64,
    /// Whether the cells fix their own counts, which are then forecast origins.
    pub of_origins: bool,
    /// Whether it was cancelled before all was done. The same run goes on from its chunks.
    pub interrupted: bool,
}
