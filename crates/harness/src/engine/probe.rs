//! Spot checks: the digests of a few chunks, which can be recomputed without the rest.

use crate::{Layout, Totals};
use serde::{Deserialize, Serialize};

const PROBES: u64 = 8;

/// The digest of one chunk of one cell.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Probe {
    /// The cell's index in the sweep.
    pub cell: usize,
    /// The chunk's first replication.
    pub first: u64,
    /// The chunk's number of replications.
    pub count: u64,
    /// The SHA-256 digest of the chunk as it is stored.
    pub digest: String,
    /// The sum of the sizes of the chunk's numbers, for comparison within a tolerance.
    pub fingerprint: f64,
}

impl Probe {
    pub(super) fn of(cell: usize, first: u64, totals: &Totals) -> Self {
        let (digest, fingerprint) = (crate::digest(&totals.encode()), totals.fingerprint());
        Self { cell, first, count: totals.count, digest, fingerprint }
    }
}

/// Cells and chunks spread evenly from the first chunk of the first cell to the last of the last.
pub(super) fn places(layouts: &[Layout], counts: &[u64]) -> impl Iterator<Item = (usize, u64)> {
    let cells: Vec<_> = (0..counts.len()).filter(|&cell| counts[cell] > 0).collect();
    (0..PROBES).filter_map(move |step| {
        let among = |count: u64| count.saturating_sub(1) * step / (PROBES - 1);
        let cell = *cells.get(among(cells.len() as u64) as usize)?;
        Some((cell, among(counts[cell].div_ceil(layouts[cell].chunk))))
    })
}
