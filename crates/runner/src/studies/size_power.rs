//! `study = "size-power"`: how often each test of forecast accuracy rejects, on simulated losses.
//!
//! Method `j` has the loss `e_jt^2 / 2`, its errors being independent of the other methods' and
//! standard normal, with the overlap of forecasts made `horizon` periods ahead. So a loss difference
//! has variance 1. The second method's loss is lowered by `gain + slope * state_t`, where the state
//! is a standard normal autoregression.

use super::{Inputs, Kind};
use crate::document::{Key, Node};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::scoring::{Circumstances, PLAIN_KEYS, Sample, TESTS, Tests};
use harness::{Draw, Draws, Layout, Row, Simulator, StreamKey, Study, StudyError, Summary, Totals};
use numerics::chacha::Bulk;
use std::sync::Arc;

const MOST_FORECASTS: usize = 100_000;

const KEYS: &[Key] = &[
    Key::number("size", "The number of forecasts."),
    Key::number("horizon", "The horizon, which sets the overlap of the errors; 1 by default."),
    Key::number("methods", "The methods in the confidence set; 2 by default."),
    Key::number("gain", "The second method's loss is lowered by gain + slope * state."),
    Key::number("slope", "How the second method's gain grows with the state."),
    Key::number("persistence", "The first autocorrelation of the standard normal state."),
];
const LOSSES: Key = Key::table("losses", &[KEYS], "The simulated losses.");

pub(super) const KIND: Kind = Kind {
    name: "size-power",
    sections: &[LOSSES, TESTS],
    values_version: 1,
    presentation: include_str!("size_power/presentation.toml"),
    build,
};

struct SimulatedLosses {
    size: usize,
    horizon: usize,
    methods: usize,
    gain: f64,
    slope: f64,
    persistence: f64,
    tests: Tests,
}

impl SimulatedLosses {
    fn read(cell: &Node) -> Result<Self> {
        let table = cell.need("losses")?;
        table.allow_keys(&[KEYS])?;
        let size = table.need("size")?.count(10..=MOST_FORECASTS)?;
        let methods = table.optional("methods", |node| node.count(2..=50))?.unwrap_or(2);
        let settings = cell.optional("tests", |table| table.allow_keys(PLAIN_KEYS))?;
        let mut tests = Tests::choose(settings, methods, 0)?;
        tests.refuse_those_of_forecasts(cell)?;
        // The smoothed difference's band is judged at one point, in the middle of the states.
        tests.drop_curves(1);
        let stationary =
            |node: &Node| node.number_that("a number between -1 and 1", |x| x.abs() < 1.0);
        Ok(Self {
            size,
            horizon: table.optional("horizon", |node| node.count(1..=size / 2))?.unwrap_or(1),
            methods,
            gain: table.optional("gain", Node::number)?.unwrap_or(0.0),
            slope: table.optional("slope", Node::number)?.unwrap_or(0.0),
            persistence: table.optional("persistence", stationary)?.unwrap_or(0.0),
            tests,
        })
    }

    /// The state, and each method's losses.
    fn simulate(&self, stream: &mut Bulk) -> (Vec<f64>, Vec<Vec<f64>>) {
        let mut normals = |count| {
            let mut values = vec![0.0; count];
            numerics::normals::fill(stream, &mut values);
            values
        };
        let mut state = normals(self.size);
        let scale = (1.0 - self.persistence * self.persistence).sqrt();
        for t in 1..self.size {
            state[t] = self.persistence * state[t - 1] + scale * state[t];
        }
        let method = |_| {
            let shocks = normals(self.size + self.horizon - 1);
            let mut sums = shocks[..self.size].to_vec();
            for later in 1..self.horizon {
                sums.iter_mut().zip(&shocks[later..]).for_each(|(sum, shock)| *sum += shock);
            }
            sums.iter_mut().for_each(|sum| *sum = *sum * *sum / (2 * self.horizon) as f64);
            sums
        };
        let mut losses: Vec<Vec<f64>> = (0..self.methods).map(method).collect();
        losses[1]
            .iter_mut()
            .zip(&state)
            .for_each(|(loss, state)| *loss -= self.gain + self.slope * state);
        (state, losses)
    }

    /// Whether each test rejects, or NaN where it cannot be run.
    fn rejections(&self, seed: u64, replication: u64) -> Vec<f64> {
        let key = StreamKey::new(seed, "losses", self.size as u64);
        let (state, losses) = self.simulate(&mut key.stream(replication).into());
        let sample = Sample {
            names: &vec![String::new(); self.methods],
            horizon: self.horizon,
            outcomes: &[],
            forecasts: &[],
            losses: &losses,
            circumstances: Circumstances { at: &state, state: Some(&state), seed, replication },
        };
        self.tests.rejections(&sample).collect()
    }
}

struct Rejections {
    seed: u64,
    cells: Vec<SimulatedLosses>,
}

fn build(experiment: &Arc<Experiment>, _: &mut Inputs) -> Result<Box<dyn Study>> {
    let cells =
        (0..experiment.sweep.cells()).map(|cell| experiment.read_cell(cell, SimulatedLosses::read));
    Ok(Box::new(Rejections { seed: experiment.seed, cells: cells.collect::<Result<_>>()? }))
}

impl Study for Rejections {
    fn layout(&self, cell: usize) -> Layout {
        let SimulatedLosses { size, tests, .. } = &self.cells[cell];
        let draws: Vec<_> = tests.names().map(|name| Draw::outcome(name, "rejects")).collect();
        let tallies = (0..draws.len()).map(|test| vec![test]).collect();
        Layout::sums(draws, tallies).divided(cell.to_string(), 100, tests.cost(*size))
    }

    fn prepare(&self, cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
        let designs: Vec<&SimulatedLosses> = cells.iter().map(|cell| &self.cells[*cell]).collect();
        Ok(Box::new(move |replications, cells: &mut [Draws]| {
            for (design, draws) in designs.iter().zip(cells) {
                for replication in replications.clone() {
                    for (test, value) in
                        design.rejections(self.seed, replication).into_iter().enumerate()
                    {
                        draws.set(replication, test, value);
                    }
                }
            }
            Ok(())
        }))
    }

    fn summarize(&self, cell: usize, totals: &Totals) -> Result<Summary, StudyError> {
        let tests = &self.cells[cell].tests;
        let row = |(index, name)| Row::cell(name, "rejection_rate", totals.tally(index).mean(0));
        let mut summary = Summary::of(tests.names().enumerate().map(row).collect());
        summary.warnings.clone_from(&tests.warnings);
        Ok(summary)
    }
}
