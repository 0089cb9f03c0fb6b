//! Forecasts by the vector kernel, eight replications at a time.
//!
//! A cell's methods with one model share its products.

use super::design::Simulation;
use crate::parts::models::MOST_COEFFICIENTS;
use estimators::Regressors;
use estimators::tuned::Shortcut;
use estimators::tuned::local_least_squares::{Fits, LocalLeastSquares, Sample, TimeWeights};
use numerics::{Batch, WIDTH};
use std::sync::Arc;

/// A cell whose origins hold more pairs than this in all makes its plans as it goes.
const MOST_PLANNED_PAIRS: usize = 1 << 16;

/// The plans made so far, by the number of pairs and the weights.
pub(super) type Plans = Vec<(usize, Vec<TimeWeights>, Arc<LocalLeastSquares>)>;

/// A cell's methods that have one model.
pub(super) struct Family<'a> {
    model: &'a Regressors,
    /// Their indices, in the order of their places in the fits, and the candidates of their rules.
    pub methods: Vec<(usize, &'a [f64])>,
    shortcuts: Vec<&'a Shortcut>,
    /// One for each scored origin, or none.
    plans: Vec<Arc<LocalLeastSquares>>,
}

impl<'a> Family<'a> {
    pub fn all(simulation: &'a Simulation, known: &mut Plans) -> Vec<Self> {
        let mut families: Vec<Self> = Vec::new();
        for (index, shortcut) in simulation.shortcuts.iter().enumerate() {
            let Some(shortcut @ Shortcut { regressors: model, .. }) = shortcut else { continue };
            let family =
                families.iter().position(|family| family.model == model).unwrap_or_else(|| {
                    families.push(Self {
                        model,
                        methods: Vec::new(),
                        shortcuts: Vec::new(),
                        plans: Vec::new(),
                    });
                    families.len() - 1
                });
            let grid = simulation.entries[index].searched().next().map(|(_, grid)| grid);
            families[family].methods.push((index, grid.unwrap_or_default()));
            families[family].shortcuts.push(shortcut);
        }
        if simulation.origins * simulation.pairs(simulation.scored().end).len()
            <= MOST_PLANNED_PAIRS
        {
            for family in &mut families {
                let plans = simulation
                    .scored()
                    .map(|origin| family.plan(simulation.pairs(origin).len(), known));
                family.plans = plans.collect();
            }
        }
        families
    }

    fn over(&self, pairs: usize) -> Vec<TimeWeights> {
        self.shortcuts.iter().map(|shortcut| shortcut.weights(pairs)).collect()
    }

    fn plan(&self, pairs: usize, known: &mut Plans) -> Arc<LocalLeastSquares> {
        let weights = self.over(pairs);
        if let Some((.., plan)) = known.iter().find(|own| own.0 == pairs && own.1 == weights) {
            return plan.clone();
        }
        let plan = Arc::new(LocalLeastSquares::for_many_samples(pairs, &weights));
        known.push((pairs, weights, plan.clone()));
        plan
    }

    /// Leaves the forecasts from an origin in `fits`.
    pub fn forecast(
        &self,
        simulation: &Simulation,
        origin: usize,
        path: &[Vec<Batch>],
        fits: &mut Fits<WIDTH>,
    ) {
        let (now, pairs, count) =
            (simulation.row(origin), simulation.pairs(origin), self.model.terms.len());
        let (mut predictors, mut latest) =
            ([&[][..]; MOST_COEFFICIENTS], [Batch::ZERO; MOST_COEFFICIENTS]);
        for (place, term) in self.model.terms.iter().enumerate() {
            (predictors[place], latest[place]) =
                (&path[term.column][pairs.clone()], path[term.column][now - term.stale]);
        }
        let sample = Sample {
            predictors: &predictors[..count],
            targets: &path[simulation.targets[0]][simulation.scoring.horizon..][pairs.clone()],
            now: &latest[..count],
            intercept: self.model.intercept,
        };
        match origin.checked_sub(simulation.warm_up).and_then(|scored| self.plans.get(scored)) {
            Some(plan) => plan.forecast_batch(&sample, fits),
            None => LocalLeastSquares::new(pairs.len(), &self.over(pairs.len()))
                .forecast_batch(&sample, fits),
        }
    }
}
