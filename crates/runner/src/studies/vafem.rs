//! `study = "vafem"`: VAFEM when the forecast errors do follow a VAR (Monschang & Wilfling 2022,
//! Propositions 1 to 3).
//!
//! The shocks after the origin are independent of the fit. So a corrected forecast's expected loss is
//! that under known parameters plus its squared distance from the true conditional mean, and only
//! that distance is simulated.

use crate::document::{Key, Node};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::parts::processes::{DGP, OVERFLOW, Simulated, VarParameters};
use crate::studies::{Inputs, Kind};
use dgp::Streams;
use estimators::postprocess::{Combination, ErrorVar, MseMatrices, Record, Vafem};
use estimators::tuned::lane_of;
use harness::{
    Draw, Draws, Estimate, Layout, Row, Sheet, Simulator, Study, StudyError, Summary, Totals, tidy,
};
use numerics::solve::dot;
use numerics::{Batch, WIDTH};
use std::sync::Arc;

const KEYS: &[Key] = &[
    Key::number("lags", "The order of the fitted VAR; 1 by default."),
    Key::number("horizon", "Periods from the origin to the outcome; 1 by default."),
    Key::number("weights", "The combination's weight on each series; by default equal.").many(),
];
const VAFEM: Key = Key::table("vafem", &[KEYS], "VAFEM on errors that follow the VAR of [dgp].");

pub(super) const KIND: Kind = Kind {
    name: "vafem",
    sections: &[DGP, VAFEM],
    values_version: 1,
    presentation: include_str!("vafem/presentation.toml"),
    build,
};

/// The approximation sums a term for each pair of steps.
const LONGEST_HORIZON: usize = 250;
const MOST_LAGS: usize = 50;

/// What a replication yields for each forecast. One more draw says whether the fit is explosive.
const QUANTITIES: [&str; 5] =
    ["bias", "estimation_loss", "bias_uncorrected", "loss_uncorrected", "loss_known"];

struct Cell {
    source: Simulated,
    vafem: Vafem,
    horizon: usize,
    /// The row of the one forecast, whose error is the last of the path.
    origin: usize,
    /// Each series alone and then their combination, as weights on the series.
    forecasts: Vec<(String, Vec<f64>)>,
    /// The true VAR, padded to the fitted order; and whether the fit nests it.
    truth: ErrorVar,
    nested: bool,
}

impl Cell {
    fn read(cell: &Node) -> Result<Self> {
        let (table, dgp) = (cell.need("vafem")?, cell.need("dgp")?);
        table.allow_keys(&[KEYS])?;
        dgp.need("kind")?.choice(&[("var", ())])?;
        let count = |key, most| table.optional(key, |node| node.count(1..=most));
        let lags = count("lags", MOST_LAGS)?.unwrap_or(1);
        let horizon = count("horizon", LONGEST_HORIZON)?.unwrap_or(1);
        let source = Simulated::read(dgp, lags + horizon)?;
        let series = source.process.series();
        let width = series.len();
        let vafem = Vafem::new(lags, Some(source.size)).map_err(|problem| dgp.error(problem))?;
        let origin = vafem.first_origin(width, horizon).map_err(|problem| {
            table.error(format!(
                "{problem}; the window is `dgp.size`, and there are {width} methods"
            ))
        })?;

        let mut weights = vec![1.0 / width as f64; width];
        if let Some(list) = table.get("weights") {
            weights = table.each("weights", Node::number)?;
            if weights.len() != width {
                return Err(list.error(format!("give {width} weights, one for each series")));
            }
            Combination::fixed(weights.clone()).map_err(|problem| list.error(problem))?;
        }
        let alone = |own| (0..width).map(|index| f64::from(index == own)).collect();
        let mut forecasts: Vec<_> = series.into_iter().zip((0..width).map(alone)).collect();
        forecasts.extend((width > 1).then(|| ("combination".into(), weights)));

        let VarParameters { intercept, lags: mut matrices, covariance } = VarParameters::read(dgp)?;
        let order =
            matrices.iter().rposition(|a| a.iter().any(|&x| x != 0.0)).map_or(0, |last| last + 1);
        if matrices.len() > source.size {
            return Err(dgp.error("`size` must be at least the number of lags of the process"));
        }
        matrices.resize(order.max(lags), vec![0.0; width * width]);
        let truth = ErrorVar::new(&intercept, &matrices, &covariance)
            .map_err(|problem| dgp.error(problem))?;
        Ok(Self { source, vafem, horizon, origin, forecasts, truth, nested: lags >= order })
    }

    fn errors(&self, seed: u64, replication: u64) -> Result<Vec<Vec<f64>>> {
        self.source.path(seed, replication, self.origin + 1)
    }

    fn simulate(
        &self,
        seed: u64,
        oracles: &[dgp::Oracle],
        draws: &mut Draws,
    ) -> Result<(), StudyError> {
        let outcomes = vec![0.0; self.origin + 1];
        let (key, mut streams) = (self.source.key(seed), Streams::default());
        let mut paths = vec![vec![Batch::ZERO; self.origin + 1]; oracles.len()];
        let all = draws.replications();
        for replication in all.clone() {
            let lane = (replication - all.start) as usize % WIDTH;
            if lane == 0 {
                let batch = replication..all.end.min(replication + WIDTH as u64);
                streams.reset(batch.clone().map(|own| key.stream(own)));
                self.source.batch(seed, &batch, &mut streams, &mut paths)?;
            }
            let errors = lane_of(&paths, lane);
            let known: Vec<_> =
                errors.iter().map(|series| &series[..=self.origin - self.horizon]).collect();
            let expected: Vec<_> = oracles.iter().map(|oracle| oracle(&known).mean).collect();
            let realized: Vec<_> = errors.iter().map(|series| series[self.origin]).collect();
            // Only errors matter, so the outcome is taken to be zero.
            let initial: Vec<Vec<_>> =
                errors.iter().map(|series| series.iter().map(|e| -e).collect()).collect();
            let initial: Vec<_> = initial.iter().map(Vec::as_slice).collect();
            let corrected =
                self.vafem.apply(Record::new(&initial, &outcomes, self.horizon)?, self.origin)?;
            let last: Vec<_> =
                corrected.forecasts.iter().map(|series| series[self.origin]).collect();
            for (index, (_, weights)) in self.forecasts.iter().enumerate() {
                let error = dot(weights, &realized);
                let shock = error - dot(weights, &expected);
                let miss = dot(weights, &last) + shock;
                let miss = if miss.abs() < OVERFLOW { miss } else { f64::NAN };
                for (offset, value) in [miss, miss * miss, -error, error * error, shock * shock]
                    .into_iter()
                    .enumerate()
                {
                    draws.set(replication, index * QUANTITIES.len() + offset, value);
                }
            }
            draws.set(
                replication,
                self.forecasts.len() * QUANTITIES.len(),
                corrected.explosive.len() as f64,
            );
        }
        Ok(())
    }

    fn rows(&self, index: usize, mse: &MseMatrices, totals: &Totals) -> Vec<Row> {
        let (name, weights) = &self.forecasts[index];
        let (fitted, unfitted) = (totals.tally(2 * index), totals.tally(2 * index + 1));
        let (before, known) = (mse.uncorrected(weights), mse.known(weights));
        let mut rows = vec![
            (
                "mse_ratio",
                fitted.smooth((known + fitted.average(1)) / before, &[(1, 1.0 / before)]),
            ),
            ("known_ratio", Estimate::exact(known / before)),
            ("known_ratio_simulated", unfitted.ratio(2, 1)),
            ("bias", fitted.mean(0)),
            ("bias_uncorrected", unfitted.mean(0)),
        ];
        if self.nested {
            let approximate = mse.approximate(weights, self.source.size as f64);
            rows.insert(1, ("approximate_ratio", Estimate::exact(approximate / before)));
        }
        rows.into_iter().map(|(statistic, estimate)| Row::cell(name, statistic, estimate)).collect()
    }
}

struct Errors {
    seed: u64,
    cells: Vec<Cell>,
}

fn build(experiment: &Arc<Experiment>, _: &mut Inputs) -> Result<Box<dyn Study>> {
    let cells = (0..experiment.sweep.cells()).map(|cell| experiment.read_cell(cell, Cell::read));
    Ok(Box::new(Errors { seed: experiment.seed, cells: cells.collect::<Result<_>>()? }))
}

impl Study for Errors {
    fn layout(&self, cell: usize) -> Layout {
        let Cell { source, forecasts, origin, horizon, .. } = &self.cells[cell];
        let (mut draws, mut tallies) = (Vec::new(), Vec::new());
        for (name, _) in forecasts {
            let first = draws.len();
            tallies.extend([vec![first, first + 1], vec![first + 2, first + 3, first + 4]]);
            draws.push(Draw::outcome(name, QUANTITIES[0]));
            draws.extend(QUANTITIES[1..].iter().map(|&quantity| Draw::aside(name, quantity)));
        }
        tallies.push(vec![draws.len()]);
        draws.push(Draw::aside("", "explosive"));
        let coefficients = 1 + forecasts[0].1.len() * (origin + 1 - horizon - source.size);
        let products = source.size * (coefficients + 8) * (coefficients + 8);
        let chunk = (200_000_000 / products).clamp(1, 200);
        Layout::sums(draws, tallies).divided(
            "",
            chunk as u64,
            source.cost + 4e-10 * products as f64,
        )
    }

    fn prepare(&self, cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
        let prepare = |&cell: &usize| {
            let cell = &self.cells[cell];
            let oracles = (0..cell.forecasts[0].1.len())
                .map(|series| cell.source.process.oracle(series, cell.horizon));
            Some((cell, oracles.collect::<Option<Vec<_>>>()?))
        };
        let cells: Vec<_> =
            cells.iter().map(prepare).collect::<Option<_>>().ok_or("the VAR has no oracle")?;
        Ok(Box::new(move |_, draws| {
            cells
                .iter()
                .zip(draws)
                .try_for_each(|((cell, oracles), draws)| cell.simulate(self.seed, oracles, draws))
        }))
    }

    fn summarize(&self, cell: usize, totals: &Totals) -> Result<Summary, StudyError> {
        let cell = &self.cells[cell];
        let mse = cell.truth.mse_matrices(cell.horizon);
        let rows = (0..cell.forecasts.len()).flat_map(|index| cell.rows(index, &mse, totals));
        let mut summary = Summary::of(rows.collect());
        summary.rows.push(Row::cell(
            "",
            "explosive",
            totals.tally(2 * cell.forecasts.len()).mean(0),
        ));
        if !cell.nested {
            summary.notes.push(
                "Where the fitted VAR has fewer lags than the true one, there is no approximation."
                    .into(),
            );
        }
        Ok(summary)
    }

    fn replay(&self, cell: usize, replication: u64) -> Result<Vec<Sheet>, StudyError> {
        let cell = &self.cells[cell];
        let errors = cell.errors(self.seed, replication)?;
        let mut sheet =
            Sheet::new("errors", ["t".into()].into_iter().chain(cell.source.process.series()));
        sheet.rows.extend((0..=cell.origin).map(|t| {
            [(t + 1).to_string()]
                .into_iter()
                .chain(errors.iter().map(|series| tidy::number(series[t])))
                .collect()
        }));
        Ok(vec![sheet])
    }
}
