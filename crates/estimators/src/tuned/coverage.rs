//! Which methods the tuned path computes.

use super::candidate::Candidate;
use super::equation::Equation;
use super::orders::Orders;
use crate::{Bandwidth, Loss, Method, Model, Recipe, Regressors, Shape, Steps, Task, TimeUnit};
use crate::{ChosenOrder, Rule, Var, Weight};
use std::any::Any;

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
        rule,
        // This says which candidates are fitted.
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
    let (regressors, series, orders) = regression(model, targets[0])?;
    let Regressors { intercept, terms: _ } = &regressors;
    let adds_constant = !intercept && (*correction != 0.0 || method.local(&[]).has_penalty());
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
        // A penalty spoils the products from which a correction's residuals would come.
        Shape::Penalty => !local_linear && *correction == 0.0,
    };
    let iterates = *steps == Steps::Iterated && regressors.staleness() == 0;
    let covered = *estimation == Loss::Squared
        && (iterates || !task.runs_forward())
        && weights.iter().all(is_covered);
    let (target, correction, step) = (targets[0], *correction, task.step());
    let own = Equation {
        regressors,
        target,
        series,
        orders,
        correction,
        adds_constant,
        step,
        steps: horizon / step,
    };
    let drifts = *local_linear || matches!(rule, Some(Rule::Regret { .. }));
    (covered && own.size() > 0 && own.summed() <= MOST_COEFFICIENTS && !(drifts && own.is_joint()))
        .then_some(own)
}

/// The parts of an [`Equation`] that a model of a `target` sets.
fn regression(model: &Model, target: usize) -> Option<(Regressors, Vec<usize>, Option<Orders>)> {
    let family: &dyn Any = match model {
        Model::Linear(regressors) => return Some((regressors.clone(), Vec::new(), None)),
        Model::Other(family) => &*family.0,
        _ => return None,
    };
    if let Some(Var { series, regressors }) = family.downcast_ref() {
        return Some((regressors.clone(), series.clone(), None));
    }
    let model @ ChosenOrder { criterion, orders, series, regressors, .. } =
        family.downcast_ref()?;
    let orders = Orders { criterion: *criterion, lowest: *orders.start(), highest: *orders.end() };
    let lags = Var::new(series.clone(), orders.highest, false).regressors.terms;
    let fitted = regressors.terms.iter().map(|term| term.as_fitted());
    let is_var = model.is_of_a_var();
    (orders.highest > 0 && fitted.take(lags.len()).eq(lags) && (is_var || *series == [target]))
        .then(|| {
            let mut regressors = regressors.clone();
            regressors.terms.rotate_left(orders.highest * series.len());
            (regressors, if is_var { series.clone() } else { Vec::new() }, Some(orders))
        })
}

/// Whether its rule searches one path at a time, and not by the candidates' forecasts.
pub(super) fn searches_alone(method: &Method) -> bool {
    method.recipe().rule == Some(Rule::LeaveOneOut)
}

/// Whether every choice of its rule is among a fixed list of candidates.
pub(super) fn chooses_from_a_list(method: &Method) -> bool {
    let Recipe { weights, rule, .. } = method.recipe();
    let is_refined = |weight: &Weight| matches!(weight.bandwidth, Bandwidth::Refined { .. });
    match rule {
        None | Some(Rule::Average | Rule::Regret { .. }) => true,
        Some(Rule::Validation { .. } | Rule::ValidationOnLast { .. } | Rule::LeaveOneOut) => {
            // In lanes, the finer search around every candidate is made.
            let most = |Weight { bandwidth, .. }: &Weight| {
                bandwidth.values().len() as f64 * bandwidth.most_candidates()
            };
            let few = weights.iter().map(most).product::<f64>() <= MOST_REFINEMENTS;
            !weights.iter().any(is_refined) || few && has_running_sums(method)
        }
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
