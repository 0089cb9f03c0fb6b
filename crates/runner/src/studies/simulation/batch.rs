//! Simulating cells eight replications at a time, one to a vector lane.
//!
//! The cells share their random draws, and cells with one process share a path.

use super::cell::{Cell, Work};
use super::design::Simulation;
use super::{replay, together};
use crate::document::Node;
use crate::error::Result;
use crate::experiment::Experiment;
use crate::parts::processes::{Simulated, pieces};
use dgp::Streams;
use estimators::tuned::Plans;
use harness::{Draws, Sheet, tidy};
use numerics::{Batch, WIDTH};
use std::ops::Range;

pub(super) struct Batches<'a> {
    experiment: &'a Experiment,
    paths: Vec<Path<'a>>,
    /// The batches that are drawn before a cell is scored: one, unless a model takes many together.
    at_once: usize,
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
        let at_once = cells.iter().map(|(_, own)| together::batches(own)).max().unwrap_or(1);
        Ok(Self { experiment, paths, at_once })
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
        let widest = widths.iter().copied().max().unwrap_or(0);
        let room = |_| (Streams::default(), vec![Vec::new(); widest]);
        let (mut held, mut work) = (Vec::from_iter((0..self.at_once).map(room)), Work::default());
        for span in pieces(replications.clone(), self.at_once * WIDTH) {
            let batches = pieces(span, WIDTH);
            for (batch, (streams, _)) in batches.clone().zip(&mut held) {
                streams.reset(batch.map(|replication| key.stream(replication)));
            }
            for (path, &width) in self.paths.iter().zip(&widths) {
                for (batch, (streams, series)) in batches.clone().zip(&mut held) {
                    self.draw(path, &batch, streams, &mut series[..width])?;
                }
                for Member { cell, slot, index, .. } in
                    path.cells.iter().filter(|own| own.twin.is_none())
                {
                    let in_cell = |error| self.experiment.in_cell(*index, error);
                    let paths = held.iter().map(|(_, series)| &series[..width]);
                    work.ready =
                        cell.forecasters.ready(batches.clone().zip(paths)).map_err(in_cell)?;
                    for (batch, (streams, series)) in batches.clone().zip(&mut held) {
                        let first = (batch.start - replications.start) as usize;
                        let lanes = (batch.end - batch.start) as usize;
                        cell.score(&series[..width], streams, batch, &mut work, |_| ())
                            .map_err(in_cell)?;
                        for (draw, means) in work.draws.iter().enumerate() {
                            let own = &mut draws[*slot].column_mut(draw)[first..][..lanes];
                            // A copy of a known length needs no call.
                            match own.first_chunk_mut() {
                                Some(whole) => *whole = means.0,
                                None => own.copy_from_slice(&means.0[..lanes]),
                            }
                        }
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
