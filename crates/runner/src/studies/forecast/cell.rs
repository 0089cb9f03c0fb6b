//! One cell's forecasts and draws for a batch of paths.

mod replay;

use super::design::Design;
use super::draws::{FLAGS, Slots, Spread};
use super::shortcut::{Family, Plans};
use crate::parts::postprocess::{Outcomes, Output};
use crate::parts::processes::Simulated;
use dgp::Oracle;
use estimators::local_least_squares::Fits;
use estimators::{Failure, Forecast, Forecaster, Known, Loss, Method, Quantity};
use numerics::{Batch, WIDTH};

pub(super) struct Cell<'a> {
    pub design: &'a Design,
    spread: Spread,
    families: Vec<Family<'a>>,
    oracle: Option<Oracle>,
}

/// Memory that is reused from batch to batch.
#[derive(Default)]
pub(super) struct Work {
    fits: Fits<WIDTH>,
    /// Each draw's sum over the scored origins.
    pub totals: Vec<Batch>,
    /// Each method's forecast from each origin, where something is made of them afterwards.
    record: Vec<Vec<Batch>>,
}

/// One replication's series.
fn lane_of(path: &[Vec<Batch>], lane: usize) -> Vec<Vec<f64>> {
    path.iter().map(|series| series.iter().map(|batch| batch.0[lane]).collect()).collect()
}

/// A forecast of which only the value is known, or the failure if that is not finite.
fn bare(value: f64, failure: Failure) -> Result<Forecast, Failure> {
    let mut forecast = Forecast::default();
    forecast.values.push(value);
    if value.is_finite() { Ok(forecast) } else { Err(failure) }
}

impl<'a> Cell<'a> {
    pub fn new(design: &'a Design, source: &Simulated, plans: &mut Plans<'a>) -> Self {
        let methods = &design.methods;
        let wanted = methods.list.iter().any(|entry| entry.method.is_none());
        let oracle = wanted.then(|| source.process.oracle(methods.targets[0], methods.horizon));
        Self {
            design,
            spread: Spread::of(design),
            families: Family::all(design, plans),
            oracle: oracle.flatten(),
        }
    }

    /// Fills in the totals of the first `lanes` paths.
    pub fn score(&self, path: &[Vec<Batch>], lanes: usize, work: &mut Work) {
        let design = self.design;
        work.totals.clear();
        work.totals.resize(self.spread.draws.len(), Batch::ZERO);
        let afterwards =
            design.bins.is_some() || self.spread.methods.len() > design.shortcuts.len();
        let recorded = if afterwards { self.spread.methods.len() } else { 0 };
        work.record.resize(recorded, Vec::new());
        work.record.iter_mut().for_each(|record| record.resize(design.scored().end, Batch::ZERO));
        for origin in 0..design.scored().end {
            for family in &self.families {
                self.score_family(family, origin, path, work);
            }
        }
        if !afterwards && design.shortcuts.iter().all(Option::is_some) {
            return;
        }
        for lane in 0..lanes {
            let columns = lane_of(path, lane);
            for method in (0..design.shortcuts.len()).filter(|&own| design.shortcuts[own].is_none())
            {
                self.score_alone(method, &columns, lane, work);
            }
            self.score_outputs(&columns, lane, work);
            self.score_bins(&columns, lane, work);
        }
    }

    fn score_family(&self, family: &Family, origin: usize, path: &[Vec<Batch>], work: &mut Work) {
        let (design, Work { fits, totals, record }) = (self.design, work);
        family.forecast(design, origin, path, fits);
        let actual = path[design.methods.targets[0]][design.row(origin) + design.methods.horizon];
        let loss = |forecast: Batch| (actual - forecast) * (actual - forecast);
        for (place, &method) in family.methods.iter().enumerate() {
            if let Some(record) = record.get_mut(method) {
                record[origin] = fits.forecast(place);
            }
            if origin < design.warm_up {
                continue;
            }
            let slots = &self.spread.methods[method];
            totals[slots.loss] += loss(fits.forecast(place));
            let Some((_, grid)) = design.methods.list[method].searched().next() else { continue };
            let of_choice = |value: &dyn Fn(usize) -> f64| {
                fits.choice(place)
                    .map(|index| if index.is_nan() { index } else { value(index as usize) })
            };
            totals[slots.bandwidths.start] += of_choice(&|index| grid[index]);
            totals[slots.bounds.start] += of_choice(&|index| f64::from(index == 0));
            totals[slots.bounds.start + 1] +=
                of_choice(&|index| f64::from(index + 1 == grid.len()));
            for (slot, &forecast) in slots.profile.clone().zip(fits.candidates(place)) {
                totals[slot] += loss(forecast);
            }
            for (candidate, slot) in slots.chosen.clone().enumerate() {
                totals[slot] += of_choice(&|index| f64::from(index <= candidate));
            }
        }
    }

    fn known<'c>(&self, columns: &'c [Vec<f64>], origin: usize) -> Known<'c> {
        match self.design.look_ahead {
            true => {
                Known::look_ahead(columns, self.design.row(origin), self.design.methods.horizon)
            }
            false => Known::at(columns, self.design.row(origin)),
        }
    }

    fn outcome(&self, columns: &[Vec<f64>], origin: usize) -> Vec<f64> {
        self.design.methods.outcome(columns, self.design.row(origin) + self.design.methods.horizon)
    }

    /// Shows `visit` a method's forecast of one path from each origin.
    fn follow(
        &self,
        method: usize,
        columns: &[Vec<f64>],
        mut visit: impl FnMut(usize, Result<Forecast, Failure>, Option<&Forecaster>),
    ) {
        let scored = self.design.scored();
        let Some(method) = &self.design.methods.list[method].method else {
            return (0..scored.end)
                .for_each(|origin| visit(origin, self.divine(columns, origin), None));
        };
        // The warm-up is a sequence of its own, so that post-processing moves no scored forecast.
        for origins in [0..scored.start, scored].into_iter().filter(|origins| !origins.is_empty()) {
            match method.plan(&self.known(columns, origins.start)) {
                Ok(plan) => {
                    let mut forecaster = plan.forecaster();
                    for origin in origins {
                        visit(
                            origin,
                            forecaster.forecast(&self.known(columns, origin)),
                            Some(&forecaster),
                        );
                    }
                }
                Err(failure) => origins.for_each(|origin| visit(origin, Err(failure), None)),
            }
        }
    }

    /// The oracle's forecast: the mean, or what the other methods' GARCH forecasts stand for. Under
    /// LinEx it is corrected as if the outcome were normal.
    fn divine(&self, columns: &[Vec<f64>], origin: usize) -> Result<Forecast, Failure> {
        let methods = &self.design.methods;
        let known: Vec<&[f64]> =
            columns.iter().map(|own| &own[..=self.design.row(origin)]).collect();
        let moments = self.oracle.as_ref().ok_or(Failure::MissingData)?(&known);
        let square = moments.variance + moments.mean * moments.mean;
        let value = match (methods.fitted().map(Method::quantity), methods.loss) {
            (Some(Quantity::Square), _) => square,
            (Some(Quantity::Size), _) => square.sqrt(),
            (_, Loss::Linex { asymmetry }) => moments.mean + asymmetry * moments.variance / 2.0,
            _ => moments.mean,
        };
        bare(value, Failure::TooShort)
    }

    fn score_alone(&self, method: usize, columns: &[Vec<f64>], lane: usize, work: &mut Work) {
        let (design, slots) = (self.design, &self.spread.methods[method]);
        let entry = &design.methods.list[method];
        let (weight, profiled) = (entry.profiled_weight(), entry.profiled(design.profile));
        self.follow(method, columns, |origin, forecast, forecaster| {
            if let Some(record) = work.record.get_mut(method) {
                record[origin].0[lane] = forecast.as_ref().map_or(f64::NAN, |own| own.values[0]);
            }
            if origin < design.warm_up {
                return;
            }
            let outcome = self.outcome(columns, origin);
            let loss = |forecast: &Result<Forecast, Failure>| {
                forecast
                    .as_ref()
                    .map_or(f64::NAN, |own| design.methods.loss.of(&outcome, &own.values))
            };
            let mut add = |slot: usize, value: f64| work.totals[slot].0[lane] += value;
            add(slots.loss, loss(&forecast));
            if !profiled.is_empty() {
                let known = self.known(columns, origin);
                let others = forecaster
                    .map(|own| own.forecast_over(&known, weight, profiled))
                    .unwrap_or_default();
                for (index, slot) in slots.profile.clone().enumerate() {
                    add(slot, others.get(index).map_or(f64::NAN, loss));
                }
            }
            match &forecast {
                Ok(forecast) => self.score_choices(method, slots, forecast, &mut add),
                Err(_) => slots.choices().for_each(|slot| add(slot, f64::NAN)),
            }
        });
    }

    fn score_choices(
        &self,
        method: usize,
        slots: &Slots,
        forecast: &Forecast,
        add: &mut dyn FnMut(usize, f64),
    ) {
        let entry = &self.design.methods.list[method];
        let (mut lower, mut upper) = (false, false);
        for ((weight, grid), slot) in entry.searched().zip(slots.bandwidths.clone()) {
            let chosen = forecast.bandwidths[weight];
            // Equal weights can win a validation; they count as the widest candidate.
            add(slot, chosen.min(grid[grid.len() - 1]));
            (lower, upper) = (lower || chosen <= grid[0], upper || chosen >= grid[grid.len() - 1]);
        }
        slots.bounds.clone().zip([lower, upper]).for_each(|(slot, on)| add(slot, f64::from(on)));
        for (slot, &candidate) in slots.chosen.clone().zip(entry.profiled(self.design.profile)) {
            add(slot, f64::from(forecast.bandwidths[entry.profiled_weight()] <= candidate));
        }
        for (slot, flag) in slots.flags.clone().zip(&FLAGS) {
            add(slot, f64::from((flag.raised)(forecast.flags)));
        }
    }

    fn outputs(&self, forecasts: &[Vec<f64>], columns: &[Vec<f64>]) -> Vec<Output> {
        let forecasts: Vec<&[f64]> = forecasts.iter().map(Vec::as_slice).collect();
        let outcomes: Vec<f64> =
            (0..self.design.scored().end).map(|origin| self.outcome(columns, origin)[0]).collect();
        self.design.methods.postprocess.apply(
            &forecasts,
            Outcomes { scored: &outcomes, vintages: &[] },
            self.design.warm_up,
        )
    }

    fn score_outputs(&self, columns: &[Vec<f64>], lane: usize, work: &mut Work) {
        let (design, listed) = (self.design, self.design.methods.list.len());
        if self.spread.methods.len() == listed {
            return;
        }
        for (method, output) in
            (listed..).zip(self.outputs(&lane_of(&work.record[..listed], lane), columns))
        {
            let slots = &self.spread.methods[method];
            for origin in design.scored() {
                let forecast = output.forecasts[origin];
                work.record[method][origin].0[lane] = forecast;
                work.totals[slots.loss].0[lane] +=
                    design.methods.loss.of(&self.outcome(columns, origin), &[forecast]);
            }
            let explosive =
                output.explosive.iter().flatten().filter(|origin| design.scored().contains(origin));
            work.totals[slots.flags.start].0[lane] = explosive.count() as f64;
        }
    }

    fn score_bins(&self, columns: &[Vec<f64>], lane: usize, work: &mut Work) {
        let (design, Some(bins)) = (self.design, &self.design.bins) else { return };
        for origin in design.scored() {
            let Some(bin) = bins.holding(columns[bins.series][design.row(origin)]) else {
                continue;
            };
            work.totals[self.spread.visits.start + bin].0[lane] += 1.0;
            for (slots, record) in self.spread.methods.iter().zip(&work.record) {
                work.totals[slots.bins.start + bin].0[lane] += record[origin].0[lane];
            }
        }
    }
}
