//! How a run is followed, and how it ends.

use super::probe::Probe;
use crate::{Results, StudyError};
use std::io;
use std::ops::Range;

/// Why a run ended without an outcome.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The study gave up.
    #[error("{0}")]
    Study(#[from] StudyError),
    /// The chunk store, or another file, could not be read or written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Follows a run, and can stop it. Work is measured in the layouts' costs.
pub trait Progress: Sync {
    /// This much work lies ahead.
    fn begin(&self, _work: f64) {}
    /// This much more is done.
    fn advance(&self, _work: f64) {}
    /// Whether to start no more chunks.
    fn stopped(&self) -> bool {
        false
    }
}

impl Progress for () {}

/// What a run produced.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The results of the replications that are done.
    pub results: Results,
    /// For each cell, the replications asked for.
    pub counts: Vec<u64>,
    /// For each cell, the runs of replications that are not done.
    pub missing: Vec<Vec<Range<u64>>>,
    /// The digests of a few chunks, for a later spot check.
    pub probes: Vec<Probe>,
    /// The replications, summed over cells, that this run computed.
    pub computed: u64,
    /// The bytes of the store that were torn or corrupt.
    pub damaged: u64,
}

impl Outcome {
    /// The replications, summed over cells, that are done.
    pub fn done(&self) -> u64 {
        let missing = self.missing.iter().flatten().map(|gap| gap.end - gap.start);
        self.counts.iter().sum::<u64>() - missing.sum::<u64>()
    }

    /// Whether every replication asked for is done.
    pub fn is_complete(&self) -> bool {
        self.missing.iter().all(Vec::is_empty)
    }
}
