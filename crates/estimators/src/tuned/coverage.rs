//! Which methods the tuned path computes.

use super::candidate::Candidate;
use super::equation::Equation;
use crate::{Bandwidth, Loss, Method, Model, Recipe, Regressors, Shape, Steps, Task, TimeUnit};
use crate::{Rule, Weight};

/// Beyond this the recorded sums of eight problems outgrow the cache, and the plain fit is as fast.
const MOST_COEFFICIENTS: usize = 48;

/// A bound on the candidates of all the finer searches that a rule might make.
const MOST_REFINEMENTS: f64 = 5000.0;

/// A method's regression, if it is linear least squares.
///
/// Every field is named here, so that a new one does not compile until it has been ruled on.
pub(super) fn equation(method: &Method) -> Option<Equation> {
    let Recipe {
        model,
        weights,
        local_linear,
        // These say which candidates are fitted.
        rule: _,
        retune: _,
        // The task holds these, with their defaults filled in.
        targets: _,
        horizon: _,
        loss: _,
        estimation: _,
        steps: _,
        linex_correction: _,
    } = method.recipe();
    let task @ Task { estimation, correction, targets, horizon, steps, loss: _ } = method.task();
    let Model::Linear(regressors @ Regressors { intercept, terms: _ }) = model else { return None };
    let has_window = weights.iter().any(|weight| weight.shape == Shape::Window);
    let is_covered = |weight @ Weight { shape, bandwidth: _, other: _ }: &Weight| match shape {
        Shape::Window | Shape::Exponential => true,
        // A window cuts the plain fit's sample, and so changes the number of pairs that these see.
        Shape::Time { kernel: _, unit } => *unit == TimeUnit::Periods || !has_window,
        // Of another kind it is known only how to list its weights by age.
        Shape::Other => {
            let kind = weight.kind();
            !has_window && kind.state().is_none() && !kind.cuts_sample() && !kind.is_penalty()
        }
        Shape::State { .. } => !local_linear && !has_window,
        // The predictors' deviations are read off their products with the constant.
        Shape::Penalty => *intercept && !local_linear,
    };
    let iterates = *steps == Steps::Iterated && regressors.staleness() == 0;
    let covered = (*estimation, *correction) == (Loss::Squared, 0.0)
        && (1..=MOST_COEFFICIENTS).contains(&regressors.count())
        && (iterates || !task.runs_forward())
        && weights.iter().all(is_covered);
    let (regressors, step) = (regressors.clone(), task.step());
    covered.then(|| Equation { regressors, target: targets[0], step, steps: horizon / step })
}

/// Whether every choice of its rule is among a fixed list of candidates, by their forecasts.
pub(super) fn chooses_from_a_list(method: &Method) -> bool {
    let Recipe { weights, rule, .. } = method.recipe();
    let is_refined = |weight: &Weight| matches!(weight.bandwidth, Bandwidth::Refined { .. });
    match rule {
        None | Some(Rule::Average) => true,
        Some(Rule::Regret { .. }) => !method.task().runs_forward(),
        Some(Rule::Validation { .. } | Rule::ValidationOnLast { .. }) => {
            // In lanes, the finer search around every candidate is made.
            let most = |Weight { bandwidth, .. }: &Weight| {
                bandwidth.values().len() as f64 * bandwidth.most_candidates()
            };
            let few = weights.iter().map(most).product::<f64>() <= MOST_REFINEMENTS;
            !weights.iter().any(is_refined) || few && has_running_sums(method)
        }
        Some(Rule::LeaveOneOut) => false,
    }
}

/// Whether running sums give its fits. On one series, the plain fit is as fast at the others, since
/// it takes the rows in lanes.
pub(super) fn has_running_sums(method: &Method) -> bool {
    let Recipe { weights, rule, .. } = method.recipe();
    let first = Vec::from_iter(weights.iter().map(|weight| weight.bandwidth.values()[0]));
    let pilot = rule.and_then(Candidate::pilot);
    let mut candidates = [Candidate::new(method, &first)].into_iter().chain(pilot);
    weights.iter().all(|weight| weight.state().is_none())
        && candidates.all(|candidate| candidate.taper(1).is_some())
}
