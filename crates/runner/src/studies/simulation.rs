//! Forecasts of a simulated process: `study = "forecast"`, in which each replication forecasts from
//! the end of its sample, and `study = "compare"`, in which the process makes the forecasts too.
//!
//! `forecasts` makes them, and knows nothing of how they are judged. `cell` scores them as they come.

mod batch;
mod bins;
mod cell;
mod design;
mod draws;
mod evaluation;
mod forecasts;
mod made;
mod outcomes;
mod replay;
mod summary;
mod together;

use super::{Inputs, Kind, limits};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::parts::methods::METHOD;
use crate::parts::postprocess::POSTPROCESS;
use crate::parts::processes::DGP;
use crate::scoring::{COMPARE, TESTS};
use design::Simulation;
use harness::{Layout, Record, Sheet, Simulator, Study, StudyError, Summary, Totals};
use rayon::prelude::*;
use std::sync::Arc;

pub(super) const FORECAST: Kind = Kind {
    name: "forecast",
    sections: &[DGP, design::FORECAST, METHOD, POSTPROCESS, TESTS],
    values_version: 1,
    presentation: include_str!("simulation/presentation.toml"),
    build,
};

pub(super) const COMPARISON: Kind =
    Kind { name: "compare", sections: &[DGP, COMPARE, POSTPROCESS, TESTS], ..FORECAST };

/// Keeps only what is small of each cell; its process is read again when it is simulated.
struct Simulations {
    experiment: Arc<Experiment>,
    cells: Vec<Kept>,
}

struct Kept {
    simulation: Simulation,
    /// What its layout and its summary need of its process.
    group: String,
    cost: f64,
    warnings: Vec<String>,
}

impl Kept {
    fn layout(&self) -> Layout {
        draws::layout(&self.simulation, &self.group, self.cost)
    }
}

fn build(experiment: &Arc<Experiment>, _: &mut Inputs) -> Result<Box<dyn Study>> {
    let given = experiment.kind.has("compare");
    let reader = if given { Simulation::of_series } else { Simulation::of_methods };
    let read = |cell| {
        let (simulation, source) = experiment.read_cell(cell, reader)?;
        let (group, cost) = (source.group(), source.cost);
        let kept = Kept { simulation, group, cost, warnings: source.warnings };
        limits::check(experiment, &kept.layout())?;
        Ok(kept)
    };
    // In rounds that double, so that the first faulty cell is reported, and soon.
    let all = experiment.sweep.cells();
    let mut cells = Vec::with_capacity(all);
    while cells.len() < all {
        let round = (cells.len()..all.min(2 * cells.len() + 1)).into_par_iter();
        for cell in round.map(read).collect::<Vec<Result<_>>>() {
            cells.push(cell?);
        }
    }
    Ok(Box::new(Simulations { experiment: experiment.clone(), cells }))
}

impl Simulations {
    fn batches(&self, cells: &[usize]) -> Result<batch::Batches<'_>> {
        batch::Batches::new(
            &self.experiment,
            cells.iter().map(|&cell| (cell, &self.cells[cell].simulation)).collect(),
        )
    }
}

impl Study for Simulations {
    fn layout(&self, cell: usize) -> Layout {
        self.cells[cell].layout()
    }

    fn prepare(&self, cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
        let batches = self.batches(cells)?;
        Ok(Box::new(move |replications, draws| Ok(batches.simulate(replications, draws)?)))
    }

    /// The first release did not count every method's warnings. Those that a result lacks are left
    /// at zero, which adds nothing to the sums that a spot check compares.
    fn prepare_again(&self, cell: usize, stored: &[&Record]) -> Result<Simulator<'_>, StudyError> {
        let (batches, spread) =
            (self.batches(&[cell])?, draws::Spread::of(&self.cells[cell].simulation));
        let is_stored = |draw: &harness::Draw| {
            stored.iter().any(|own| own.method == draw.method && own.statistic == draw.quantity)
        };
        let flags = spread.methods.iter().flat_map(|own| own.flags.clone());
        let lacking = Vec::from_iter(flags.filter(|&own| !is_stored(&spread.draws[own])));
        Ok(Box::new(move |replications, draws| {
            batches.simulate(replications, draws)?;
            lacking.iter().for_each(|&own| draws[0].column_mut(own).fill(0.0));
            Ok(())
        }))
    }

    fn summarize(&self, cell: usize, totals: &Totals) -> Result<Summary, StudyError> {
        let Kept { simulation, warnings, .. } = &self.cells[cell];
        let sweeps_timing = self.experiment.axes.iter().any(|axis| axis == "look_ahead");
        let mut summary = summary::summarize(simulation, totals, sweeps_timing);
        summary.warnings.extend_from_slice(warnings);
        Ok(summary)
    }

    fn replay(&self, cell: usize, replication: u64) -> Result<Vec<Sheet>, StudyError> {
        Ok(self.batches(&[cell])?.replay(replication)?)
    }
}
