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
        let at_once =
            model.is_least_squares() && model.weights[0].kind().kernel_in_time().is_some();
        [0.0, if at_once { 3.0 } else { 1.0 + model.candidates() }]
    }

    fn forecast(&self, origin: &Origin) -> Option<Result<Forecast, FitError>> {
        let (pairs, shape) =
            (origin.pairs(), Shape::Time { kernel: self.pilot_kernel, unit: TimeUnit::Periods });
        let width = pilot_width(self.pilot_scale, pairs.count);
        let pilot = Weight::fixed(shape, width);
        let pilot = [pilot.factor(width, 1.0, pairs.count)];
        Some(of_each_part(origin, &|problem| {
            let pilot = PairWeights::new(&pilot, true, origin.known, pairs, Centre::Origin)?;
            nearest(origin, problem, &problem.fit(&pilot, Start::Cold)?)
        }))
    }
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

/// The candidate nearest the pilot, the narrowest among equals. Failed fits are passed over.
fn nearest(origin: &Origin, problem: &dyn Problem, pilot: &Fit) -> Choice {
    let (mut best, mut least, mut wider) =
        (Err(Failure::Singular.into()), f64::INFINITY, None::<Vec<f64>>);
    for &candidate in origin.model.weights[0].bandwidth.values().iter().rev() {
        let start = wider.as_deref().map_or(Start::Cold, Start::Neighbour);
        let fit =
            origin.weighting(&[candidate]).and_then(|weighting| problem.fit(&weighting, start));
        let Ok(mut fit) = origin.sift(fit)? else { continue };
        wider = Some(fit.parameters.clone());
        let gap = gap(&fit, pilot).abs();
        if gap <= least {
            fit.flags.not_converged |= pilot.flags.not_converged;
            (best, least) = (Ok((candidate, fit)), gap);
        }
    }
    best
}

/// `g'(estimate - pilot)`.
fn gap(fit: &Fit, pilot: &Fit) -> f64 {
    let terms = pilot.sensitivity.iter().zip(&fit.parameters).zip(&pilot.parameters);
    terms.map(|((slope, own), pilot)| slope * (own - pilot)).sum()
}
