//! Makes the forecasts. What several cells have in common is computed once.

use super::design::{Design, Fit};
use crate::data::series::Components;
use crate::error::Result;
use estimators::{Failure, Flags, Forecast, Forecaster, Loss, Model, Plan, Rule};
use harness::{Draw, Draws, Layout, Record};
use rayon::prelude::*;
use std::collections::HashMap;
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

/// The name of a method's `index`th bandwidth.
pub(super) fn bandwidth_name(index: usize) -> String {
    if index == 0 { "bandwidth".into() } else { format!("bandwidth_{}", index + 1) }
}

/// The origins in a chunk. Each chunk starts its searches and its sums afresh, so their number is bounded.
pub(super) fn chunk(design: &Design) -> u64 {
    let usual = if design.data.changes_with_origin() { 10 } else { 50 };
    (design.timing.origins.len() as u64 / 200).max(usual)
}

/// The forecaster for one chunk.
pub(super) fn forecaster<'a>(design: &Design, plan: &'a Plan) -> Forecaster<'a> {
    let forecaster = plan.forecaster();
    if design.data.changes_with_origin() { forecaster } else { forecaster.on_unrevised_data() }
}

pub(super) fn layout(design: &Design) -> Layout {
    let mut draws = Vec::new();
    let mut seconds_a_row = if design.data.changes_with_origin() { 5e-7 } else { 0.0 };
    let mut setup = 0.0;
    let origins = &design.timing.origins;
    let first_rows = design.timing.rows_at(origins.start) as f64;
    for Fit { name, method, profile, draws: slots, .. } in &design.fits {
        let forecast = |suffix| Draw::outcome(name, format!("forecast{suffix}"));
        draws.extend(design.suffixes().iter().map(forecast));
        draws.extend(
            (0..slots.bandwidths.len()).map(|index| Draw::aside(name, bandwidth_name(index))),
        );
        draws.push(Draw::aside(name, "status"));
        draws.extend(slots.validation_loss.map(|_| Draw::aside(name, "validation_loss")));
        draws.extend(
            profile.1.iter().map(|at| Draw::aside(name, format!("loss at bandwidth {at}"))),
        );
        let recipe = method.recipe();
        let one_fit = match recipe.model {
            Model::Linear(_) if recipe.loss == Loss::Squared => 2e-8,
            Model::Linear(_) | Model::NelsonSiegel { .. } => 6e-8,
            _ => 2e-7,
        };
        let search = if matches!(recipe.rule, Some(Rule::Regret { .. })) { 3 } else { 1 };
        seconds_a_row += one_fit * (search + profile.1.len()) as f64;
        if let Some(Rule::Validation { share, stride, .. }) = recipe.rule {
            let fits = method.candidates().len() as f64 * share * first_rows / stride as f64;
            // Each starts from its neighbour's estimate, on a sample that is not yet whole.
            setup += 0.5 * one_fit * first_rows * fits;
        }
    }
    let rows = design.timing.rows_at(origins.start.midpoint(origins.end));
    Layout::series(draws, origins.len() as u64)
        .divided(format!("{origins:?}"), chunk(design), seconds_a_row * rows as f64)
        .after_setup(setup)
}

/// The bandwidths that a fit's validation sample chose, and their loss, if `stored` has them.
fn stored_choice(fit: &Fit, stored: &[&Record]) -> Option<(Vec<f64>, f64)> {
    let Some(Rule::Validation { .. }) = fit.method.recipe().rule else { return None };
    let value = |statistic: &str| {
        let own = |record: &&&Record| record.method == fit.name && record.statistic == statistic;
        stored.iter().find(own).map(|record| record.estimate.value)
    };
    let bandwidths = (0..fit.draws.bandwidths.len()).map(|index| value(&bandwidth_name(index)));
    bandwidths.collect::<Option<_>>().zip(value("validation_loss"))
}

/// Makes a fit's one-time choices from what is known at the first origin, unless they are `stored`.
pub(super) fn plan(design: &Design, fit: &Fit, stored: &[&Record]) -> Result<Plan> {
    let (timing, origin) = (&design.timing, design.timing.origins.start);
    let columns = design.data.at(origin, timing.lead(), &mut Components::default());
    let known = timing.known(&columns, origin);
    let plan = match stored_choice(fit, stored) {
        Some((bandwidths, loss)) => fit.method.plan_as_chosen(&known, bandwidths, loss),
        None => fit
            .method
            .plan_with(&known, &|count, job| (0..count).into_par_iter().map(job).collect()),
    };
    plan.map_err(|failure| {
        let date = design.data.label(origin);
        fit.place.error(format!(
            "`{}` cannot be set up at the first origin, {date}: {failure}",
            fit.name
        ))
    })
}

/// A plan, and each cell's fit that it serves.
struct Run<'a> {
    plan: Plan,
    users: Vec<(usize, &'a Fit)>,
}

/// The distinct runs of some cells, under each distinct pair of data and timing.
pub(super) struct Work<'a> {
    cells: Vec<&'a Design>,
    samples: Vec<(&'a Design, Vec<Run<'a>>)>,
}

impl<'a> Work<'a> {
    pub fn new(cells: impl Iterator<Item = &'a Design>, stored: &[&Record]) -> Result<Self> {
        let cells: Vec<&Design> = cells.collect();
        let mut samples: Vec<(&Design, Vec<Run>)> = Vec::new();
        let mut found = HashMap::new();
        for (cell, &design) in cells.iter().enumerate() {
            let same = |(other, _): &(&Design, _)| {
                Arc::ptr_eq(&other.data, &design.data) && other.timing == design.timing
            };
            let sample = samples.iter().position(same).unwrap_or_else(|| {
                samples.push((design, Vec::new()));
                samples.len() - 1
            });
            let runs = &mut samples[sample].1;
            for fit in &design.fits {
                let key = (sample, format!("{:?} {:?}", fit.method, fit.profile));
                let run = *found.entry(key).or_insert(runs.len());
                if run == runs.len() {
                    runs.push(Run { plan: plan(design, fit, stored)?, users: Vec::new() });
                }
                runs[run].users.push((cell, fit));
            }
        }
        Ok(Self { cells, samples })
    }

    /// Fills in the draws of a range of origins, counted from the first.
    pub fn forecast(&self, origins: Range<u64>, draws: &mut [Draws]) {
        let mut forecasters: Vec<Forecaster> = (self.samples.iter())
            .flat_map(|(design, runs)| runs.iter().map(|run| forecaster(design, &run.plan)))
            .collect();
        for index in origins {
            let mut components = Components::default();
            let mut forecasters = forecasters.iter_mut();
            for (Design { data, timing, .. }, runs) in &self.samples {
                let origin = timing.origins.start + index as usize;
                let columns = data.at(origin, timing.lead(), &mut components);
                let known = timing.known(&columns, origin);
                for (run, forecaster) in runs.iter().zip(&mut forecasters) {
                    let (weight, bandwidths) = &run.users[0].1.profile;
                    let profile = match bandwidths.is_empty() {
                        true => Vec::new(),
                        false => forecaster.forecast_over(&known, *weight, bandwidths),
                    };
                    let made = Made {
                        index,
                        plan: &run.plan,
                        result: forecaster.forecast(&known),
                        profile,
                    };
                    for &(cell, fit) in &run.users {
                        made.record(self.cells[cell], fit, &mut draws[cell]);
                    }
                }
            }
        }
    }
}

/// What one run made at one origin.
struct Made<'a> {
    index: u64,
    plan: &'a Plan,
    result: Result<Forecast, Failure>,
    profile: Vec<Result<Forecast, Failure>>,
}

impl Made<'_> {
    fn record(&self, design: &Design, fit: &Fit, draws: &mut Draws) {
        let mut set = |slot: usize, value: f64| draws.set(self.index, slot, value);
        set(fit.draws.status, status(&self.result));
        if let Ok(forecast) = &self.result {
            let values = fit.draws.forecasts.clone().zip(&forecast.values[design.scored.clone()]);
            let bandwidths = fit.draws.bandwidths.clone().zip(&forecast.bandwidths);
            values.chain(bandwidths).for_each(|(slot, &value)| set(slot, value));
        }
        let chosen =
            || self.plan.search().iter().find(|trial| trial.bandwidths == self.plan.bandwidths());
        if let Some((slot, trial)) =
            fit.draws.validation_loss.and_then(|slot| Some((slot, chosen()?)))
        {
            set(slot, trial.mean_loss);
        }
        if self.profile.is_empty() {
            return;
        }
        let outcome = design.outcome(design.timing.origins.start + self.index as usize);
        for (slot, result) in fit.draws.profile.clone().zip(&self.profile) {
            if let Ok(forecast) = result {
                set(
                    slot,
                    design.methods.loss.of(&outcome, &forecast.values[design.scored.clone()]),
                );
            }
        }
    }
}
