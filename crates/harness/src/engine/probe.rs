//! Spot checks: the digests of a few chunks, which can be recomputed without the rest.

use super::Engine;
use crate::{Layout, Results, StudyError, Totals};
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

impl Engine<'_> {
    /// Computes a probe's chunk again. `stored` are the results that it belongs to.
    ///
    /// # Errors
    ///
    /// If the study fails, or the probe names no chunk of a run of these counts.
    pub fn probe_again(
        &self,
        probe: &Probe,
        counts: &[u64],
        stored: &Results,
    ) -> Result<Probe, StudyError> {
        let counts = self.counts(counts);
        if counts.get(probe.cell).is_none_or(|&count| probe.first >= count) {
            return Err(format!("cell {} has no replication {}", probe.cell, probe.first).into());
        }
        let layout = &self.layouts[probe.cell];
        let replications = self.replications(probe.cell, probe.first / layout.chunk, &counts);
        let levels: Vec<_> =
            self.sweep.levels(probe.cell).iter().map(ToString::to_string).collect();
        let details: Vec<_> =
            stored.details.iter().filter(|record| *record.levels == levels).collect();
        let simulator = self.study.prepare_again(probe.cell, &details)?;
        let draws = self.draw(&simulator, &[probe.cell], replications.clone())?.remove(0);
        Ok(Probe::of(probe.cell, replications.start, &Totals::of(&draws, layout)))
    }
}
