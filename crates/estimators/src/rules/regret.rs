//! The bandwidth of least estimated regret (Bai, Peng, Shi & Yao 2025, equation 10).
//!
//! Where the score has mean zero, the expected Hessian of any smooth loss is a positive number times
//! `g g'`, with `g` the gradient of the forecast in the parameters. So the rule minimizes
//! `|g'(estimate - pilot)|`, with `g` taken at the pilot.

use super::chooser::{Chooser, Schedule};
use crate::origin::{LocalModel, Origin};
use crate::refusal::{Checked, require};
use crate::weights::Centre;
use crate::{Bandwidth, Failure, Fit, FitError, Forecast, Kernel, PairWeights, Problem};
use crate::{Shape, Start, TimeUnit, Weight};
use std::cell::RefCell;

pub(super) struct Regret {
    pub pilot_kernel: Kernel,
    pub pilot_scale: f64,
}

/// The width in periods of the regret rule's pilot, on so many pairs.
pub fn pilot_width(scale: f64, pairs: usize) -> f64 {
    scale * libm::pow(pairs as f64, 0.8)
}

impl Chooser for Regret {
    fn schedule(&self) -> Schedule {
        Schedule::EachOrigin
    }

    fn check(&self, model: &LocalModel) -> Checked {
        let problem = "the regret rule chooses one bandwidth in time; for a state, a penalty or a product use validation";
        require(
            model.weights.len() == 1 && !model.has_state() && !model.has_penalty(),
            "weights",
            problem,
        )?;
        let refined = matches!(model.weights[0].bandwidth, Bandwidth::Refined { .. });
        require(!refined, "weights", "the regret rule has no finer search; use a smaller step")?;
        require(self.pilot_scale > 0.0, "weights", "the pilot's bandwidth must be positive")?;
        let problem = "the regret rule compares local constant fits with a local linear one; use a \
                       local constant fit or another rule";
        require(!model.local_linear, "local", problem)?;
        let (name, loss) = (model.family.name(), model.task.estimation.name());
        let problem = format!(
            "the regret rule needs a smooth loss and a local linear pilot, which {name} under {loss} loss lacks; use validation"
        );
        require(model.can_drift(), "weights", problem)
    }

    fn fits(&self, model: &LocalModel, _: f64) -> [f64; 2] {
        let kernel = model.weights[0].kind().kernel_in_time();
        let at_once = model.is_least_squares() && kernel.is_some_and(|own| own != Kernel::Gaussian);
        [0.0, if at_once { 3.0 } else { 1.0 + model.candidates() }]
    }

    fn forecast(&self, origin: &Origin) -> Option<Result<Forecast, FitError>> {
        let (pairs, shape) =
            (origin.pairs(), Shape::Time { kernel: self.pilot_kernel, unit: TimeUnit::Periods });
        let width = pilot_width(self.pilot_scale, pairs.count);
        let pilot = Weight::fixed(shape, width);
        let pilot = [pilot.factor(width, 1.0, pairs.count)];
        let tried = RefCell::new(Vec::new());
        let forecast = of_each_part(origin, &|problem| {
            let pilot = PairWeights::new(&pilot, true, origin.known, pairs, Centre::Origin)?;
            nearest(origin, problem, &problem.fit(&pilot, Start::Cold)?, &mut tried.borrow_mut())
        });
        let at_candidates = values_of(origin, tried.into_inner()).unwrap_or_default();
        Some(forecast.map(|forecast| Forecast { at_candidates, ..forecast }))
    }
}

/// The forecasts of the fits that were `tried`, narrowest first. If the model has one part and no fit
/// failed, they began where those of [`Origin::fit_grid`] do, and so equal them.
fn values_of(origin: &Origin, tried: Vec<Fit>) -> Option<Vec<Vec<f64>>> {
    let model = origin.model;
    let whole =
        origin.problems.len() == 1 && tried.len() == model.weights[0].bandwidth.values().len();
    let values =
        |fit| Some(model.assemble(vec![model.checked(fit).ok()?], Vec::new()).ok()?.values);
    whole.then(|| tried.into_iter().rev().map(values).collect())?
}

/// A bandwidth, and the fit under it.
pub(crate) type Choice = Result<(f64, Fit), FitError>;

/// The forecast when `choose` gives each part its own bandwidth.
pub(crate) fn of_each_part(
    origin: &Origin,
    choose: &dyn Fn(&dyn Problem) -> Choice,
) -> Result<Forecast, FitError> {
    let (mut fits, mut chosen) = (Vec::new(), Vec::new());
    for problem in &origin.problems {
        let (bandwidth, mut fit) = choose(problem.as_ref())?;
        fit.flags.bandwidth_on_bound = origin.model.weights[0].bandwidth.is_bound(bandwidth);
        fits.push(origin.model.checked(fit)?);
        chosen.push(bandwidth);
    }
    origin.model.assemble(fits, chosen)
}

/// The candidate nearest the pilot, the narrowest among equals. Failed fits are passed over, and the
/// others are added to `tried`, widest first.
fn nearest(origin: &Origin, problem: &dyn Problem, pilot: &Fit, tried: &mut Vec<Fit>) -> Choice {
    let (mut best, mut least, mut wider) =
        (Err(Failure::Singular.into()), f64::INFINITY, None::<Vec<f64>>);
    for &candidate in origin.model.weights[0].bandwidth.values().iter().rev() {
        let start = wider.as_deref().map_or(Start::Cold, Start::Neighbour);
        let fit =
            origin.weighting(&[candidate]).and_then(|weighting| problem.fit(&weighting, start));
        let Ok(mut fit) = origin.sift(fit)? else { continue };
        wider = Some(fit.parameters.clone());
        tried.push(fit.clone());
        let gap = gap(&fit, pilot).abs();
        if gap <= least {
            fit.flags.not_converged |= pilot.flags.not_converged;
            (best, least) = (Ok((candidate, fit)), gap);
        }
    }
    best
}

/// `g'(estimate - pilot)`. That would depend on an arbitrary value where a parameter is not identified,
/// so there the difference of next values, which it approximates, takes its place.
fn gap(fit: &Fit, pilot: &Fit) -> f64 {
    if fit.unidentified || pilot.unidentified {
        return fit.next_value - pilot.next_value;
    }
    let terms = pilot.sensitivity.iter().zip(&fit.parameters).zip(&pilot.parameters);
    terms.map(|((slope, own), pilot)| slope * (own - pilot)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Garch, Known, Loss, Method, Model, Recipe, Rule};
    use rand::{RngExt, SeedableRng};

    #[test]
    fn a_beta_that_is_not_identified_does_not_move_the_gap() {
        let method =
            Method::new(Recipe::new(Model::Variance(Garch::new(0, None)), vec![0], 1, Loss::Qlike));
        let (method, mut flat) = (method.unwrap(), 0);
        for seed in 0..12 {
            let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
            let noise = [(0..900).map(|_| rng.random_range(-2.0..2.0)).collect::<Vec<f64>>()];
            let known = Known::at(&noise, 899);
            let plan = method.plan(&known).unwrap();
            let origin = plan.local().at(&known, &[]).unwrap();
            let fit = |width: f64, linear: bool, start: Start| {
                let shape = Shape::Time { kernel: Kernel::Triangular, unit: TimeUnit::Periods };
                let weight = Weight::fixed(shape, width);
                let (factors, pairs) = ([weight.factor(width, 1.0, 900)], origin.pairs());
                let weights = PairWeights::new(&factors, linear, &known, pairs, Centre::Origin);
                origin.problems[0].fit(&weights.unwrap(), start).unwrap()
            };
            let (pilot, cold) = (fit(400.0, true, Start::Cold), fit(150.0, false, Start::Cold));
            let level = cold.forecast[0];
            let [low, high] = [0.2, 0.8].map(|beta| {
                fit(150.0, false, Start::Neighbour(&[level * (1.0 - beta), 0.0, beta]))
            });
            if (low.parameters[2] - high.parameters[2]).abs() > 0.3 {
                flat += 1;
                assert!((gap(&low, &pilot) - gap(&high, &pilot)).abs() < 1e-4, "{seed}");
            }
        }
        assert!(flat >= 2, "only {flat} samples leave beta free");
    }

    #[test]
    fn the_candidates_that_the_rule_fitted_are_the_profile() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let noise = [(0..300).map(|_| rng.random_range(-2.0..2.0)).collect::<Vec<f64>>()];
        let (grid, model) = ([60.0, 120.0, 240.0], Model::Variance(Garch::new(0, None)));
        let shape = Shape::Time { kernel: Kernel::Triangular, unit: TimeUnit::Periods };
        let mut recipe = Recipe::new(model, vec![0], 2, Loss::Qlike);
        recipe.weights = vec![Weight::fixed(shape, 1.0)];
        recipe.weights[0].bandwidth = Bandwidth::Grid(grid.to_vec());
        recipe.rule = Some(Rule::Regret { pilot_kernel: Kernel::Epanechnikov, pilot_scale: 1.06 });
        let origins = [Known::at(&noise, 298), Known::at(&noise, 299)];
        let plan = Method::new(recipe).unwrap().plan(&origins[0]).unwrap();
        assert_eq!(plan.forecaster().forecast(&origins[0]).unwrap().at_candidates.len(), 3);
        for bandwidths in [&grid[..], &grid[..2], &[]] {
            let both = plan.forecaster().forecast_and_profile(&origins, 0, bandwidths).unwrap();
            let profiles: Vec<_> = both.into_iter().map(|own| own.1).collect();
            assert_eq!(profiles, plan.forecaster().profile(&origins, 0, bandwidths).unwrap());
        }
    }
}
