//! What is left to compute, and what it will cost.

use super::ledger::Ledger;
use super::{Engine, Outcome, RunError};
use crate::schedule::{self, Block};
use std::ops::Range;
use std::time::Instant;

/// A run of chunks that some cells of a block all lack.
pub(super) struct Task {
    pub cells: Vec<usize>,
    pub chunks: Range<u64>,
}

impl Engine<'_> {
    /// The replications, summed over cells, that [`Engine::run`] would compute, and the CPU seconds
    /// that they would take. The layouts' costs are scaled by timing a little of the largest task,
    /// unless even a little would take long.
    ///
    /// # Errors
    ///
    /// If the study or the store fails.
    pub fn remaining(&self, counts: &[u64]) -> Result<(u64, f64), RunError> {
        /// About how long the timing takes.
        const TRIAL_SECONDS: f64 = 0.2;
        let ledger = Ledger::load(self, counts)?;
        let (counts, tasks) = (&ledger.counts, self.tasks(&ledger.counts, &ledger.gaps()));
        let work = |task: &Task| self.work(task, counts);
        let Some(largest) = tasks.iter().max_by(|a, b| work(a).total_cmp(&work(b))) else {
            return Ok((0, 0.0));
        };
        let replications =
            tasks.iter().map(|task| self.span(task, counts) * task.cells.len() as u64).sum();
        let seconds: f64 = tasks.iter().map(|task| self.setup(task) + work(task)).sum();
        let each = work(largest) / self.span(largest, counts) as f64;
        // A study may compute eight replications at once, however few are asked for.
        if self.setup(largest) + 8.0 * each > 5.0 * TRIAL_SECONDS {
            return Ok((replications, seconds));
        }
        let chunk = self.replications(largest.cells[0], largest.chunks.start, counts);
        let trial = ((TRIAL_SECONDS / each) as u64).clamp(1, chunk.end - chunk.start);
        let simulator = self.study.prepare(&largest.cells)?;
        let clock = Instant::now();
        self.compute(&simulator, &largest.cells, chunk.start..chunk.start + trial)?;
        let scale = clock.elapsed().as_secs_f64() / (each * trial as f64);
        Ok((replications, scale * seconds))
    }

    /// Which of `shards` shards hold what an outcome lacks.
    pub fn shards_missing(&self, outcome: &Outcome, shards: u64) -> Vec<u64> {
        let blocks = schedule::blocks(&self.layouts, &outcome.counts);
        let mut wanted = vec![false; shards as usize];
        for (block, shares) in blocks.iter().zip(schedule::shares(&blocks, shards)) {
            let size = self.layouts[block.cells[0]].chunk;
            let gaps = || block.cells.iter().flat_map(|&cell| &outcome.missing[cell]);
            for (wanted, share) in
                wanted.iter_mut().zip(shares).filter(|(_, share)| !share.is_empty())
            {
                *wanted |=
                    gaps().any(|gap| gap.start < share.end * size && share.start * size < gap.end);
            }
        }
        (0..shards).filter(|&shard| wanted[shard as usize]).collect()
    }

    /// Cuts this shard's part of each block wherever a cell starts or stops lacking chunks.
    pub(super) fn tasks(&self, counts: &[u64], gaps: &[Vec<Range<u64>>]) -> Vec<Task> {
        let blocks = schedule::blocks(&self.layouts, counts);
        let mut tasks: Vec<Task> = Vec::new();
        for (Block { cells, .. }, shares) in
            blocks.iter().zip(schedule::shares(&blocks, self.shard.count()))
        {
            let share = &shares[self.shard.index()];
            let edges =
                cells.iter().flat_map(|&cell| &gaps[cell]).flat_map(|gap| [gap.start, gap.end]);
            let mut edges: Vec<_> = edges.map(|edge| edge.clamp(share.start, share.end)).collect();
            edges.sort_unstable();
            edges.dedup();
            for chunks in edges.windows(2).map(|pair| pair[0]..pair[1]) {
                let lacks =
                    |&&cell: &&usize| gaps[cell].iter().any(|gap| gap.contains(&chunks.start));
                // Cells whose last chunks differ in length cannot be simulated together.
                let end = |&cell: &usize| self.replications(cell, chunks.end - 1, counts).end;
                let mut lacking: Vec<_> = cells.iter().filter(lacks).copied().collect();
                lacking.sort_by_key(end);
                let alike = lacking.chunk_by(|a, b| end(a) == end(b));
                tasks.extend(
                    alike.map(|cells| Task { cells: cells.to_vec(), chunks: chunks.clone() }),
                );
            }
        }
        tasks
    }

    fn span(&self, task: &Task, counts: &[u64]) -> u64 {
        let replications = |chunk| self.replications(task.cells[0], chunk, counts);
        replications(task.chunks.end - 1).end - replications(task.chunks.start).start
    }

    pub(super) fn setup(&self, task: &Task) -> f64 {
        task.cells.iter().map(|&cell| self.layouts[cell].setup).sum()
    }

    pub(super) fn work(&self, task: &Task, counts: &[u64]) -> f64 {
        task.cells.iter().map(|&cell| self.layouts[cell].cost).sum::<f64>()
            * self.span(task, counts) as f64
    }
}
