//! Bandwidths scored by leaving each pair out of a two-sided fit around it (Chen, Gao, Li &
//! Silvapulle 2013, section 2.2).

use super::chooser::{Chooser, Schedule};
use super::search::{Search, Trial};
use crate::origin::LocalModel;
use crate::refusal::{Checked, require};
use crate::varying::{Degree, Sample, Smoother};
use crate::weights::{Centre, combinations};
use crate::{DesignMatrix, Failure, FitError, Loss, PairWeights};

pub(super) struct LeaveOneOut;

impl Chooser for LeaveOneOut {
    fn schedule(&self) -> Schedule {
        Schedule::Search
    }

    fn check(&self, model: &LocalModel) -> Checked {
        let name = model.family.name();
        let problem = format!("leave-one-out is for regressions, not for {name}; use validation");
        require(model.family.capabilities().regressions, "weights", problem)?;
        let problem =
            "leave-one-out is two-sided and a window is not; use a rectangular kernel in time";
        require(!model.weights.iter().any(|weight| weight.kind().cuts_sample()), "weights", problem)
    }

    fn fits(&self, model: &LocalModel, pairs: f64) -> [f64; 2] {
        let kernel = matches!(model.weights, [weight] if weight.kind().kernel_in_time().is_some());
        [model.candidates() * if kernel && model.is_least_squares() { 20.0 } else { pairs }, 1.0]
    }

    fn search(&self, search: &Search) -> Result<Vec<Trial>, FitError> {
        let (model, known) = (search.model, search.known);
        let origin = model.at(known, &[])?;
        let designs = origin.problems.iter().map(|problem| problem.regression());
        let designs: Vec<&DesignMatrix> =
            designs.collect::<Option<_>>().ok_or(Failure::Singular)?;
        let pairs = origin.pairs();
        let loss = |bandwidths: &[f64], lag: usize| {
            let (factors, centre) = (model.factors(bandwidths, pairs), Centre::LeftOut(lag));
            let weighting = PairWeights::new(&factors, model.local_linear, known, pairs, centre)?;
            let each =
                designs.iter().map(|own| left_out(own, model.task.estimation, &weighting, lag));
            Ok(each.sum::<Result<f64, Failure>>()?)
        };
        let trials = |grids: &[Vec<f64>]| {
            let candidates = combinations(grids);
            let losses = |lag: usize| {
                let each =
                    candidates.iter().map(|own| FitError::sift(loss(own, lag), known.origin()));
                each.map(|loss| Ok(loss?.unwrap_or(f64::NAN))).collect()
            };
            by_leverage(search, &designs, &candidates)
                .map_or_else(|| search.tally(candidates.clone(), pairs.count, &losses), Ok)
        };
        search.refined(&trials, false)
    }
}

/// The loss of the pair with the given lag, under weights that leave it out.
fn left_out(
    design: &DesignMatrix,
    loss: Loss,
    weighting: &PairWeights,
    lag: usize,
) -> Result<f64, Failure> {
    let rows = design.rows(weighting);
    let minimum = rows.minimize(loss, weighting, None)?;
    Failure::unless_finite(&[minimum.value])?;
    let index = rows.targets.len() - 1 - lag;
    let fitted = rows.columns().iter().zip(&minimum.point).map(|(x, b)| x[index] * b).sum();
    Ok(loss.of(&[rows.targets[index]], &[fitted]))
}

/// Least squares under one kernel in time needs no refitting.
fn by_leverage(
    search: &Search,
    designs: &[&DesignMatrix],
    candidates: &[Vec<f64>],
) -> Option<Vec<Trial>> {
    let (model, pairs) = (search.model, designs[0].pairs.count);
    let ([weight], true) = (model.weights, model.is_least_squares()) else { return None };
    let degree = if model.local_linear { Degree::Linear } else { Degree::Constant };
    let smoother = |bandwidths: &Vec<f64>| {
        let (kernel, width) = weight.in_time(bandwidths[0], pairs)?;
        Smoother::new(kernel, degree, width).ok()
    };
    let smoothers: Vec<Smoother> = candidates.iter().map(smoother).collect::<Option<_>>()?;
    let losses = (search.executor)(candidates.len(), &|index| {
        let each = designs.iter().map(|design| {
            let columns: Vec<_> = design.columns.iter().map(|column| &column[..pairs]).collect();
            smoothers[index].leave_one_out(Sample::new(&columns, &design.targets)?)
        });
        vec![each.sum::<Result<f64, _>>().unwrap_or(f64::NAN)]
    });
    let trial = |(bandwidths, loss): (&Vec<f64>, Vec<f64>)| {
        let failed = if loss[0].is_nan() { pairs } else { 0 };
        Trial { bandwidths: bandwidths.clone(), mean_loss: loss[0], failed }
    };
    Some(candidates.iter().zip(losses).map(trial).collect())
}
