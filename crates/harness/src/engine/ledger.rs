//! The chunks of each cell that are done so far.

use super::{Engine, Outcome, Probe, RunError, probe};
use crate::fold::Fold;
use crate::store::ChunkId;
use crate::{Part, Results, Row, Summary, Totals, tails};
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

/// The most cells whose summaries are held beside the results.
const AT_ONCE: usize = 512;

pub(super) struct Ledger<'a> {
    engine: &'a Engine<'a>,
    pub counts: Vec<u64>,
    pub computed: u64,
    pub damaged: u64,
    folds: Vec<Fold>,
    /// By cell and chunk, the probes to take as their chunks pass.
    probes: BTreeMap<(usize, u64), Option<Probe>>,
}

impl<'a> Ledger<'a> {
    /// Starts from the chunks in the store that belong to a run of these counts.
    pub fn load(engine: &'a Engine<'a>, counts: &[u64]) -> Result<Self, RunError> {
        let counts = engine.counts(counts);
        let probes = probe::places(&engine.layouts, &counts).map(|place| (place, None)).collect();
        let folds = counts.iter().map(|_| Fold::default()).collect();
        let mut ledger = Self { engine, counts, computed: 0, damaged: 0, folds, probes };
        let cells: HashMap<_, _> = engine.keys.iter().zip(0..).collect();
        let mut visit = |id: ChunkId, body: &[u8]| {
            let Some(&cell) = cells.get(&id.cell) else { return Ok(()) };
            let layout = &engine.layouts[cell];
            let (chunk, count) = (id.first / layout.chunk, u64::from(id.count));
            let wanted = id.first < ledger.counts[cell]
                && engine.replications(cell, chunk, &ledger.counts) == (id.first..id.first + count)
                && !ledger.folds[cell].has(chunk);
            if let Some(totals) = wanted.then(|| Totals::decode(body, count, layout)).flatten() {
                ledger.enter(cell, chunk, totals);
            }
            Ok(())
        };
        let damaged = engine.store.as_ref().map_or(Ok(0), |store| store.scan(&mut visit))?;
        for source in &engine.sources {
            source.scan(&mut visit)?;
        }
        Ok(Self { damaged, ..ledger })
    }

    pub fn enter(&mut self, cell: usize, chunk: u64, totals: Totals) {
        if let Some(probe) = self.probes.get_mut(&(cell, chunk)) {
            *probe = Some(Probe::of(cell, chunk * self.engine.layouts[cell].chunk, &totals));
        }
        self.folds[cell].insert(chunk, totals);
    }

    /// For each cell, the runs of chunks that it lacks.
    pub fn gaps(&self) -> Vec<Vec<Range<u64>>> {
        let cells = self.folds.iter().zip(&self.counts).zip(&self.engine.layouts);
        cells.map(|((fold, count), layout)| fold.gaps(count.div_ceil(layout.chunk))).collect()
    }

    /// Summarizes every cell that has enough to go on.
    pub fn close(self) -> Result<Outcome, RunError> {
        let Engine { study, sweep, layouts, .. } = self.engine;
        let mut missing = self.gaps();
        for ((gaps, layout), &count) in missing.iter_mut().zip(layouts).zip(&self.counts) {
            gaps.iter_mut()
                .for_each(|gap| *gap = gap.start * layout.chunk..count.min(gap.end * layout.chunk));
        }
        let summarize = |(cell, fold): (usize, Fold)| {
            let layout = &layouts[cell];
            let mut totals = match fold.finish() {
                None if missing[cell].is_empty() => {
                    Totals::of(&crate::Draws::new(0..0, layout.draws.len()), layout)
                }
                Some(totals) if missing[cell].is_empty() || layout.tallies.is_some() => totals,
                _ => return Ok(Default::default()),
            };
            let mut summary = study.summarize(cell, &totals)?;
            if totals.trim() {
                summary.heavy_tails = heavy_rows(&summary, &study.summarize(cell, &totals)?);
            }
            Ok((summary, totals.failures))
        };
        let mut folds = self.folds.into_iter().enumerate();
        let rounds = (0..layouts.len()).step_by(AT_ONCE).flat_map(|_| {
            let round = Vec::from_iter(folds.by_ref().take(AT_ONCE));
            round.into_par_iter().map(summarize).collect::<Vec<_>>()
        });
        let mut results = Results::gather(sweep, layouts, rounds)?;
        study.conclude(&mut results);
        let probes = self.probes.into_values().flatten().collect();
        Ok(Outcome {
            results,
            counts: self.counts,
            missing,
            probes,
            computed: self.computed,
            damaged: self.damaged,
        })
    }
}

/// The main results that have heavy tails, given the summary without the most extreme stretches.
fn heavy_rows(whole: &Summary, trimmed: &Summary) -> Vec<usize> {
    fn main(row: &Row) -> Option<(&str, &str)> {
        (row.part == Part::Cells).then_some((&row.method, &row.statistic))
    }
    let trimmed: HashMap<_, _> =
        trimmed.rows.iter().filter_map(|row| Some((main(row)?, row.estimate))).collect();
    let is_heavy = |&index: &usize| {
        let row = &whole.rows[index];
        let rest = main(row).and_then(|key| trimmed.get(&key));
        rest.is_some_and(|&rest| tails::is_heavy(row.estimate, rest))
    };
    (0..whole.rows.len()).filter(is_heavy).collect()
}
