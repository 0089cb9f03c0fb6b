//! Running a study: load the chunks that the store has, compute the rest, and summarize.

mod draws;
mod ledger;
mod probe;
mod tasks;

use crate::store::{CellKey, ChunkId};
use crate::{Draws, Layout, Results, Shard, Simulator, Store, Study, StudyError, Sweep, Totals};
use ledger::Ledger;
use rayon::prelude::*;
use std::io::{self, Write};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

pub use probe::Probe;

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

/// Runs a study over a sweep, on the current rayon pool.
pub struct Engine<'a> {
    study: &'a dyn Study,
    sweep: &'a Sweep,
    layouts: Vec<Layout>,
    keys: Vec<CellKey>,
    store: Option<Store>,
    sources: Vec<Store>,
    shard: Shard,
    progress: &'a dyn Progress,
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

    /// Runs each cell to its count, unless it fixes its own. A single count serves every cell.
    ///
    /// # Errors
    ///
    /// If the study or the store fails. The chunks finished by then are in the store.
    pub fn run(&self, counts: &[u64]) -> Result<Outcome, RunError> {
        let mut ledger = Ledger::load(self, counts)?;
        if let Some(store) = self.store.as_ref().filter(|_| ledger.damaged > 0) {
            store.absorb(&[])?;
        }
        let (counts, gaps) = (ledger.counts.clone(), ledger.gaps());
        let tasks = self.tasks(&counts, &gaps);
        self.progress
            .begin(tasks.iter().map(|task| self.setup(task) + self.work(task, &counts)).sum());
        let file =
            self.store.as_ref().filter(|_| !tasks.is_empty()).map(Store::appender).transpose()?;
        let books = Mutex::new((&mut ledger, file));
        tasks.par_iter().with_max_len(1).try_for_each(|task| {
            if self.progress.stopped() {
                return Ok(());
            }
            let simulator = self.study.prepare(&task.cells)?;
            if self.setup(task) > 0.0 {
                self.progress.advance(self.setup(task));
            }
            let chunks = task.chunks.start as usize..task.chunks.end as usize;
            chunks.into_par_iter().with_max_len(1).try_for_each(|chunk| {
                if self.progress.stopped() {
                    return Ok(());
                }
                let replications = self.replications(task.cells[0], chunk as u64, &counts);
                let (totals, records) = self.compute(&simulator, &task.cells, replications)?;
                let (ledger, file) = &mut *books.lock().unwrap_or_else(PoisonError::into_inner);
                file.as_mut().map_or(Ok(()), |file| file.write_all(&records))?;
                let mut work = 0.0;
                for (&cell, totals) in task.cells.iter().zip(totals) {
                    work += self.layouts[cell].cost * totals.count as f64;
                    ledger.computed += totals.count;
                    ledger.enter(cell, chunk as u64, totals);
                }
                self.progress.advance(work);
                Ok::<_, RunError>(())
            })
        })?;
        ledger.close()
    }

    /// Summarizes what the store has of each cell's count, and computes nothing.
    ///
    /// # Errors
    ///
    /// If the study or the store fails.
    pub fn collect(&self, counts: &[u64]) -> Result<Outcome, RunError> {
        Ledger::load(self, counts)?.close()
    }

    /// Runs each cell until every standard error among its main results is below `target` and
    /// none has a heavy tail, or to its cap. Each round's count follows from the last round's results alone, so a cell stops
    /// at the same count however the work is done. Without a store every round starts afresh. The
    /// caps are lowered where they would pass [`Layout::MOST_KEPT`].
    ///
    /// # Errors
    ///
    /// As [`Engine::run`].
    pub fn run_until(&self, target: f64, caps: &[u64]) -> Result<Outcome, RunError> {
        /// Fewer replications than this say too little about a standard error to stop on.
        const FIRST_ROUND: u64 = 1000;
        let kept: u64 = self.layouts.iter().map(|layout| layout.kept.len() as u64).sum();
        let room = Layout::MOST_KEPT.checked_div(kept).unwrap_or(u64::MAX);
        let caps = self.counts(&caps.iter().map(|&cap| cap.min(room)).collect::<Vec<_>>());
        let whole = |cell: usize, count: u64| {
            count.next_multiple_of(self.layouts[cell].chunk).min(caps[cell])
        };
        let mut counts: Vec<_> = (0..caps.len()).map(|cell| whole(cell, FIRST_ROUND)).collect();
        let (mut computed, mut damaged) = (0, 0);
        loop {
            let outcome = self.run(&counts)?;
            (computed, damaged) = (computed + outcome.computed, damaged + outcome.damaged);
            for (cell, &error) in outcome.results.largest_errors.iter().enumerate() {
                let growth = match error.map(|error| error / target) {
                    Some(excess) if excess >= 1.0 => (1.05 * excess * excess).clamp(1.1, 8.0),
                    Some(_) => continue,
                    None => 4.0,
                };
                counts[cell] = whole(cell, (counts[cell] as f64 * growth).ceil() as u64);
            }
            if !outcome.is_complete() || self.counts(&counts) == outcome.counts {
                return Ok(Outcome { computed, damaged, ..outcome });
            }
        }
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

    fn replications(&self, cell: usize, chunk: u64, counts: &[u64]) -> Range<u64> {
        let size = self.layouts[cell].chunk;
        chunk * size..counts[cell].min((chunk + 1) * size)
    }

    fn draw(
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

    /// One chunk of each cell, and the records that store them.
    fn compute(
        &self,
        simulator: &Simulator,
        cells: &[usize],
        replications: Range<u64>,
    ) -> Result<(Vec<Totals>, Vec<u8>), StudyError> {
        let draws = self.draw(simulator, cells, replications.clone())?;
        let mut records = Vec::new();
        let reduce = |(&cell, draws): (&usize, Draws)| {
            let totals = Totals::of(&draws, &self.layouts[cell]);
            let id = ChunkId {
                cell: self.keys[cell],
                first: replications.start,
                count: totals.count as u32,
            };
            id.write(&totals.encode(), &mut records);
            totals
        };
        Ok((cells.iter().zip(draws).map(reduce).collect(), records))
    }
}
