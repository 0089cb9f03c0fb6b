//! Which methods can run eight replications to a vector.

use super::local_least_squares::TimeWeights;
use crate::rules::regret::pilot_width;
use crate::{Loss, Method, Model, Recipe, Regressors, Rule, Task, Term, Weight};

/// A method that [`local_least_squares`](super::local_least_squares) can compute: direct least
/// squares on current values, with at most one window or kernel in time.
#[derive(Clone, Debug, PartialEq)]
pub struct Shortcut {
    /// The model. Methods with the same one can share its products.
    pub regressors: Regressors,
    weight: Option<Weight>,
    rule: Option<Rule>,
}

/// The regressors and weights of a direct forecast by plain least squares, if the method is one.
///
/// Every field is named here, so that a new one does not compile until it has been ruled on.
pub(super) fn least_squares(method: &Method) -> Option<(&Regressors, &[Weight], Option<Rule>)> {
    let Recipe {
        model,
        weights,
        rule,
        local_linear,
        // It goes only with rules that `time_weights` turns down.
        retune: _,
        // The task holds these, with their defaults filled in.
        targets: _,
        horizon: _,
        loss: _,
        estimation: _,
        steps: _,
        linex_correction: _,
    } = method.recipe();
    let task @ Task { estimation, correction, targets: _, horizon: _, loss: _, steps: _ } =
        method.task();
    let Model::Linear(regressors @ Regressors { intercept: _, terms: _ }) = model else {
        return None;
    };
    let plain = *estimation == Loss::Squared && *correction == 0.0 && !local_linear;
    (plain && !task.runs_forward()).then_some((regressors, weights, *rule))
}

/// A weight under a rule in the kernel's terms, if it has any.
pub(super) fn time_weights(
    weight: &Weight,
    rule: Option<Rule>,
    pairs: usize,
) -> Option<TimeWeights> {
    // Only a kernel is `in_time`, so a formula or a penalty ends here.
    let Weight { shape: _, bandwidth, formula: _ } = weight;
    let (kernel, width) = weight.in_time(bandwidth.values()[0], pairs)?;
    match rule {
        None => Some(TimeWeights::Kernel { kernel, width }),
        Some(Rule::Regret { pilot_kernel, pilot_scale }) => {
            let widths = bandwidth.values().iter().map(|&own| weight.factor(own, 1.0, pairs).width);
            let pilot_width = pilot_width(pilot_scale, pairs);
            Some(TimeWeights::Regret {
                kernel,
                widths: widths.collect(),
                pilot_kernel,
                pilot_width,
            })
        }
        Some(
            Rule::Validation { .. }
            | Rule::ValidationOnLast { .. }
            | Rule::LeaveOneOut
            | Rule::Average,
        ) => None,
    }
}

impl Shortcut {
    /// The method's shortcut, if it has one.
    pub fn of(method: &Method) -> Option<Self> {
        let (regressors, weights, rule) = least_squares(method)?;
        let current = |&Term { column: _, lag, span, stale: _ }: &Term| lag == 0 && span == 1;
        let weight = match weights {
            [] => None,
            // A window under a rule keeps the plain fit, in whose last bits results are stored.
            [weight] if rule.is_some() && weight.kind().cuts_sample() => return None,
            [weight] => Some(time_weights(weight, rule, 1).map(|_| weight.clone())?),
            [_, _, ..] => return None,
        };
        let fits = method.loss() == Loss::Squared && regressors.terms.iter().all(current);
        fits.then(|| Self { regressors: regressors.clone(), weight, rule })
    }

    /// Its weights on so many pairs.
    pub fn weights(&self, pairs: usize) -> TimeWeights {
        let weights = self.weight.as_ref().and_then(|own| time_weights(own, self.rule, pairs));
        weights.unwrap_or(TimeWeights::Equal)
    }

    /// Rough CPU seconds for one replication's forecast on so many pairs.
    pub fn cost(&self, pairs: usize) -> f64 {
        let terms = self.regressors.count() as f64;
        let candidates = self.weight.as_ref().map_or(1, |weight| weight.bandwidth.values().len());
        1e-10 * terms * (terms + 3.0) * (pairs + 5 * candidates) as f64
    }
}
