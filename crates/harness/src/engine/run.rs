//! Computing the chunks that the store lacks.

use super::ledger::Ledger;
use super::{Engine, Outcome, Probe, RunError};
use crate::store::ChunkId;
use crate::{Draws, Layout, Results, Simulator, Store, StudyError, Totals};
use rayon::prelude::*;
use std::io::Write;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

impl Engine<'_> {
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
                let (totals, records) = match self.compute(&simulator, &task.cells, replications) {
                    // A study may abandon a chunk when the run is stopped.
                    Err(_) if self.progress.stopped() => return Ok(()),
                    computed => computed?,
                };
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

    /// One chunk of each cell, and the records that store them.
    pub(super) fn compute(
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
