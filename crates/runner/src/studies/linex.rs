//! `study = "linex"`: estimators of the best constant forecast under LinEx loss, on iid samples.

mod break_even;
mod design;
mod samples;
mod statistics;
mod theory;

use super::{Inputs, Kind};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::parts::processes::DGP;
use design::LinexDesign;
use harness::{Layout, Results, Sheet, Simulator, Study, StudyError, Summary, Totals};
use samples::Samples;
use std::sync::Arc;

pub(super) const KIND: Kind = Kind {
    name: "linex",
    sections: &[DGP, design::LINEX],
    values_version: 1,
    presentation: include_str!("linex/presentation.toml"),
    build,
};

struct Linex {
    seed: u64,
    cells: Vec<LinexDesign>,
    /// The place of the axis along which the estimators are to break even.
    break_even: Option<usize>,
}

fn build(experiment: &Arc<Experiment>, _: &mut Inputs) -> Result<Box<dyn Study>> {
    let cells =
        (0..experiment.sweep.cells()).map(|cell| experiment.read_cell(cell, LinexDesign::read));
    Ok(Box::new(Linex {
        seed: experiment.seed,
        cells: cells.collect::<Result<_>>()?,
        break_even: break_even::read(experiment)?,
    }))
}

impl Study for Linex {
    fn layout(&self, cell: usize) -> Layout {
        statistics::layout(&self.cells[cell])
    }

    fn prepare(&self, cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
        let samples = Samples::new(self.seed, cells.iter().map(|&cell| &self.cells[cell]));
        Ok(Box::new(move |replications, draws| {
            samples.simulate(replications, draws);
            Ok(())
        }))
    }

    fn summarize(&self, cell: usize, totals: &Totals) -> Result<Summary, StudyError> {
        let design = &self.cells[cell];
        let mut summary = Summary::of(theory::of_design(design));
        summary.rows.extend(match design.size {
            Some(size) => statistics::rows(design, size as f64, totals),
            None => theory::limits(design),
        });
        summary.rows.extend(theory::asymptotic_risks(design));
        summary.rows.extend(theory::curves(design));
        summary.warnings = design.warnings();
        Ok(summary)
    }

    fn conclude(&self, results: &mut Results) {
        if let Some(axis) = self.break_even {
            break_even::conclude(results, axis);
        }
    }

    fn replay(&self, cell: usize, replication: u64) -> Result<Vec<Sheet>, StudyError> {
        Ok(samples::replay(self.seed, &self.cells[cell], replication))
    }
}
