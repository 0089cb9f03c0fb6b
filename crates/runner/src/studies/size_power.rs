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
use crate::scoring::{Pair, TESTS, Test, Tests};
use harness::{Draw, Draws, Layout, Row, Simulator, StreamKey, Study, StudyError, Summary, Totals};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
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

struct Design {
    size: usize,
    horizon: usize,
    methods: usize,
    gain: f64,
    slope: f64,
    persistence: f64,
    tests: Tests,
}

impl Design {
    fn read(cell: &Node) -> Result<Self> {
        let table = cell.need("losses")?;
        table.allow_keys(&[KEYS])?;
        let size = table.need("size")?.count(10..=MOST_FORECASTS)?;
        let mut tests =
            cell.optional("tests", |table| Tests::read_settings(table, &[]))?.unwrap_or_default();
        tests.run.retain(|test| *test != Test::Cumulative);
        // The smoothed difference's band is judged at one point, in the middle of the states.
        tests.points = 1;
        let stationary =
            |node: &Node| node.number_that("a number between -1 and 1", |x| x.abs() < 1.0);
        Ok(Self {
            size,
            horizon: table.optional("horizon", |node| node.count(1..=size / 2))?.unwrap_or(1),
            methods: table.optional("methods", |node| node.count(2..=50))?.unwrap_or(2),
            gain: table.optional("gain", Node::number)?.unwrap_or(0.0),
            slope: table.optional("slope", Node::number)?.unwrap_or(0.0),
            persistence: table.optional("persistence", stationary)?.unwrap_or(0.0),
            tests,
        })
    }

    /// The state, and each method's losses.
    fn simulate(&self, stream: &mut ChaCha8Rng) -> (Vec<f64>, Vec<Vec<f64>>) {
        let mut normals =
            |count| (0..count).map(|_| stream.sample(StandardNormal)).collect::<Vec<f64>>();
        let mut state = normals(self.size);
        let scale = (1.0 - self.persistence * self.persistence).sqrt();
        for t in 1..self.size {
            state[t] = self.persistence * state[t - 1] + scale * state[t];
        }
        let loss = |shocks: &[f64]| shocks.iter().sum::<f64>().powi(2) / (2 * self.horizon) as f64;
        let mut losses: Vec<Vec<f64>> = (0..self.methods)
            .map(|_| {
                normals(self.size + self.horizon - 1).windows(self.horizon).map(loss).collect()
            })
            .collect();
        losses[1]
            .iter_mut()
            .zip(&state)
            .for_each(|(loss, state)| *loss -= self.gain + self.slope * state);
        (state, losses)
    }

    /// Whether each test rejects, or `None` where it cannot be run.
    fn rejections(&self, seed: u64, replication: u64) -> Vec<Option<f64>> {
        let stream = |kind| StreamKey::new(seed, kind, self.size as u64).stream(replication);
        let (state, losses) = self.simulate(&mut stream("losses"));
        let pair = Pair::new(&self.tests, self.horizon, &losses[1], &losses[0], &state);
        let rejects = |p_value: f64| f64::from(p_value <= self.tests.level);
        let judge = |&test: &Test| {
            let mut stream = stream(test.name());
            if test == Test::ConfidenceSet {
                let set = self.tests.confidence_set(&losses, self.horizon, &mut stream).ok()?;
                return Some(rejects(set.p_values.into_iter().fold(1.0, f64::min)));
            }
            let found = pair.run(test, &mut stream).ok()?;
            let named =
                |wanted: &dyn Fn(&str) -> bool| found.values.iter().find(|(name, _)| wanted(name));
            match test {
                Test::Rolling => Some(named(&|name| name == "share_significant")?.1 / 100.0),
                Test::Smooth => {
                    let [_, (_, _, low), (_, _, high)] = found.points[..] else { return None };
                    Some(f64::from(low > 0.0 || high < 0.0))
                }
                _ => Some(rejects(named(&|name| name.ends_with("_p"))?.1)),
            }
        };
        self.tests.run.iter().map(judge).collect()
    }
}

struct Rejections {
    seed: u64,
    cells: Vec<Design>,
}

fn build(experiment: &Arc<Experiment>, _: &mut Inputs) -> Result<Box<dyn Study>> {
    let cells = (0..experiment.sweep.cells()).map(|cell| experiment.read_cell(cell, Design::read));
    Ok(Box::new(Rejections { seed: experiment.seed, cells: cells.collect::<Result<_>>()? }))
}

impl Study for Rejections {
    fn layout(&self, cell: usize) -> Layout {
        let Design { size, tests, .. } = &self.cells[cell];
        let draws = tests.run.iter().map(|test| Draw::outcome(test.name(), "rejects")).collect();
        let resamples =
            tests.run.iter().any(|test| matches!(test, Test::ConfidenceSet | Test::Superiority));
        let cost = 1e-6 * *size as f64
            + if resamples { (4e-7 + 1.5e-9 * *size as f64) * tests.draws as f64 } else { 0.0 };
        Layout::sums(draws, (0..tests.run.len()).map(|test| vec![test]).collect()).divided(
            cell.to_string(),
            100,
            cost,
        )
    }

    fn prepare(&self, cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
        let designs: Vec<&Design> = cells.iter().map(|cell| &self.cells[*cell]).collect();
        Ok(Box::new(move |replications, cells: &mut [Draws]| {
            for (design, draws) in designs.iter().zip(cells) {
                for replication in replications.clone() {
                    for (test, value) in
                        design.rejections(self.seed, replication).into_iter().enumerate()
                    {
                        draws.set(replication, test, value.unwrap_or(f64::NAN));
                    }
                }
            }
            Ok(())
        }))
    }

    fn summarize(&self, cell: usize, totals: &Totals) -> Result<Summary, StudyError> {
        let row = |(index, test): (usize, &Test)| {
            Row::cell(test.name(), "rejection_rate", totals.tally(index).mean(0))
        };
        Ok(Summary::of(self.cells[cell].tests.run.iter().enumerate().map(row).collect()))
    }
}
