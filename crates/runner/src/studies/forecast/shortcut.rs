//! Least squares on current values with weights in time, eight replications to a vector.
//!
//! A cell's methods with one model share its products. Whether a method goes this way depends on
//! that method alone.

use super::design::Design;
use crate::parts::methods::Entry;
use crate::parts::methods::models::MOST_COEFFICIENTS;
use estimators::local_least_squares::{Fits, LocalLeastSquares, Sample, TimeWeights};
use estimators::{Kernel, Loss, Model, Regressors, Rule, Shape, Steps, Term, TimeUnit};
use numerics::{Batch, WIDTH};
use std::sync::Arc;

/// A cell whose origins hold more pairs than this in all makes its plans as it goes.
const MOST_PLANNED_PAIRS: usize = 1 << 16;

#[derive(Debug)]
pub(super) struct Shortcut {
    pub model: Regressors,
    weights: Weights,
}

#[derive(Debug, PartialEq)]
pub(super) enum Weights {
    Equal,
    Window(usize),
    Fixed { kernel: Kernel, unit: TimeUnit, bandwidth: f64 },
    Regret { kernel: Kernel, unit: TimeUnit, bandwidths: Vec<f64>, pilot: (Kernel, f64) },
}

impl Shortcut {
    pub fn of(entry: &Entry) -> Option<Self> {
        let method = entry.method.as_ref()?;
        let recipe = method.recipe();
        let Model::Linear(model) = &recipe.model else { return None };
        let fits = model.terms.iter().all(|term| term.as_fitted() == Term::lagged(term.column, 0))
            && [method.loss(), method.estimation()] == [Loss::Squared; 2]
            && (method.steps() == Steps::Direct || recipe.horizon == 1)
            && !recipe.local_linear
            && entry.profile.is_empty();
        let weights = match &recipe.weights[..] {
            [] => Weights::Equal,
            [weight] => match (weight.shape, weight.bandwidth.values(), recipe.rule) {
                (Shape::Window, &[length], None) => Weights::Window(length as usize),
                (Shape::Time { kernel, unit }, &[bandwidth], None) => {
                    Weights::Fixed { kernel, unit, bandwidth }
                }
                (
                    Shape::Time { kernel, unit },
                    grid,
                    Some(Rule::Regret { pilot_kernel, pilot_scale }),
                ) => Weights::Regret {
                    kernel,
                    unit,
                    bandwidths: grid.to_vec(),
                    pilot: (pilot_kernel, pilot_scale),
                },
                _ => return None,
            },
            _ => return None,
        };
        fits.then(|| Self { model: model.clone(), weights })
    }
}

impl Weights {
    fn over(&self, pairs: usize) -> TimeWeights {
        match *self {
            Self::Equal => TimeWeights::Equal,
            Self::Window(length) => TimeWeights::Window(length),
            Self::Fixed { kernel, unit, bandwidth } => {
                TimeWeights::Kernel { kernel, width: unit.periods(bandwidth, pairs) }
            }
            Self::Regret { kernel, unit, ref bandwidths, pilot } => TimeWeights::Regret {
                kernel,
                widths: bandwidths
                    .iter()
                    .map(|&bandwidth| unit.periods(bandwidth, pairs))
                    .collect(),
                pilot_kernel: pilot.0,
                pilot_width: pilot.1 * libm::pow(pairs as f64, 0.8),
            },
        }
    }
}

/// The plans made so far, by the number of pairs and the weights.
pub(super) type Plans<'a> = Vec<(usize, Vec<&'a Weights>, Arc<LocalLeastSquares>)>;

/// A cell's methods that have one model.
pub(super) struct Family<'a> {
    model: &'a Regressors,
    /// Their indices, in the order of their places in the fits.
    pub methods: Vec<usize>,
    weights: Vec<&'a Weights>,
    /// One for each scored origin, or none.
    plans: Vec<Arc<LocalLeastSquares>>,
}

impl<'a> Family<'a> {
    pub fn all(design: &'a Design, known: &mut Plans<'a>) -> Vec<Self> {
        let mut families: Vec<Self> = Vec::new();
        for (index, shortcut) in design.shortcuts.iter().enumerate() {
            let Some(Shortcut { model, weights }) = shortcut else { continue };
            let family =
                families.iter().position(|family| family.model == model).unwrap_or_else(|| {
                    families.push(Self {
                        model,
                        methods: Vec::new(),
                        weights: Vec::new(),
                        plans: Vec::new(),
                    });
                    families.len() - 1
                });
            families[family].methods.push(index);
            families[family].weights.push(weights);
        }
        if design.origins * design.pairs(design.scored().end) <= MOST_PLANNED_PAIRS {
            for family in &mut families {
                let plans = design.scored().map(|origin| family.plan(design.pairs(origin), known));
                family.plans = plans.collect();
            }
        }
        families
    }

    fn over(&self, pairs: usize) -> Vec<TimeWeights> {
        self.weights.iter().map(|weights| weights.over(pairs)).collect()
    }

    fn plan(&self, pairs: usize, known: &mut Plans<'a>) -> Arc<LocalLeastSquares> {
        if let Some((.., plan)) = known.iter().find(|own| own.0 == pairs && own.1 == self.weights) {
            return plan.clone();
        }
        let plan = Arc::new(LocalLeastSquares::for_many_samples(pairs, &self.over(pairs)));
        known.push((pairs, self.weights.clone(), plan.clone()));
        plan
    }

    /// Leaves the forecasts from an origin in `fits`.
    pub fn forecast(
        &self,
        design: &Design,
        origin: usize,
        path: &[Vec<Batch>],
        fits: &mut Fits<WIDTH>,
    ) {
        let (now, pairs, count) =
            (design.row(origin), design.pairs(origin), self.model.terms.len());
        let (mut predictors, mut latest) =
            ([&[][..]; MOST_COEFFICIENTS], [Batch::ZERO; MOST_COEFFICIENTS]);
        for (place, term) in self.model.terms.iter().enumerate() {
            (predictors[place], latest[place]) =
                (&path[term.column][..pairs], path[term.column][now - term.stale]);
        }
        let sample = Sample {
            predictors: &predictors[..count],
            targets: &path[design.methods.targets[0]][design.methods.horizon..][..pairs],
            now: &latest[..count],
            intercept: self.model.intercept,
        };
        match origin.checked_sub(design.warm_up).and_then(|scored| self.plans.get(scored)) {
            Some(plan) => plan.forecast_batch(&sample, fits),
            None => LocalLeastSquares::new(pairs, &self.over(pairs)).forecast_batch(&sample, fits),
        }
    }
}
