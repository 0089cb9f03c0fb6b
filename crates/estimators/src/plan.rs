//! The choices that a method makes before its first forecast.

use crate::origin::LocalModel;
use crate::rules::{Judged, Memory, Search, Tuned, best};
use crate::tuned::OnSeries;
use crate::{
    Counted, Executor, Failure, Fatal, FitError, Flags, Job, Known, Method, Recipe, Trial,
};
use std::cell::RefCell;

/// A method with its first choices made. Any number of [`Forecaster`](crate::Forecaster)s can share it.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    method: Method,
    /// For each weight, the standard deviation of its state if that is its unit.
    units: Vec<f64>,
    bandwidths: Vec<f64>,
    trials: Vec<Trial>,
    /// The origin at which the bandwidths were chosen.
    pub(crate) origin: usize,
    memory: Memory,
}

impl Method {
    /// Measures the states' deviations and applies a validation or leave-one-out rule, from what is
    /// known at the first origin.
    ///
    /// # Errors
    ///
    /// If a state does not vary, or no candidate gives any forecast.
    pub fn plan(&self, first: &Known) -> Result<Plan, Failure> {
        self.try_plan(first, None).unwrap_or(Err(Failure::Stopped))
    }

    /// As [`Method::plan`] and with the same bits, with the search left to `executor` to spread.
    ///
    /// # Errors
    ///
    /// As [`Method::plan`].
    pub fn plan_with(&self, first: &Known, executor: &Executor) -> Result<Plan, Failure> {
        self.try_plan(first, Some(executor)).unwrap_or(Err(Failure::Stopped))
    }

    /// As [`Method::plan`], or [`Method::plan_with`] if there is an executor.
    ///
    /// # Errors
    ///
    /// If the model or a weight has an error that must stop the run.
    pub fn try_plan(
        &self,
        first: &Known,
        executor: Option<&Executor>,
    ) -> Result<Counted<Plan>, Fatal> {
        let search = || {
            let mut plan = self.before_choosing(first)?;
            plan.choose(first, executor)?;
            Ok(plan)
        };
        FitError::sift(search(), first.origin())
    }

    /// The plan that an earlier search ended in, from the `bandwidths` that it chose and their mean
    /// loss. Its forecasts are those of the plan that searched.
    ///
    /// # Errors
    ///
    /// If a state does not vary, the loss is not finite, or there is not one bandwidth for each weight.
    pub fn plan_as_chosen(
        &self,
        first: &Known,
        bandwidths: Vec<f64>,
        mean_loss: f64,
    ) -> Result<Plan, Failure> {
        if bandwidths.len() != self.recipe().weights.len() {
            return Err(Failure::MissingData);
        }
        let mut plan = self.before_choosing(first)?;
        plan.settle(vec![Trial { bandwidths, mean_loss, failed: 0 }])?;
        Ok(plan)
    }

    /// The bandwidths that its rule chooses by a search of what is known, given its weights' `units`.
    pub(crate) fn search(&self, units: &[f64], known: &Known) -> Result<Vec<f64>, FitError> {
        let (model, executor) = (self.local(units), &in_turn);
        let search = Search { model, known, executor, tuned: None, memory: None };
        Ok(best(&self.chooser().search(&search)?)?.bandwidths.clone())
    }

    fn before_choosing(&self, first: &Known) -> Result<Plan, Failure> {
        let Recipe { model, weights, rule, .. } = self.recipe();
        let units = weights.iter().map(|weight| weight.kind().unit(first));
        let units = units.collect::<Result<_, _>>()?;
        let method = match model.calibrated(self.task(), first)? {
            Some(model) => self.with_model(model),
            None => self.clone(),
        };
        let fixed = weights.iter().filter(|_| rule.is_none());
        let bandwidths = fixed.map(|weight| weight.bandwidth.values()[0]).collect();
        Ok(Plan {
            method: method.remembering(),
            units,
            bandwidths,
            trials: Vec::new(),
            origin: first.origin(),
            memory: Memory::default(),
        })
    }
}

fn in_turn(count: usize, job: &Job) -> Vec<Vec<f64>> {
    (0..count).map(job).collect()
}

impl Plan {
    /// The method, with any powers that were calibrated.
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// The bandwidth of each weight; none under the regret rule, which chooses at each origin.
    pub fn bandwidths(&self) -> &[f64] {
        &self.bandwidths
    }

    /// Every candidate that the rule tried, in ascending order.
    pub fn search(&self) -> &[Trial] {
        &self.trials
    }

    /// The rule's reasons for caution, which every forecast repeats.
    pub fn flags(&self) -> Flags {
        let mut chosen = self.method.recipe().weights.iter().zip(&self.bandwidths);
        let bandwidth_on_bound = chosen.any(|(weight, &value)| weight.bandwidth.is_bound(value));
        Flags { bandwidth_on_bound, ..Flags::default() }
    }

    pub(crate) fn local(&self) -> LocalModel<'_> {
        self.method.local(&self.units)
    }

    /// The method on the tuned path, if running sums give its fits.
    pub(crate) fn on_series(&self) -> Option<OnSeries<'_>> {
        OnSeries::of(&self.method, &self.units)
    }

    /// Takes over what a search at an origin has chosen.
    pub(crate) fn adopt(&mut self, origin: usize, chosen: Counted<Vec<f64>>) -> Counted<()> {
        self.origin = origin;
        chosen.map(|bandwidths| self.bandwidths = bandwidths)
    }

    /// If its rule chooses again, the last origin up to this one at which it does.
    pub fn retuned_at(&self, origin: usize) -> Option<usize> {
        let (every, since) = (self.method.recipe().retune?, origin.checked_sub(self.origin)?);
        (since >= every).then_some(origin - since % every)
    }

    /// Lets the rule search what is known.
    pub(crate) fn choose(
        &mut self,
        known: &Known,
        executor: Option<&Executor>,
    ) -> Result<(), FitError> {
        let executor = executor.unwrap_or(&in_turn);
        let memory = self.method.recipe().retune.map(|_| {
            self.memory.advance(known);
            RefCell::new(&mut self.memory)
        });
        self.origin = known.origin();
        let tuned = OnSeries::of(&self.method, &self.units)
            .map(|own| move |judged: &Judged, grids: &[Vec<f64>]| own.trials(known, judged, grids));
        let (model, tuned) =
            (self.method.local(&self.units), tuned.as_ref().map(|own| own as &Tuned));
        let search = Search { model, known, executor, tuned, memory };
        let trials = self.method.chooser().search(&search)?;
        Ok(self.settle(trials)?)
    }

    /// Takes the best of the trials, if there were any.
    fn settle(&mut self, trials: Vec<Trial>) -> Result<(), Failure> {
        if !trials.is_empty() {
            self.bandwidths = best(&trials)?.bandwidths.clone();
        }
        self.trials = trials;
        Ok(())
    }
}
