//! A method: a model, a loss, weights, a bandwidth rule and a way to reach the horizon.

mod checks;

use crate::origin::LocalModel;
use crate::rules::{Chooser, Fixed};
use crate::weights::combinations;
use crate::{Family, Loss, Model, Quantity, Recipe, Refusal, Rule, Schedule, Steps, Task};
use std::sync::Arc;

/// A recipe that makes sense. Equal methods make the same forecasts.
#[derive(Clone, Debug)]
pub struct Method {
    recipe: Recipe,
    task: Task,
    family: Arc<dyn Family>,
}

impl PartialEq for Method {
    fn eq(&self, other: &Self) -> bool {
        self.recipe == other.recipe
    }
}

/// Rough CPU seconds, by which work is scheduled.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    /// Of making a plan.
    pub setup: f64,
    /// Of a forecast from one origin.
    pub forecast: f64,
    /// Of one fit, such as a profile takes for each of its bandwidths.
    pub fit: f64,
}

impl Method {
    /// Fills in a recipe's defaults and checks it.
    ///
    /// # Errors
    ///
    /// If a number is out of range, or two parts do not go together.
    pub fn new(recipe: Recipe) -> Result<Self, Refusal> {
        let (family, loss) = (recipe.model.family(), recipe.loss);
        let steps = recipe.steps.unwrap_or(family.usual_steps());
        let estimation = recipe.estimation.unwrap_or_else(|| family.usual_estimation(loss, steps));
        let correction = match (loss, estimation, recipe.linex_correction) {
            (Loss::Linex { asymmetry }, Loss::Squared, true) => asymmetry / 2.0,
            _ => 0.0,
        };
        let (targets, horizon) = (recipe.targets.clone(), recipe.horizon);
        let task = Task { targets, horizon, loss, estimation, steps, correction };
        let method = Self { recipe, task, family };
        checks::all(&method.local(&[]), &method.recipe)?;
        Ok(method)
    }

    /// The recipe as it was given.
    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    /// The family of its model.
    pub fn family(&self) -> &dyn Family {
        &*self.family
    }

    /// What it asks of its model.
    pub fn task(&self) -> &Task {
        &self.task
    }

    /// The loss by which forecasts are judged.
    pub fn loss(&self) -> Loss {
        self.task.loss
    }

    /// The loss by which parameters are fitted.
    pub fn estimation(&self) -> Loss {
        self.task.estimation
    }

    /// How forecasts reach the horizon.
    pub fn steps(&self) -> Steps {
        self.task.steps
    }

    /// The most periods by which a predictor of the forecast is [stale](crate::Term::stale).
    pub fn staleness(&self) -> usize {
        self.family.staleness()
    }

    /// The number of pairs in a complete sample of so many rows, without look-ahead.
    pub fn pairs(&self, rows: usize) -> usize {
        rows.saturating_sub(self.family.lead_in(&self.task))
    }

    /// The fewest pairs on which the model can be fitted with constant parameters.
    pub fn least_pairs(&self) -> usize {
        self.family.least_pairs(&self.task)
    }

    /// When its bandwidths are chosen.
    pub fn schedule(&self) -> Schedule {
        self.recipe.retune.map_or_else(|| self.chooser().schedule(), Schedule::Every)
    }

    /// The number of [bandwidths](crate::Forecast::bandwidths) that a forecast reports as chosen.
    pub fn chosen_bandwidths(&self) -> usize {
        match self.schedule() {
            Schedule::Never => 0,
            Schedule::Search | Schedule::Every(_) => self.recipe.weights.len(),
            Schedule::EachOrigin => self.family.capabilities().parts,
        }
    }

    /// What it costs on a sample of so many rows.
    pub fn cost(&self, rows: usize) -> Cost {
        let pairs = self.pairs(rows) as f64;
        let fit = self.family.cost(&self.task, pairs);
        let (chooser, model) = (self.chooser(), self.local(&[]));
        let [setup, forecast] = chooser.fits(&model, pairs);
        let again =
            self.recipe.retune.map_or(0.0, |every| chooser.fits_to_retune(&model, pairs, every));
        Cost { setup: setup * fit, forecast: (forecast + again) * fit, fit }
    }

    /// Every combination of the weights' bandwidths, with the last weight's varying fastest.
    pub fn candidates(&self) -> Vec<Vec<f64>> {
        combinations(&self.local(&[]).grids())
    }

    /// What a forecast of `row` is compared with: the [`Quantity`] of each target there, or NaN.
    pub fn outcome(&self, columns: &[impl AsRef<[f64]>], row: usize) -> Vec<f64> {
        let value = |column: usize| columns.get(column)?.as_ref().get(row).copied();
        let outcome = |&target: &usize| self.quantity().of(value(target).unwrap_or(f64::NAN));
        self.task.targets.iter().map(outcome).collect()
    }

    /// What of the target is forecast.
    pub fn quantity(&self) -> Quantity {
        self.family.quantity(&self.task)
    }

    /// Whether two methods forecast the same thing, so that their losses can be compared.
    pub fn has_outcome_of(&self, other: &Self) -> bool {
        self.task.targets == other.task.targets && self.quantity() == other.quantity()
    }

    /// The method with a model that differs only by what was calibrated.
    pub(crate) fn with_model(&self, model: Model) -> Self {
        let family = model.family();
        Self { recipe: Recipe { model, ..self.recipe.clone() }, task: self.task.clone(), family }
    }

    /// The method with weights that are [remembering](crate::WeightKind::remembering), if any can be.
    pub(crate) fn remembering(mut self) -> Self {
        for kind in self.recipe.weights.iter_mut().flat_map(|weight| &mut weight.other) {
            if let Some(own) = kind.0.remembering() {
                kind.0 = own;
            }
        }
        self
    }

    pub(crate) fn chooser(&self) -> Box<dyn Chooser> {
        self.recipe.rule.map_or(Box::new(Fixed), Rule::chooser)
    }

    pub(crate) fn local<'a>(&'a self, units: &'a [f64]) -> LocalModel<'a> {
        let Recipe { weights, local_linear, .. } = &self.recipe;
        let (family, task) = (self.family(), &self.task);
        LocalModel { family, task, weights, local_linear: *local_linear, units }
    }
}
