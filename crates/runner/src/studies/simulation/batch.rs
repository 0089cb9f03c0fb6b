//! Simulating cells eight replications at a time, one to a vector lane.
//!
//! The cells share their random draws, and cells with one process share a path.

use super::cell::{Cell, Work};
use super::design::Simulation;
use super::replay;
use crate::document::Node;
use crate::error::Result;
use crate::experiment::Experiment;
use crate::parts::processes::Simulated;
use dgp::Streams;
use estimators::tuned::Plans;
use harness::{Draws, Sheet, tidy};
use numerics::{Batch, WIDTH};
use std::ops::Range;

pub(super) struct Batches<'a> {
    experiment: &'a Experiment,
    paths: Vec<Path<'a>>,
}

/// A process, and the cells that forecast it.
struct Path<'a> {
    source: Simulated,
    length: usize,
    cells: Vec<Member<'a>>,
}

struct Member<'a> {
    /// Its index in the sweep, and among the cells being simulated.
    index: usize,
    slot: usize,
    cell: Cell<'a>,
    /// The slot of an earlier cell that makes the very same forecasts.
    twin: Option<usize>,
}

impl<'a> Batches<'a> {
    pub fn new(experiment: &'a Experiment, cells: Vec<(usize, &'a Simulation)>) -> Result<Self> {
        let mut processes: Vec<(String, Node, Vec<usize>)> = Vec::new();
        for (slot, &(index, _)) in cells.iter().enumerate() {
            let table = experiment.read_cell(index, |cell| cell.need("dgp").cloned())?;
            let signature = table.signature();
            match processes.iter_mut().find(|(own, ..)| *own == signature) {
                Some((.., slots)) => slots.push(slot),
                None => processes.push((signature, table, vec![slot])),
            }
        }
        let (mut plans, mut paths) = (Plans::default(), Vec::new());
        let mut path = |table: &Node, slots: &mut Vec<usize>| {
            let beyond = slots.iter().map(|&slot| cells[slot].1.beyond()).max().unwrap_or(0);
            let source = Simulated::read(table, beyond)?;
            let extends = source.process.extends_shorter_paths();
            let mut members: Vec<Member> = Vec::new();
            for slot in slots.extract_if(.., |slot| extends || cells[*slot].1.beyond() == beyond) {
                let (index, simulation) = cells[slot];
                let twin = members.iter().find(|other| simulation.draws_as(other.cell.simulation));
                let twin = twin.map(|other| other.slot);
                members.push(Member {
                    index,
                    slot,
                    cell: Cell::new(simulation, &source, &mut plans, experiment.seed),
                    twin,
                });
            }
            Result::<_>::Ok(Path { length: source.size + beyond, source, cells: members })
        };
        for (_, table, mut slots) in processes {
            while !slots.is_empty() {
                paths.push(path(&table, &mut slots)?);
            }
        }
        Ok(Self { experiment, paths })
    }

    /// Simulates a path for each of a batch of replications, whose streams are ready.
    fn draw(
        &self,
        path: &Path,
        replications: &Range<u64>,
        streams: &mut Streams,
        series: &mut [Vec<Batch>],
    ) -> Result<()> {
        series.iter_mut().for_each(|series| series.resize(path.length, Batch::ZERO));
        let drawn = path.source.batch(self.experiment.seed, replications, streams, series);
        drawn.map_err(|error| self.experiment.in_cell(path.cells[0].index, error))
    }

    pub fn simulate(&self, replications: Range<u64>, draws: &mut [Draws]) -> Result<()> {
        let key = self.paths[0].source.key(self.experiment.seed);
        let widths: Vec<_> =
            self.paths.iter().map(|path| path.source.process.series().len()).collect();
        let mut series = vec![Vec::new(); widths.iter().copied().max().unwrap_or(0)];
        let (mut streams, mut work) = (Streams::default(), Work::default());
        for first in replications.clone().step_by(WIDTH) {
            let batch = first..replications.end.min(first + WIDTH as u64);
            let rows =
                (first - replications.start) as usize..(batch.end - replications.start) as usize;
            streams.reset(batch.clone().map(|replication| key.stream(replication)));
            for (path, &width) in self.paths.iter().zip(&widths) {
                self.draw(path, &batch, &mut streams, &mut series[..width])?;
                for Member { cell, slot, index, .. } in
                    path.cells.iter().filter(|own| own.twin.is_none())
                {
                    cell.score(&series[..width], &mut streams, batch.clone(), &mut work, |_| ())
                        .map_err(|error| self.experiment.in_cell(*index, error))?;
                    for (draw, means) in work.draws.iter().enumerate() {
                        draws[*slot].column_mut(draw)[rows.clone()]
                            .copy_from_slice(&means.0[..rows.len()]);
                    }
                }
            }
        }
        for cell in self.paths.iter().flat_map(|path| &path.cells) {
            if let Some(twin) = cell.twin {
                draws[cell.slot] = draws[twin].clone();
            }
        }
        Ok(())
    }

    /// The path and the forecasts of one replication of the only cell.
    pub fn replay(&self, replication: u64) -> Result<Vec<Sheet>> {
        let (path, mut streams) = (&self.paths[0], Streams::default());
        let (cell, names) = (&path.cells[0], path.source.process.series());
        let mut series = vec![Vec::new(); names.len()];
        streams.reset([path.source.key(self.experiment.seed).stream(replication)]);
        self.draw(path, &(replication..replication + 1), &mut streams, &mut series)?;
        let mut data = Sheet::new("data", std::iter::once("t".into()).chain(names));
        let row = |t: usize| {
            std::iter::once((t + 1).to_string())
                .chain(series.iter().map(|values| tidy::number(values[t].0[0])))
                .collect()
        };
        data.rows = (0..path.length).map(row).collect();
        Ok([data]
            .into_iter()
            .chain(replay::sheets(&cell.cell, &series, &mut streams, replication)?)
            .collect())
    }
}
