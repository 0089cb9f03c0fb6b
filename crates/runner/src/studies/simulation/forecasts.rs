//! Making one cell's forecasts from a batch of paths.

use super::design::Simulation;
use super::made::{Fits, Made};
use super::together::{self, Ready};
use crate::error::{Error, Result};
use crate::parts::processes::Simulated;
use dgp::Oracle;
use estimators::tuned::{InLanes, Plans, Request, Run, Work, lane_of};
use estimators::{Counted, Failure, Fatal, Forecast, Loss, Method, Quantity};
use numerics::{Batch, WIDTH};
use std::ops::Range;

/// The most origins that a model is handed together.
const ORIGINS_AT_ONCE: usize = 1000;

pub(super) struct Forecasters<'a> {
    simulation: &'a Simulation,
    /// The methods on the tuned path, in the warm-up and at the scored origins.
    tuned: [InLanes<'a>; 2],
    /// The others, which take one path at a time.
    followed: Vec<usize>,
    /// Those of them that are handed many replications together.
    together: Vec<(usize, &'a Method)>,
    oracle: Option<Oracle>,
    seed: u64,
}

impl<'a> Forecasters<'a> {
    pub fn new(
        simulation: &'a Simulation,
        source: &Simulated,
        plans: &mut Plans,
        seed: u64,
    ) -> Self {
        let Simulation { entries, targets, scoring, timing, .. } = simulation;
        let wanted = entries.iter().any(|entry| entry.method.is_none());
        let oracle = wanted.then(|| source.process.oracle(targets[0], scoring.horizon)).flatten();
        let requests = Vec::from_iter((0..entries.len()).filter_map(|own| simulation.request(own)));
        let followed = (0..entries.len()).filter(|&own| requests.iter().all(|it| it.index != own));
        let unprofiled = |&own: &Request<'a>| Request { profile: (0, &[]), ..own };
        let shape = [source.process.series().len(), simulation.size + simulation.beyond()];
        let mut plan = |requests: &[Request<'a>], origins: Range<usize>| {
            let rows = simulation.row(origins.start)..simulation.row(origins.end);
            InLanes::new(requests, rows, shape, &|columns, row| timing.known(columns, row), plans)
        };
        let tuned = [
            plan(&Vec::from_iter(requests.iter().map(unprofiled)), 0..simulation.warm_up),
            plan(&requests, simulation.scored()),
        ];
        let together = together::methods(simulation).collect();
        Self { simulation, tuned, followed: followed.collect(), together, oracle, seed }
    }

    /// The forecasts that are best made for several batches of paths at once.
    pub fn ready<'p>(
        &self,
        batches: impl Iterator<Item = (Range<u64>, &'p [Vec<Batch>])>,
    ) -> Result<Vec<Ready>> {
        if self.together.is_empty() {
            return Ok(Vec::new());
        }
        let lanes = Vec::from_iter(batches.flat_map(|(replications, path)| {
            replications.enumerate().map(move |(lane, own)| (own, lane_of(path, lane)))
        }));
        let mut ready = Vec::new();
        for &(index, method) in &self.together {
            let made = together::forecasts(self.simulation, method, self.seed, &lanes)
                .map_err(|fatal| self.stopped(index, lanes[0].0, &fatal))?;
            ready.extend(made.map(|made| (index, made.into_iter())));
        }
        Ok(ready)
    }

    /// Hands `take` every forecast of the listed methods from the paths of the `replications`.
    /// Those that are `ready` are not made again.
    pub fn forecast(
        &self,
        path: &[Vec<Batch>],
        replications: Range<u64>,
        work: &mut Work,
        ready: &mut [Ready],
        take: &mut impl FnMut(&Made),
    ) -> Result<()> {
        let (simulation, lanes) = (self.simulation, replications.clone().count());
        let (scored, first) = (simulation.scored(), simulation.row(0));
        for (origins, tuned) in [0..scored.start, scored].into_iter().zip(&self.tuned) {
            for (method, &series) in
                simulation.given.iter().enumerate().filter(|_| !origins.is_empty())
            {
                let values = &path[series][simulation.target_row(origins.start)..][..origins.len()];
                take(&Made::bare(method, origins.clone(), 0..WIDTH, values));
            }
            let mut hand_over = |run: &Run| {
                let Run { index, values, bandwidths, choices, profile, .. } = *run;
                let Range { start, end } = run.origins;
                let bare = Made::bare(index, start - first..end - first, 0..WIDTH, values);
                take(&Made { bandwidths, choices, profile, fits: Fits::Tuned(run), ..bare });
            };
            let timing = &simulation.timing;
            (tuned.forecast(
                (path, lanes),
                &|columns, row| timing.known(columns, row),
                work,
                &mut hand_over,
            ))
            .map_err(|own| {
                self.stopped(own.index, replications.start + own.lane as u64, &own.fatal)
            })?;
        }
        let followed = replications.clone().enumerate().filter(|_| !self.followed.is_empty());
        let lanes = Vec::from_iter(followed.map(|(lane, own)| (own, lane_of(path, lane))));
        for &method in &self.followed {
            let mut ready = ready.iter_mut().find(|own| own.0 == method).map(|own| &mut own.1);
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
        let mut hand_over = |origin: usize, made: Counted<Forecast>, others: &[Vec<f64>]| {
            numbers.clear();
            numbers.resize(width * (1 + profiled.len()), Batch::splat(f64::NAN));
            let own = made.as_ref().map_or(&[][..], |own| &own.values);
            let all = [own].into_iter().chain(others.iter().map(Vec::as_slice));
            for (slots, values) in numbers.chunks_mut(width).zip(all) {
                slots.iter_mut().zip(values).for_each(|(slot, &value)| *slot = value.into());
            }
            let chosen = made.iter().flat_map(|own| own.choices.iter().chain(&own.bandwidths));
            numbers.extend(chosen.map(|&x| Batch::splat(x)));
            let (values, rest) = numbers.split_at(width);
            let (profile, rest) = rest.split_at(width * profiled.len());
            let (choices, bandwidths) =
                rest.split_at(made.as_ref().map_or(0, |own| own.choices.len()));
            let fits = Fits::One(made.as_ref().map(|own| own.flags).map_err(|failure| *failure));
            let bare = Made::bare(index, origin..origin + 1, lane..lane + 1, values);
            take(&Made { bandwidths, choices, profile, fits, ..bare });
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
            let mut forecaster = plan.forecaster().on_unrevised_data();
            for first in origins.clone().step_by(ORIGINS_AT_ONCE) {
                let block = Vec::from_iter((first..origins.end).take(ORIGINS_AT_ONCE).map(known));
                let profiled = if first >= scored.start { profiled } else { &[] };
                let all = forecaster.forecast_and_profile(&block, weight, profiled)?;
                for (origin, (made, others)) in (first..).zip(all) {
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
