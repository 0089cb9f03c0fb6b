//! The bandwidth of least estimated regret (Bai, Peng, Shi & Yao 2025, equation 10).
//!
//! Where the score has mean zero, the expected Hessian of any smooth loss is a positive number times
//! `g g'`, with `g` the gradient of the forecast in the parameters. So the rule minimizes
//! `|g'(estimate - pilot)|`, with `g` taken at the pilot.

use super::{Origin, assemble, checked};
use crate::fitting::linear::Linear;
use crate::fitting::{Fit, Problem, Start};
use crate::local_least_squares::{Fits, LocalLeastSquares, Sample, TimeWeights};
use crate::weighting::{Centre, Factor, Weighting};
use crate::{Failure, Forecast, Kernel, Loss};
use numerics::Lanes;

pub(super) fn forecast(origin: &Origin, kernel: Kernel, scale: f64) -> Result<Forecast, Failure> {
    let bandwidth = &origin.plan.method.recipe.weights[0].bandwidth;
    let (candidates, pairs) = (bandwidth.values(), origin.problems[0].pairs());
    let width = scale * libm::pow(pairs.count as f64, 0.8);
    let least_squares = least_squares_plan(origin, kernel, width);
    let (mut fits, mut chosen) = (Vec::new(), Vec::new());
    for problem in &origin.problems {
        let (index, mut fit) = match (&least_squares, problem.as_linear()) {
            (Some(plan), Some(linear)) => {
                let index = least_squares_choice(plan, linear)?;
                (index, problem.fit(&origin.weighting(&[candidates[index]])?, Start::Cold)?)
            }
            _ => {
                let factor = [Factor::Time { kernel, width }];
                let pilot = Weighting::new(&factor, true, origin.known, pairs, Centre::Origin)?;
                nearest(origin, problem.as_ref(), &problem.fit(&pilot, Start::Cold)?, candidates)?
            }
        };
        fit.flags.bandwidth_on_bound = bandwidth.is_bound(candidates[index]);
        fits.push(checked(origin.plan, fit)?);
        chosen.push(candidates[index]);
    }
    assemble(origin.plan, fits, chosen)
}

/// The candidate nearest the pilot, the narrowest among equals. Failed fits are passed over.
fn nearest(
    origin: &Origin,
    problem: &dyn Problem,
    pilot: &Fit,
    candidates: &[f64],
) -> Result<(usize, Fit), Failure> {
    let (mut best, mut least, mut wider) =
        (Err(Failure::Singular), f64::INFINITY, None::<Vec<f64>>);
    for (index, &candidate) in candidates.iter().enumerate().rev() {
        let start = wider.as_deref().map_or(Start::Cold, Start::Neighbour);
        let fit =
            origin.weighting(&[candidate]).and_then(|weighting| problem.fit(&weighting, start));
        let Ok(mut fit) = fit else { continue };
        wider = Some(fit.parameters.clone());
        let terms = pilot.sensitivity.iter().zip(&fit.parameters).zip(&pilot.parameters);
        let gap = terms.map(|((slope, own), pilot)| slope * (own - pilot)).sum::<f64>().abs();
        if gap <= least {
            fit.flags.not_converged |= pilot.flags.not_converged;
            (best, least) = (Ok((index, fit)), gap);
        }
    }
    best
}

/// The plan that makes the whole choice at the cost of a few fits, if the loss and weights allow one.
fn least_squares_plan(
    origin: &Origin,
    pilot_kernel: Kernel,
    pilot_width: f64,
) -> Option<LocalLeastSquares> {
    let (method, pairs) = (&origin.plan.method, origin.problems[0].pairs());
    if method.estimation != Loss::Squared || !method.recipe.model.is_regression() {
        return None;
    }
    let (mut kernel, mut widths) = (None, Vec::new());
    for &candidate in method.recipe.weights[0].bandwidth.values() {
        let Factor::Time { kernel: own, width } = origin.plan.factors(&[candidate], pairs)[0]
        else {
            return None;
        };
        kernel = Some(own);
        widths.push(width);
    }
    let weights = TimeWeights::Regret { kernel: kernel?, widths, pilot_kernel, pilot_width };
    Some(LocalLeastSquares::new(pairs.count, &[weights]))
}

fn least_squares_choice(plan: &LocalLeastSquares, linear: &Linear) -> Result<usize, Failure> {
    let design = &linear.design;
    let lanes = |values: &[f64]| values.iter().map(|&value| Lanes([value])).collect::<Vec<_>>();
    let columns = &design.columns[usize::from(design.has_intercept())..];
    let predictors: Vec<_> =
        columns.iter().map(|column| lanes(&column[..design.targets.len()])).collect();
    // With an intercept, the columns are measured from the predictors of the forecast.
    let now =
        if design.has_intercept() { vec![Lanes::ZERO; columns.len()] } else { lanes(&design.now) };
    let sample = Sample {
        predictors: &predictors.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        targets: &lanes(&design.targets),
        now: &now,
        intercept: design.has_intercept(),
    };
    let mut fits = Fits::default();
    plan.forecast_one(&sample, &mut fits);
    let choice = fits.choice(0).0[0];
    if choice.is_nan() { Err(Failure::Singular) } else { Ok(choice as usize) }
}
