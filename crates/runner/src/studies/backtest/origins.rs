//! Makes the forecasts. What several cells have in common is computed once.

use super::design::{Backtest, Fit};
use crate::data::series::Components;
use crate::error::{Error, Result};
use estimators::{Failure, Fatal, Flags, Forecast, Forecaster, Known, Plan, Rule};
use harness::{Draw, Draws, Layout, Record};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// A status is minus a failure's place here, counted from 1, or else the bits of the flags.
const FAILURES: [Failure; 7] = [
    Failure::MissingData,
    Failure::TooShort,
    Failure::Singular,
    Failure::NotFinite,
    Failure::NegativeVariance,
    Failure::WrongSign,
    Failure::ConstantState,
];

fn bits(flags: &mut Flags) -> [&mut bool; 5] {
    [
        &mut flags.bandwidth_on_bound,
        &mut flags.parameter_on_bound,
        &mut flags.not_converged,
        &mut flags.small_sample,
        &mut flags.explosive,
    ]
}

fn status(result: &Result<Forecast, Failure>) -> f64 {
    match result {
        Ok(forecast) => {
            let mut flags = forecast.flags;
            bits(&mut flags).into_iter().rev().fold(0.0, |code, bit| 2.0 * code + f64::from(*bit))
        }
        Err(failure) => {
            FAILURES.iter().position(|known| known == failure).map_or(f64::NAN, |i| -1.0 - i as f64)
        }
    }
}

/// What a stored status stands for.
pub(super) fn read_status(status: f64) -> Result<Flags, Failure> {
    if status < 0.0 {
        return Err(FAILURES.get(-status as usize - 1).copied().unwrap_or(Failure::NotFinite));
    }
    let mut flags = Flags::default();
    (0..).zip(bits(&mut flags)).for_each(|(place, bit)| *bit = (status as u32 >> place) & 1 == 1);
    Ok(flags)
}

/// The origins in a chunk. Each chunk starts its searches and its sums afresh, so their number is bounded.
pub(super) fn chunk(backtest: &Backtest) -> u64 {
    let usual = if backtest.data.changes_with_origin() { 10 } else { 50 };
    (backtest.timing.origins.len() as u64 / 200).max(usual)
}

/// The forecaster for the chunk that begins at an origin. A rule that chooses again takes up the
/// choice that is in force there.
pub(super) fn forecaster<'a>(
    backtest: &Backtest,
    fit: &Fit,
    plan: &'a Plan,
    origin: usize,
) -> Result<Forecaster<'a>> {
    let (data, mut forecaster) = (&backtest.data, plan.forecaster());
    if let Some(at) = plan.retuned_at(origin).filter(|&at| at < origin) {
        let columns = data.at(at, backtest.timing.lead(), &mut Components::default());
        let known = backtest.known(&columns, at);
        forecaster.retune(&known).map_err(|fatal| stopped(backtest, fit, fatal))?;
    }
    Ok(if data.changes_with_origin() { forecaster } else { forecaster.on_unrevised_data() })
}

pub(super) fn layout(backtest: &Backtest) -> Layout {
    let mut draws = Vec::new();
    let (timing, origins) = (&backtest.timing, &backtest.timing.origins);
    let middle = origins.start.midpoint(origins.end);
    let mut seconds = if backtest.data.changes_with_origin() { 5e-7 * middle as f64 } else { 0.0 };
    let mut setup = 0.0;
    for fit @ Fit { name, method, profile, draws: slots, .. } in &backtest.fits {
        let forecast = |suffix| Draw::outcome(name, format!("forecast{suffix}"));
        draws.extend(backtest.suffixes().iter().map(forecast));
        draws.extend(fit.chosen().map(|chosen| Draw::aside(name, chosen)));
        draws.push(Draw::aside(name, "status"));
        draws.extend(slots.validation_loss.map(|_| Draw::aside(name, "validation_loss")));
        draws.extend(
            profile.1.iter().map(|at| Draw::aside(name, format!("loss at bandwidth {at}"))),
        );
        let cost_at = |origin| match backtest.data.changes_with_origin() {
            true => method.cost(timing.rows_at(origin)),
            false => method.cost_on_unrevised_data(timing.rows_at(origin)),
        };
        let cost = cost_at(middle);
        seconds += cost.forecast + cost.fit * profile.1.len() as f64;
        setup += cost_at(origins.start).setup;
    }
    Layout::series(draws, origins.len() as u64)
        .divided(format!("{origins:?}"), chunk(backtest), seconds)
        .after_setup(setup)
}

/// The bandwidths that a fit's validation sample chose, and their loss, if `stored` has them.
fn stored_choice(fit: &Fit, stored: &[&Record]) -> Option<(Vec<f64>, f64)> {
    let validates = fit.method.recipe().rule != Some(Rule::LeaveOneOut);
    fit.draws.validation_loss.filter(|_| validates)?;
    let value = |statistic: &str| {
        let own = |record: &&&Record| record.method == fit.name && record.statistic == statistic;
        stored.iter().find(own).map(|record| record.estimate.value)
    };
    let bandwidths = fit.chosen().take(fit.method.chosen_bandwidths()).map(|name| value(&name));
    bandwidths.collect::<Option<_>>().zip(value("validation_loss"))
}

/// The error for a fit that must stop the run.
pub(super) fn stopped(backtest: &Backtest, fit: &Fit, fatal: Fatal) -> Error {
    let origin = fatal.origin.map(|row| format!(" at the origin {}", backtest.data.label(row)));
    let index = fatal.origin.unwrap_or(0).saturating_sub(backtest.timing.origins.start);
    let message = format!("`{}` stopped{}: {fatal}", fit.name, origin.unwrap_or_default());
    Error::stopped(backtest.cell, index as u64, message)
}

/// Makes a fit's one-time choices from what is known at the first origin, unless they are `stored`.
pub(super) fn plan(backtest: &Backtest, fit: &Fit, stored: &[&Record]) -> Result<Plan> {
    let (timing, origin) = (&backtest.timing, backtest.timing.origins.start);
    let columns = backtest.data.at(origin, timing.lead(), &mut Components::default());
    let known = backtest.known(&columns, origin);
    let plan = match stored_choice(fit, stored) {
        Some((bandwidths, loss)) => fit.method.plan_as_chosen(&known, bandwidths, loss),
        None => (fit.method)
            .try_plan(&known, Some(&|count, job| (0..count).into_par_iter().map(job).collect()))
            .map_err(|fatal| stopped(backtest, fit, fatal))?,
    };
    plan.map_err(|failure| {
        let date = backtest.data.label(origin);
        fit.place.error(format!(
            "`{}` cannot be set up at the first origin, {date}: {failure}",
            fit.name
        ))
    })
}

/// A fit's forecasts from successive origins, and the values of its profile there.
fn forecasts(
    backtest: &Backtest,
    fit: &Fit,
    forecaster: &mut Forecaster,
    known: &[Known],
) -> Result<Vec<Made>> {
    let stop = |fatal| stopped(backtest, fit, fatal);
    let results = forecaster.forecast_and_profile(known, fit.profile.0, &fit.profile.1);
    Ok(results
        .map_err(stop)?
        .into_iter()
        .map(|(result, profile)| Made { result, profile })
        .collect())
}

/// A plan, and each cell's fit that it serves.
struct Run<'a> {
    plan: Plan,
    users: Vec<(usize, &'a Fit)>,
}

/// The distinct runs of some cells, under each distinct pair of data and timing.
pub(super) struct Work<'a> {
    cells: Vec<&'a Backtest>,
    samples: Vec<(&'a Backtest, Vec<Run<'a>>)>,
}

impl<'a> Work<'a> {
    pub fn new(cells: impl Iterator<Item = &'a Backtest>, stored: &[&Record]) -> Result<Self> {
        let cells: Vec<&Backtest> = cells.collect();
        let mut samples: Vec<(&Backtest, Vec<Run>)> = Vec::new();
        for (cell, &backtest) in cells.iter().enumerate() {
            let same = |(other, _): &(&Backtest, _)| {
                Arc::ptr_eq(&other.data, &backtest.data) && other.timing == backtest.timing
            };
            let sample = samples.iter().position(same).unwrap_or_else(|| {
                samples.push((backtest, Vec::new()));
                samples.len() - 1
            });
            let runs = &mut samples[sample].1;
            for fit in &backtest.fits {
                let same = |run: &Run| {
                    let (_, other) = run.users[0];
                    other.method == fit.method && other.profile == fit.profile
                };
                let run = runs.iter().position(same).unwrap_or(runs.len());
                if run == runs.len() {
                    runs.push(Run { plan: plan(backtest, fit, stored)?, users: Vec::new() });
                }
                runs[run].users.push((cell, fit));
            }
        }
        Ok(Self { cells, samples })
    }

    /// Fills in the draws of a range of origins, counted from the first.
    pub fn forecast(&self, origins: Range<u64>, draws: &mut [Draws]) -> Result<()> {
        let mut record = |run: &Run, first: u64, all: Vec<Made>| {
            for &(cell, fit) in &run.users {
                for (index, made) in (first..).zip(&all) {
                    made.record(self.cells[cell], fit, (index, &run.plan), &mut draws[cell]);
                }
            }
        };
        // Data that change with the origin are made for one origin at a time, once for all samples.
        let mut singly = Vec::new();
        for &(backtest @ Backtest { data, timing, .. }, ref runs) in &self.samples {
            let first = timing.origins.start + origins.start as usize;
            let together =
                |run: &Run| !data.changes_with_origin() || run.plan.method().fits_together();
            let rows =
                (first..first + origins.clone().count()).filter(|_| runs.iter().any(together));
            let at = |row| (row, data.at(row, timing.lead(), &mut Components::default()));
            let views = Vec::from_iter(rows.map(at));
            let known = Vec::from_iter(views.iter().map(|(row, own)| backtest.known(own, *row)));
            let mut rest = Vec::new();
            for run in runs {
                let mut own = forecaster(backtest, run.users[0].1, &run.plan, first)?;
                match together(run) {
                    true => record(
                        run,
                        origins.start,
                        forecasts(backtest, run.users[0].1, &mut own, &known)?,
                    ),
                    false => rest.push((run, own)),
                }
            }
            singly.extend((!rest.is_empty()).then_some((backtest, rest)));
        }
        for index in origins {
            let mut components = Components::default();
            for (backtest, runs) in &mut singly {
                let origin = backtest.timing.origins.start + index as usize;
                let columns = backtest.data.at(origin, backtest.timing.lead(), &mut components);
                let known = [backtest.known(&columns, origin)];
                for (run, own) in runs {
                    record(run, index, forecasts(backtest, run.users[0].1, own, &known)?);
                }
            }
        }
        Ok(())
    }
}

/// What one run made at one origin.
struct Made {
    result: Result<Forecast, Failure>,
    /// The values at each profiled bandwidth; none where the fit failed.
    profile: Vec<Vec<f64>>,
}

impl Made {
    fn record(
        &self,
        backtest: &Backtest,
        fit: &Fit,
        (index, plan): (u64, &Plan),
        draws: &mut Draws,
    ) {
        let mut set = |slot: usize, value: f64| draws.set(index, slot, value);
        set(fit.draws.status, status(&self.result));
        if let Ok(forecast) = &self.result {
            let values = fit.draws.forecasts.clone().zip(&forecast.values[backtest.scored.clone()]);
            let chosen = forecast.bandwidths.iter().take(fit.method.chosen_bandwidths());
            let bandwidths = fit.draws.bandwidths.clone().zip(chosen.chain(&forecast.choices));
            values.chain(bandwidths).for_each(|(slot, &value)| set(slot, value));
        }
        let chosen = || plan.search().iter().find(|trial| trial.bandwidths == plan.bandwidths());
        if let Some((slot, trial)) =
            fit.draws.validation_loss.and_then(|slot| Some((slot, chosen()?)))
        {
            set(slot, trial.mean_loss);
        }
        if self.profile.is_empty() {
            return;
        }
        let outcome = backtest.outcome(backtest.timing.origins.start + index as usize);
        for (slot, values) in fit.draws.profile.clone().zip(&self.profile) {
            if let Some(values) = values.get(backtest.scored.clone()) {
                set(slot, backtest.methods.loss.of(&outcome, values));
            }
        }
    }
}
