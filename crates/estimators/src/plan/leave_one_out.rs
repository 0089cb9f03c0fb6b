//! Bandwidths scored by leaving each pair out of a two-sided fit around it.

use super::{Executor, Plan, Trial, tally};
use crate::fitting::linear::Linear;
use crate::fitting::problems;
use crate::method::combinations;
use crate::varying::{Degree, Sample, Smoother};
use crate::weighting::{Centre, Factor, Weighting};
use crate::{Failure, Known, Loss};

pub(super) fn trials(
    plan: &Plan,
    known: &Known,
    grids: &[Vec<f64>],
    executor: &Executor,
) -> Result<Vec<Trial>, Failure> {
    let problems = problems(&plan.method, known)?;
    let regressions: Vec<&Linear> =
        problems.iter().filter_map(|problem| problem.as_linear()).collect();
    let pairs = regressions.first().ok_or(Failure::Singular)?.design.pairs;
    let (candidates, local_linear) = (combinations(grids), plan.method.recipe.local_linear);
    if let Some(trials) = by_leverage(plan, &regressions, &candidates, executor) {
        return Ok(trials);
    }
    let losses = |lag: usize| {
        let loss = |bandwidths: &Vec<f64>| -> Result<f64, Failure> {
            let factors = plan.factors(bandwidths, pairs);
            let weighting =
                Weighting::new(&factors, local_linear, known, pairs, Centre::LeftOut(lag))?;
            regressions.iter().map(|regression| regression.loss_left_out(&weighting, lag)).sum()
        };
        candidates.iter().map(|bandwidths| loss(bandwidths).unwrap_or(f64::NAN)).collect()
    };
    Ok(tally(candidates.clone(), pairs.count, &losses, executor))
}

/// Least squares under one kernel in time needs no refitting.
fn by_leverage(
    plan: &Plan,
    regressions: &[&Linear],
    candidates: &[Vec<f64>],
    executor: &Executor,
) -> Option<Vec<Trial>> {
    let (method, pairs) = (&plan.method, regressions[0].design.pairs);
    let degree = if method.recipe.local_linear { Degree::Linear } else { Degree::Constant };
    let smoother = |bandwidths: &Vec<f64>| match plan.factors(bandwidths, pairs)[..] {
        [Factor::Time { kernel, width }] if method.estimation == Loss::Squared => {
            Smoother::new(kernel, degree, width).ok()
        }
        _ => None,
    };
    let smoothers: Vec<Smoother> = candidates.iter().map(smoother).collect::<Option<_>>()?;
    let designs: Vec<_> = regressions.iter().map(|regression| &regression.design).collect();
    let losses = executor(candidates.len(), &|index| {
        let each = designs.iter().map(|design| {
            let columns: Vec<_> =
                design.columns.iter().map(|column| &column[..pairs.count]).collect();
            smoothers[index].leave_one_out(Sample::new(&columns, &design.targets)?)
        });
        vec![each.sum::<Result<f64, _>>().unwrap_or(f64::NAN)]
    });
    let trial = |(bandwidths, loss): (&Vec<f64>, Vec<f64>)| {
        let failed = if loss[0].is_nan() { pairs.count } else { 0 };
        Trial { bandwidths: bandwidths.clone(), mean_loss: loss[0], failed }
    };
    Some(candidates.iter().zip(losses).map(trial).collect())
}
