//! `study = "forecast"` on data: each origin is a replication, and all of them are kept.

mod design;
mod origins;
mod replay;
mod rows;
mod scores;
mod sheets;

use super::{Inputs, Kind, limits};
use crate::data::series::{DATA, Library};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::parts::methods::METHOD;
use crate::parts::methods::announce;
use crate::parts::postprocess::POSTPROCESS;
use crate::scoring::TESTS;
use design::Backtest;
use harness::{Layout, Record, Sheet, Simulator, Study, StudyError, Summary, Totals};
use sheets::Headers;
use std::sync::Arc;

pub(super) const KIND: Kind = Kind {
    name: "forecast",
    sections: &[DATA, design::FORECAST, METHOD, POSTPROCESS, TESTS],
    values_version: 1,
    presentation: concat!(
        include_str!("../scoring/presentation.toml"),
        include_str!("backtest/presentation.toml")
    ),
    build,
};

struct Backtests {
    /// Whether only some cells look ahead.
    sweeps_timing: bool,
    cells: Vec<Backtest>,
    headers: Headers,
}

fn build(experiment: &Arc<Experiment>, inputs: &mut Inputs) -> Result<Box<dyn Study>> {
    let mut library = Library::new(inputs);
    let read = |cell| {
        let backtest = experiment
            .read_cell(cell, |node| Backtest::read(node, &mut library, experiment.seed, cell))?;
        limits::check(experiment, &origins::layout(&backtest)).map(|()| backtest)
    };
    let cells = (0..experiment.sweep.cells()).map(read).collect::<Result<Vec<_>>>()?;
    let sweeps_timing = experiment.axes.iter().any(|axis| axis == "look_ahead");
    Ok(Box::new(Backtests { sweeps_timing, headers: Headers::of(&cells, sweeps_timing), cells }))
}

impl Backtests {
    fn simulator(&self, cells: &[usize], stored: &[&Record]) -> Result<Simulator<'_>, StudyError> {
        let work = origins::Work::new(cells.iter().map(|&cell| &self.cells[cell]), stored)?;
        Ok(Box::new(move |origins, draws| Ok(work.forecast(origins, draws)?)))
    }
}

impl Study for Backtests {
    fn layout(&self, cell: usize) -> Layout {
        origins::layout(&self.cells[cell])
    }

    fn prepare(&self, cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
        self.simulator(cells, &[])
    }

    fn prepare_again(&self, cell: usize, stored: &[&Record]) -> Result<Simulator<'_>, StudyError> {
        self.simulator(&[cell], stored)
    }

    fn summarize(&self, cell: usize, totals: &Totals) -> Result<Summary, StudyError> {
        let backtest = &self.cells[cell];
        let mut summary = scores::summarize(backtest, totals, &self.headers);
        if backtest.timing.lead() > 0 {
            let which =
                if self.sweeps_timing { "With look-ahead, models" } else { "Look-ahead: models" };
            summary.notes.push(format!(
                "{which} were fitted on targets that lie after the origin, which no forecaster could have known."
            ));
        }
        let methods = backtest.fits.iter().map(|fit| &fit.method);
        announce(methods, backtest.timing.origins.len(), &mut summary);
        Ok(summary)
    }

    fn replay(&self, cell: usize, origin: u64) -> Result<Vec<Sheet>, StudyError> {
        Ok(replay::sheets(&self.cells[cell], origin)?)
    }
}
