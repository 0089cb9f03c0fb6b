//! A study with its sweep, its store and its share of the work.

use super::outcome::Progress;
use crate::store::CellKey;
use crate::{Draws, Layout, Shard, Simulator, Store, Study, StudyError, Sweep};
use std::ops::Range;

/// Runs a study over a sweep, on the current rayon pool.
pub struct Engine<'a> {
    pub(super) study: &'a dyn Study,
    pub(super) sweep: &'a Sweep,
    pub(super) layouts: Vec<Layout>,
    pub(super) keys: Vec<CellKey>,
    pub(super) store: Option<Store>,
    pub(super) sources: Vec<Store>,
    pub(super) shard: Shard,
    pub(super) progress: &'a dyn Progress,
}

impl<'a> Engine<'a> {
    /// An engine with no store. `design` must change whenever the study's values would, seed
    /// included: stored chunks are known by it and by their cell's levels.
    pub fn new(study: &'a dyn Study, sweep: &'a Sweep, design: &str) -> Self {
        let key = |cell| {
            let levels = sweep.identify(cell);
            let digest = crate::digest::of_parts(
                levels.iter().map(String::as_bytes).chain([design.as_bytes()]),
            );
            std::array::from_fn(|byte| digest[byte])
        };
        let (layouts, keys) =
            (0..sweep.cells()).map(|cell| (study.layout(cell), key(cell))).unzip();
        let (store, sources) = (None, Vec::new());
        Self { study, sweep, layouts, keys, store, sources, shard: Shard::WHOLE, progress: &() }
    }

    /// Reads finished chunks from `store`, and appends new ones to it.
    pub fn with_store(self, store: Store) -> Self {
        Self { store: Some(store), ..self }
    }

    /// Also reads finished chunks from `sources`, which it never writes to.
    pub fn with_sources(self, sources: Vec<Store>) -> Self {
        Self { sources, ..self }
    }

    /// Computes only one shard's chunks.
    pub fn with_shard(self, shard: Shard) -> Self {
        Self { shard, ..self }
    }

    /// Reports to `progress`.
    pub fn with_progress(self, progress: &'a dyn Progress) -> Self {
        Self { progress, ..self }
    }

    /// Each cell's layout.
    pub fn layouts(&self) -> &[Layout] {
        &self.layouts
    }

    /// Each cell's number of replications, given those asked for.
    pub fn counts(&self, asked: &[u64]) -> Vec<u64> {
        let asked = asked.iter().copied().cycle();
        self.layouts
            .iter()
            .zip(asked)
            .map(|(layout, asked)| layout.fixed_count.unwrap_or(asked))
            .collect()
    }

    pub(super) fn replications(&self, cell: usize, chunk: u64, counts: &[u64]) -> Range<u64> {
        let size = self.layouts[cell].chunk;
        chunk * size..counts[cell].min((chunk + 1) * size)
    }

    pub(super) fn draw(
        &self,
        simulator: &Simulator,
        cells: &[usize],
        replications: Range<u64>,
    ) -> Result<Vec<Draws>, StudyError> {
        let empty =
            |&cell: &usize| Draws::new(replications.clone(), self.layouts[cell].draws.len());
        let mut draws: Vec<_> = cells.iter().map(empty).collect();
        simulator(replications, &mut draws)?;
        Ok(draws)
    }
}
