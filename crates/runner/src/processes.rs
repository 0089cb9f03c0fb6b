//! Reading `[dgp]`: the time series processes.

mod tvp_var;

use crate::error::{Error, Result};
use crate::experiment::{Node, Place};
use dgp::{InvalidParameter, Process};
use harness::StreamKey;

/// The most periods of a path, presample included.
pub(crate) const MOST_PERIODS: usize = 1_000_000;

/// A path has overflowed at this size, beyond which the variance of a squared error would.
pub(crate) const OVERFLOW: f64 = 1e60;

/// A process and what a study needs to know of it.
pub(crate) struct Simulated {
    pub process: Box<dyn Process>,
    kind: String,
    /// The length of the sample.
    pub size: usize,
    /// Rough CPU seconds for one path.
    pub cost: f64,
    pub warnings: Vec<String>,
    place: Place,
    /// What to change if a path overflows.
    mend: &'static str,
}

/// Reads one kind's table, for a sample of `size` and paths of up to `size + beyond` periods.
type Read = fn(table: &Node, size: usize, beyond: usize) -> Result<Parts>;

struct Parts {
    process: Box<dyn Process>,
    cost: f64,
    warnings: Vec<String>,
    mend: &'static str,
}

const KINDS: &[(&str, Read)] = &[("tvp-var", tvp_var::read)];

impl Simulated {
    /// Reads `[dgp]` for paths that run up to `beyond` periods past the sample.
    pub fn read(table: &Node, beyond: usize) -> Result<Self> {
        let kind = table.need("kind")?;
        let read = kind.choice(KINDS)?;
        let size = table.need("size")?.count(1..=MOST_PERIODS)?;
        let Parts { process, cost, warnings, mend } = read(table, size, beyond)?;
        Ok(Self {
            process,
            kind: kind.string()?,
            size,
            cost,
            warnings,
            place: table.place.clone(),
            mend,
        })
    }

    /// Processes of one kind and size share their random numbers.
    pub fn key(&self, seed: u64) -> StreamKey {
        StreamKey::new(seed, &self.kind, self.size as u64)
    }

    /// Equal for processes with equal keys.
    pub fn group(&self) -> String {
        format!("{} {}", self.kind, self.size)
    }

    /// The error for a path that has passed [`OVERFLOW`].
    pub fn overflow(&self, series: usize, replication: u64) -> Error {
        let (series, mend) = (&self.process.series()[series], self.mend);
        self.place.error(format!("the process overflows: `{series}` passes {OVERFLOW:e} in replication {replication}; {mend}"))
    }
}

/// Places a process's complaint at the key that it names.
fn invalid(table: &Node, problem: InvalidParameter) -> Error {
    table.get(problem.name).unwrap_or(table).error(problem)
}
