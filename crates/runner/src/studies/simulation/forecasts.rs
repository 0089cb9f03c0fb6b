//! Making one cell's forecasts from a batch of paths.

use super::design::Simulation;
use super::together;
use super::tuned::{Family, Plans};
use crate::error::{Error, Result};
use crate::parts::processes::Simulated;
use dgp::Oracle;
use estimators::tuned::local_least_squares::Fits;
use estimators::{Counted, Failure, Fatal, Flags, Forecast, Loss, Quantity};
use numerics::{Batch, WIDTH};
use std::ops::Range;

/// The most origins that a model is handed together.
const ORIGINS_AT_ONCE: usize = 1000;

/// One method's forecasts from one origin. Within a lane, a method's origins come in order.
pub(super) struct Made<'a> {
    pub method: usize,
    pub origin: usize,
    /// The lanes that count.
    pub lanes: Range<usize>,
    /// Each of a forecast's values; not finite where it failed.
    pub values: &'a [Batch],
    /// The bandwidth of each weight, at least as far as the last that a rule chose.
    pub bandwidths: &'a [Batch],
    /// What the model chose; nothing where it failed.
    pub choices: &'a [f64],
    /// At a scored origin, the values at each profiled bandwidth in turn.
    pub profile: &'a [Batch],
    /// How the fit went in each of the `lanes`; empty if that is not known.
    pub status: &'a [Counted<Flags>],
}

impl<'a> Made<'a> {
    /// Forecasts of which only the values are known.
    pub fn bare(method: usize, origin: usize, lanes: Range<usize>, values: &'a [Batch]) -> Self {
        Self {
            method,
            origin,
            lanes,
            values,
            bandwidths: &[],
            choices: &[],
            profile: &[],
            status: &[],
        }
    }
}

pub(super) struct Forecasters<'a> {
    simulation: &'a Simulation,
    families: Vec<Family<'a>>,
    oracle: Option<Oracle>,
    seed: u64,
}

/// One replication's series.
pub(super) fn lane_of(path: &[Vec<Batch>], lane: usize) -> Vec<Vec<f64>> {
    path.iter().map(|series| series.iter().map(|batch| batch.0[lane]).collect()).collect()
}

impl<'a> Forecasters<'a> {
    pub fn new(
        simulation: &'a Simulation,
        source: &Simulated,
        plans: &mut Plans,
        seed: u64,
    ) -> Self {
        let Simulation { entries, targets, scoring, .. } = simulation;
        let wanted = entries.iter().any(|entry| entry.method.is_none());
        let oracle = wanted.then(|| source.process.oracle(targets[0], scoring.horizon)).flatten();
        Self { simulation, families: Family::all(simulation, plans), oracle, seed }
    }

    /// Hands `take` every forecast of the listed methods from the paths of the `replications`.
    pub fn forecast(
        &self,
        path: &[Vec<Batch>],
        replications: Range<u64>,
        fits: &mut Fits<WIDTH>,
        take: &mut impl FnMut(&Made),
    ) -> Result<()> {
        let Simulation { given, shortcuts, .. } = self.simulation;
        for origin in 0..self.simulation.scored().end {
            for (method, &series) in given.iter().enumerate() {
                let value = [path[series][self.simulation.target_row(origin)]];
                take(&Made::bare(method, origin, 0..WIDTH, &value));
            }
            for family in &self.families {
                family.forecast(self.simulation, origin, path, fits);
                self.hand_over(family, origin, fits, take);
            }
        }
        let followed = replications.clone().enumerate().filter(|_| shortcuts.contains(&None));
        let lanes = Vec::from_iter(followed.map(|(lane, own)| (own, lane_of(path, lane))));
        for method in (0..shortcuts.len()).filter(|&method| shortcuts[method].is_none()) {
            let mut ready = together::forecasts(self.simulation, method, self.seed, &lanes)
                .map_err(|fatal| self.stopped(method, replications.start, &fatal))?
                .map(Vec::into_iter);
            for (lane, (replication, columns)) in lanes.iter().enumerate() {
                self.follow(method, columns, (lane, *replication), ready.as_mut(), take)
                    .map_err(|fatal| self.stopped(method, *replication, &fatal))?;
            }
        }
        Ok(())
    }

    fn stopped(&self, method: usize, replication: u64, fatal: &Fatal) -> Error {
        let name = &self.simulation.scoring.names[method];
        let replication = fatal.replication.unwrap_or(replication);
        let origin = fatal.origin.map(|row| format!(", at origin {}", row + 1)).unwrap_or_default();
        Error::stopped(
            0,
            replication,
            format!("`{name}` stopped in replication {replication}{origin}: {fatal}"),
        )
    }

    fn hand_over(
        &self,
        family: &Family,
        origin: usize,
        fits: &Fits<WIDTH>,
        take: &mut impl FnMut(&Made),
    ) {
        for (place, &(method, grid)) in family.methods.iter().enumerate() {
            let value = [fits.forecast(place)];
            let made = Made::bare(method, origin, 0..WIDTH, &value);
            if grid.is_empty() {
                take(&made);
                continue;
            }
            let chosen =
                fits.choice(place).map(|at| if at.is_nan() { at } else { grid[at as usize] });
            take(&Made { bandwidths: &[chosen], profile: fits.candidates(place), ..made });
        }
    }

    /// One method's forecasts of one path, which are the next of those that are `ready`, if any are.
    fn follow(
        &self,
        index: usize,
        columns: &[Vec<f64>],
        (lane, replication): (usize, u64),
        ready: Option<&mut impl Iterator<Item = Counted<Forecast>>>,
        take: &mut impl FnMut(&Made),
    ) -> Result<(), Fatal> {
        let (simulation, entry) = (self.simulation, &self.simulation.entries[index]);
        let (scored, width) = (simulation.scored(), simulation.values());
        let (weight, profiled) = (entry.profiled_weight(), entry.profiled(simulation.profile));
        let mut numbers: Vec<Batch> = Vec::new();
        let mut hand_over = |origin, made: Counted<Forecast>, others: &[Counted<Forecast>]| {
            numbers.clear();
            numbers.resize(width * (1 + profiled.len()), Batch::splat(f64::NAN));
            for (slots, own) in numbers.chunks_mut(width).zip([&made].into_iter().chain(others)) {
                let values = own.iter().flat_map(|own| &own.values);
                slots.iter_mut().zip(values).for_each(|(slot, &value)| *slot = value.into());
            }
            numbers.extend(made.iter().flat_map(|own| &own.bandwidths).map(|&x| Batch::splat(x)));
            let (values, rest) = numbers.split_at(width);
            let (profile, bandwidths) = rest.split_at(width * profiled.len());
            let choices = made.as_ref().map_or(&[][..], |own| &own.choices);
            let status = &[made.as_ref().map(|own| own.flags).map_err(|failure| *failure)];
            let bare = Made::bare(index, origin, lane..lane + 1, values);
            take(&Made { bandwidths, choices, profile, status, ..bare });
        };
        if let Some(ready) = ready {
            (0..scored.end).zip(ready).for_each(|(origin, made)| hand_over(origin, made, &[]));
            return Ok(());
        }
        let Some(method) = &entry.method else {
            (0..scored.end).for_each(|at| hand_over(at, self.oracle_forecast(columns, at), &[]));
            return Ok(());
        };
        let known = |origin| {
            simulation
                .timing
                .known(columns, simulation.row(origin))
                .in_replication(self.seed, replication)
        };
        // The warm-up is a sequence of its own, so that post-processing moves no scored forecast.
        for origins in [0..scored.start, scored.clone()].into_iter().filter(|own| !own.is_empty()) {
            let plan = match method.try_plan(&known(origins.start), None)? {
                Ok(plan) => plan,
                Err(failure) => {
                    origins.for_each(|origin| hand_over(origin, Err(failure), &[]));
                    continue;
                }
            };
            let mut forecaster = plan.forecaster();
            for first in origins.clone().step_by(ORIGINS_AT_ONCE) {
                let block = Vec::from_iter((first..origins.end).take(ORIGINS_AT_ONCE).map(known));
                for ((origin, known), made) in
                    (first..).zip(&block).zip(forecaster.forecast_each(&block)?)
                {
                    let others = match origin >= scored.start && !profiled.is_empty() {
                        true => forecaster.try_forecast_over(known, weight, profiled)?,
                        false => Vec::new(),
                    };
                    hand_over(origin, made, &others);
                }
            }
        }
        Ok(())
    }

    /// The mean, or what the other methods' GARCH forecasts stand for. Under LinEx it is corrected
    /// as if the outcome were normal.
    fn oracle_forecast(&self, columns: &[Vec<f64>], origin: usize) -> Counted<Forecast> {
        let known: Vec<&[f64]> =
            columns.iter().map(|own| &own[..=self.simulation.row(origin)]).collect();
        let moments = self.oracle.as_ref().ok_or(Failure::MissingData)?(&known);
        let square = moments.variance + moments.mean * moments.mean;
        let value = match (self.simulation.quantity, self.simulation.scoring.loss) {
            (Quantity::Square, _) => square,
            (Quantity::Size, _) => square.sqrt(),
            (_, Loss::Linex { asymmetry }) => moments.mean + asymmetry * moments.variance / 2.0,
            _ => moments.mean,
        };
        let mut forecast = Forecast::default();
        forecast.values.push(value);
        if value.is_finite() { Ok(forecast) } else { Err(Failure::TooShort) }
    }
}
