//! Forecasts at a sequence of origins.

mod regret;

use crate::fitting::nelson_siegel::Curve;
use crate::fitting::{Fit, Problem, RunningSums, Start, problems};
use crate::method::combinations;
use crate::weighting::{Centre, Factor, Pairs, Weighting};
use crate::{Failure, Forecast, Known, Loss, Plan, Rule, Shape};

/// Makes a plan's forecasts, starting each search from the estimate before.
///
/// Only those estimates are kept, so the data may be revised between origins. A forecast can depend
/// on earlier calls within the optimizer's tolerance, or where the loss has several local minima;
/// the same sequence of calls always gives the same bits.
#[derive(Clone, Debug)]
pub struct Forecaster<'a> {
    plan: &'a Plan,
    earlier: Vec<Vec<f64>>,
    unrevised: bool,
    sums: Option<RunningSums>,
}

impl<'a> Forecaster<'a> {
    pub(crate) fn new(plan: &'a Plan) -> Self {
        Self { plan, earlier: Vec::new(), unrevised: false, sums: None }
    }

    /// Promises that a row, once seen, has the same values at every later origin. Unweighted least
    /// squares on a long sample then only adds the new pairs to its sums.
    #[must_use]
    pub fn on_unrevised_data(self) -> Self {
        Self { unrevised: true, ..self }
    }

    fn by_running_sums(&mut self, known: &Known) -> Option<Forecast> {
        let (plan, method) = (self.plan, &self.plan.method);
        if !self.unrevised || !method.recipe.weights.is_empty() {
            return None;
        }
        let fit = checked(plan, RunningSums::fit(&mut self.sums, method, known)?).ok()?;
        assemble(plan, vec![fit], Vec::new()).ok()
    }

    /// The forecast from an origin.
    ///
    /// # Errors
    ///
    /// If there is none. The forecaster can go on to the next origin.
    pub fn forecast(&mut self, known: &Known) -> Result<Forecast, Failure> {
        if let Some(forecast) = self.by_running_sums(known) {
            return Ok(forecast);
        }
        let (plan, recipe) = (self.plan, &self.plan.method.recipe);
        let origin = Origin::new(plan, known, Some(&plan.bandwidths))?;
        if let Some(Rule::Regret { pilot_kernel, pilot_scale }) = recipe.rule {
            return regret::forecast(&origin, pilot_kernel, pilot_scale);
        }
        let start = |part: usize| self.earlier.get(part).map_or(Start::Cold, |p| Start::Earlier(p));
        let fits = origin.fit(&plan.bandwidths, &start)?;
        // An estimate local to yesterday's state says little about today's.
        let mut weights = recipe.weights.iter().zip(&plan.bandwidths);
        if !weights.any(|(weight, value)| weight.shape.is_state() && value.is_finite()) {
            self.earlier = fits.iter().map(|fit| fit.parameters.clone()).collect();
        }
        let mut forecast = assemble(plan, fits, plan.bandwidths.clone())?;
        forecast.flags |= plan.flags;
        Ok(forecast)
    }

    /// The forecast at each of [`Method::candidates`](crate::Method::candidates), whatever the rule
    /// would choose. It does not affect later forecasts.
    pub fn forecast_grid(&self, known: &Known) -> Vec<Result<Forecast, Failure>> {
        self.forecast_each(known, &self.plan.method.grids())
    }

    /// The forecast with the `weight`th weight at each of the ascending `bandwidths`, and any others
    /// as the plan chose them. It does not affect later forecasts.
    pub fn forecast_over(
        &self,
        known: &Known,
        weight: usize,
        bandwidths: &[f64],
    ) -> Vec<Result<Forecast, Failure>> {
        let grid = |index: usize| match self.plan.bandwidths.get(index) {
            Some(&chosen) if index != weight => vec![chosen],
            _ => bandwidths.to_vec(),
        };
        let grids: Vec<_> = (0..self.plan.method.recipe.weights.len()).map(grid).collect();
        self.forecast_each(known, &grids)
    }

    fn forecast_each(&self, known: &Known, grids: &[Vec<f64>]) -> Vec<Result<Forecast, Failure>> {
        let candidates = combinations(grids);
        let origin = match Origin::new(self.plan, known, None) {
            Ok(origin) => origin,
            Err(failure) => return vec![Err(failure); candidates.len()],
        };
        let fits = origin.fit_grid(grids).into_iter().zip(candidates);
        fits.map(|(fits, bandwidths)| assemble(self.plan, fits?, bandwidths)).collect()
    }
}

impl Plan {
    pub(crate) fn factors(&self, bandwidths: &[f64], pairs: Pairs) -> Vec<Factor> {
        let weights = self.method.recipe.weights.iter().zip(bandwidths).zip(&self.deviations);
        weights
            .map(|((weight, &value), &unit)| Factor::new(weight.shape, value, unit, pairs.count))
            .collect()
    }
}

/// A plan's model set on what is known at one origin.
pub(crate) struct Origin<'a> {
    plan: &'a Plan,
    known: &'a Known<'a>,
    problems: Vec<Box<dyn Problem + 'a>>,
}

impl<'a> Origin<'a> {
    /// If the bandwidths are `settled`, a window among them cuts the sample, so that recursions
    /// start where the window does.
    pub fn new(plan: &'a Plan, known: &'a Known, settled: Option<&[f64]>) -> Result<Self, Failure> {
        let recipe = &plan.method.recipe;
        let mut sample = known.clone();
        for (weight, &length) in recipe.weights.iter().zip(settled.unwrap_or_default()) {
            if weight.shape == Shape::Window {
                let rows = (length as usize).saturating_add(plan.method.lead_in());
                sample = sample.since((known.last_estimated() + 1).saturating_sub(rows));
            }
        }
        Ok(Self { plan, known, problems: problems(&plan.method, &sample)? })
    }

    fn weighting(&self, bandwidths: &[f64]) -> Result<Weighting, Failure> {
        let (pairs, local_linear) =
            (self.problems[0].pairs(), self.plan.method.recipe.local_linear);
        let mut factors = self.plan.factors(bandwidths, pairs);
        // A flat weight is no weight, even on a pair whose state is not known.
        factors.retain(|factor| local_linear || !factor.is_flat());
        Weighting::new(&factors, local_linear, self.known, pairs, Centre::Origin)
    }

    fn fit<'s>(
        &self,
        bandwidths: &[f64],
        start: &dyn Fn(usize) -> Start<'s>,
    ) -> Result<Vec<Fit>, Failure> {
        let weighting = self.weighting(bandwidths)?;
        let parts = self.problems.iter().enumerate();
        parts
            .map(|(part, problem)| checked(self.plan, problem.fit(&weighting, start(part))?))
            .collect()
    }

    /// The fits at each combination of bandwidths. They are made from the widest down, each starting
    /// from the next wider one.
    pub fn fit_grid(&self, grids: &[Vec<f64>]) -> Vec<Result<Vec<Fit>, Failure>> {
        let row = grids.last().map_or(1, Vec::len);
        let mut done: Vec<Result<Vec<Fit>, Failure>> = Vec::new();
        for bandwidths in combinations(grids).iter().rev() {
            let back = if done.len().is_multiple_of(row) { row } else { 1 };
            let wider = done.len().checked_sub(back).and_then(|index| done[index].as_ref().ok());
            let start = |part: usize| {
                wider.map_or(Start::Cold, |fits| Start::Neighbour(&fits[part].parameters))
            };
            done.push(self.fit(bandwidths, &start));
        }
        done.reverse();
        done
    }
}

fn checked(plan: &Plan, fit: Fit) -> Result<Fit, Failure> {
    Failure::unless_finite(&fit.forecast)?;
    let defined = plan.method.loss() != Loss::Qlike || fit.forecast[0] > 0.0;
    if defined { Ok(fit) } else { Err(Failure::WrongSign) }
}

fn assemble(plan: &Plan, fits: Vec<Fit>, bandwidths: Vec<f64>) -> Result<Forecast, Failure> {
    let mut forecast = Forecast { bandwidths, ..Forecast::default() };
    for fit in fits {
        forecast.values.extend(fit.forecast);
        forecast.parameters.extend(fit.parameters);
        forecast.flags |= fit.flags;
    }
    if let Some(curve) = Curve::of(&plan.method.recipe.model) {
        forecast.values = curve.yields(&forecast.values);
    }
    Failure::unless_finite(&forecast.values)?;
    Ok(forecast)
}
