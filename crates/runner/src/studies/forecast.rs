//! `study = "forecast"` on a simulated process: each replication forecasts from the end of its sample.

mod batch;
mod cell;
mod design;
mod draws;
mod scores;
mod shortcut;

use super::{Inputs, Kind};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::parts::methods::METHOD;
use crate::parts::postprocess::POSTPROCESS;
use crate::parts::processes::DGP;
use design::Design;
use harness::{Layout, Sheet, Simulator, Study, StudyError, Summary, Totals};
use rayon::prelude::*;
use std::sync::Arc;

pub(super) const KIND: Kind = Kind {
    name: "forecast",
    sections: &[DGP, design::FORECAST, METHOD, POSTPROCESS],
    values_version: 1,
    presentation: include_str!("forecast/presentation.toml"),
    build,
};

/// Keeps only what is small of each cell; its process is read again when it is simulated.
struct Forecasts {
    experiment: Arc<Experiment>,
    cells: Vec<(Layout, Design, Vec<String>)>,
}

fn build(experiment: &Arc<Experiment>, _: &mut Inputs) -> Result<Box<dyn Study>> {
    let read = |cell| {
        let (design, source) = experiment.read_cell(cell, Design::read)?;
        Ok((draws::layout(&design, &source), design, source.warnings))
    };
    let cells: Vec<Result<_>> = (0..experiment.sweep.cells()).into_par_iter().map(read).collect();
    Ok(Box::new(Forecasts {
        experiment: experiment.clone(),
        cells: cells.into_iter().collect::<Result<_>>()?,
    }))
}

impl Forecasts {
    fn batches(&self, cells: &[usize]) -> Result<batch::Batches<'_>> {
        batch::Batches::new(
            &self.experiment,
            cells.iter().map(|&cell| (cell, &self.cells[cell].1)).collect(),
        )
    }
}

impl Study for Forecasts {
    fn layout(&self, cell: usize) -> Layout {
        self.cells[cell].0.clone()
    }

    fn prepare(&self, cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
        let batches = self.batches(cells)?;
        Ok(Box::new(move |replications, draws| Ok(batches.simulate(replications, draws)?)))
    }

    fn summarize(&self, cell: usize, totals: &Totals) -> Result<Summary, StudyError> {
        let (_, design, warnings) = &self.cells[cell];
        let mut summary = scores::summarize(
            design,
            totals,
            self.experiment.axes.iter().any(|axis| axis == "look_ahead"),
        );
        summary.warnings.extend_from_slice(warnings);
        Ok(summary)
    }

    fn replay(&self, cell: usize, replication: u64) -> Result<Vec<Sheet>, StudyError> {
        Ok(self.batches(&[cell])?.replay(replication)?)
    }
}
