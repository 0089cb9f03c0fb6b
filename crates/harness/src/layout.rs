//! What a cell's replications yield.

use std::ops::Range;

/// The name of a number that each replication yields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Draw {
    /// The method that it belongs to, or nothing.
    pub method: String,
    /// What it measures.
    pub quantity: String,
    /// Whether the method has failed in a replication where this is not finite.
    pub decisive: bool,
}

impl Draw {
    /// A number without which the method has failed, such as its loss.
    pub fn outcome(method: impl Into<String>, quantity: impl Into<String>) -> Self {
        Self { method: method.into(), quantity: quantity.into(), decisive: true }
    }

    /// Any other number, such as a chosen bandwidth.
    pub fn aside(method: impl Into<String>, quantity: impl Into<String>) -> Self {
        Self { decisive: false, ..Self::outcome(method, quantity) }
    }
}

/// What a cell's replications yield and how they are divided. It depends on that cell alone.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Layout {
    /// The numbers that a replication yields.
    pub draws: Vec<Draw>,
    /// The lists of draws whose joint [`crate::Moments`] are kept; `None` keeps the draws themselves.
    pub tallies: Option<Vec<Vec<usize>>>,
    /// The draws that are kept themselves beside the tallies, for their [quantiles](crate::Ordered).
    /// Each takes eight bytes a replication, in memory and in the store.
    pub kept: Vec<usize>,
    /// A number of replications that the cell fixes itself: its forecast origins, or 0 for a closed form.
    pub fixed_count: Option<u64>,
    /// Cells of one group and chunk size are prepared together, so that they can share work.
    pub group: String,
    /// The replications in a chunk. Changing it changes the last digits of the results.
    pub chunk: u64,
    /// Rough CPU seconds for one replication, for progress, shards and sampled checks.
    pub cost: f64,
    /// Rough CPU seconds that [`Study::prepare`] spends on the cell, where that is worth counting.
    pub setup: f64,
}

impl Layout {
    /// The most [`Layout::kept`] values over all cells and replications of a run. They are 400 MB,
    /// and merging and sorting them can take twice as much again.
    pub const MOST_KEPT: u64 = 50_000_000;

    /// A cell of independent replications, of which only moments are kept.
    pub fn sums(draws: Vec<Draw>, tallies: Vec<Vec<usize>>) -> Self {
        Self {
            draws,
            tallies: Some(tallies),
            kept: Vec::new(),
            fixed_count: None,
            group: String::new(),
            chunk: 200,
            cost: 1e-6,
            setup: 0.0,
        }
    }

    /// A cell of `count` steps, such as forecast origins, whose draws are all kept. It is
    /// summarized only when it is complete.
    pub fn series(draws: Vec<Draw>, count: u64) -> Self {
        Self { tallies: None, fixed_count: Some(count), ..Self::sums(draws, Vec::new()) }
    }

    /// A cell with nothing to simulate.
    pub fn closed_form() -> Self {
        Self { fixed_count: Some(0), ..Self::sums(Vec::new(), Vec::new()) }
    }

    /// Sets the group, the chunk size and the cost of a replication.
    pub fn divided(self, group: impl Into<String>, chunk: u64, cost: f64) -> Self {
        Self { group: group.into(), chunk: chunk.max(1), cost, ..self }
    }

    /// Keeps these draws of every replication too.
    pub fn keeping(self, kept: Vec<usize>) -> Self {
        Self { kept, ..self }
    }

    /// The draws of which every value is kept.
    pub(crate) fn columns(&self) -> Vec<usize> {
        if self.tallies.is_some() { self.kept.clone() } else { (0..self.draws.len()).collect() }
    }

    /// Sets the cost of preparing the cell.
    pub fn after_setup(self, setup: f64) -> Self {
        Self { setup, ..self }
    }
}

/// One cell's draws over a range of replications. They start as NaN, which counts as failed.
#[derive(Clone, Debug)]
pub struct Draws {
    first: u64,
    count: usize,
    values: Vec<f64>,
}

impl Draws {
    /// Room for `width` draws in each of the replications.
    pub fn new(replications: Range<u64>, width: usize) -> Self {
        let count = (replications.end - replications.start) as usize;
        Self { first: replications.start, count, values: vec![f64::NAN; count * width] }
    }

    /// The replications.
    pub fn replications(&self) -> Range<u64> {
        self.first..self.first + self.count as u64
    }

    /// Records one draw of one replication.
    #[inline]
    pub fn set(&mut self, replication: u64, draw: usize, value: f64) {
        let row = (replication - self.first) as usize;
        self.column_mut(draw)[row] = value;
    }

    /// One draw of every replication.
    #[inline]
    pub fn column(&self, draw: usize) -> &[f64] {
        &self.values[draw * self.count..][..self.count]
    }

    /// One draw of every replication, to be filled in.
    #[inline]
    pub fn column_mut(&mut self, draw: usize) -> &mut [f64] {
        &mut self.values[draw * self.count..][..self.count]
    }
}
