//! A linear model whose coefficients are polynomials in time: the calibrated TVC-HAR (Chen, Gao, Li
//! & Silvapulle 2013, section 2.5).

use crate::fitting::autoregression::{is_explosive, next_value};
use crate::refusal::{Checked, require};
use crate::varying::{Calibration, Degree, Sample, Smoother};
use crate::{
    Capabilities, DesignMatrix, Failure, Family, Fit, FitError, Flags, Kernel, Known, Loss,
    PairWeights, Pairs, Problem, Problems, Regressors, Start, Steps, Task,
};
use numerics::solve::dot;

#[derive(Debug, PartialEq)]
pub(super) struct Polynomial {
    pub regressors: Regressors,
    pub powers: Option<Vec<Vec<u32>>>,
}

impl Family for Polynomial {
    fn name(&self) -> &str {
        "a model with polynomial coefficients"
    }

    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        let design = DesignMatrix::new(&self.regressors, task.targets[0], task.step(), known)?;
        let powers = self.powers.as_deref().unwrap_or_default();
        Ok(vec![Box::new(Trends { task, design, powers })])
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities { windows: true, ..Capabilities::NONE }
    }

    fn check(&self, task: &Task) -> Checked {
        self.regressors.check()?;
        task.require_least_squares(self.name())?;
        let closed = self.regressors.are_lags_of(task.targets[0]);
        task.check_running_forward(closed, self.name(), "forecast directly")?;
        let Some(powers) = &self.powers else { return Ok(()) };
        let (count, given) = (self.regressors.count(), powers.len());
        let problem = format!(
            "the model has {count} coefficients, the intercept first, but {given} lists of powers"
        );
        require(count == given, "model", problem)?;
        let valid = |own: &Vec<u32>| {
            !own.is_empty()
                && own.is_sorted_by(|a, b| a < b)
                && own.iter().all(|&power| power <= 12)
        };
        let problem = "each coefficient needs ascending powers, of at most 12";
        require(powers.iter().all(valid), "model", problem)
    }

    fn parameter_names(&self) -> Vec<String> {
        self.regressors.names()
    }

    fn least_pairs(&self, _: &Task) -> usize {
        self.powers.as_ref().map_or(self.regressors.count(), |all| all.iter().map(Vec::len).sum())
    }

    fn lead_in(&self, task: &Task) -> usize {
        self.regressors.reach() - 1 + task.step()
    }

    fn staleness(&self) -> usize {
        self.regressors.staleness()
    }

    fn usual_estimation(&self, _: Loss, _: Steps) -> Loss {
        Loss::Squared
    }
}

struct Trends<'a> {
    task: &'a Task,
    design: DesignMatrix,
    powers: &'a [Vec<u32>],
}

/// The powers of the automatic calibration: up to degree 8 at the 10% level,
/// against the Epanechnikov local linear fit whose bandwidth, from 2% to all of the sample,
/// leave-one-out prefers.
pub(super) fn calibrate(
    regressors: &Regressors,
    task: &Task,
    known: &Known,
) -> Result<Vec<Vec<u32>>, Failure> {
    let design = DesignMatrix::new(regressors, task.targets[0], task.step(), known)?;
    let columns = design.uncentred(0..design.targets.len());
    let columns: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
    let sample = Sample::new(&columns, &design.targets).or(Err(Failure::NotFinite))?;
    let scored = (2..=100).filter_map(|percent| {
        let width = (percent * design.targets.len()) as f64 / 100.0;
        let smoother = Smoother::new(Kernel::Epanechnikov, Degree::Linear, width).ok()?;
        Some((smoother.leave_one_out(sample).ok()?, smoother))
    });
    let (_, smoother) = scored.min_by(|a, b| a.0.total_cmp(&b.0)).ok_or(Failure::Singular)?;
    let calibration = smoother.fit(sample).and_then(|fit| Calibration::automatic(&fit, 8, 0.1));
    Ok(calibration.or(Err(Failure::Singular))?.powers(columns.len()))
}

impl Problem for Trends<'_> {
    fn pairs(&self) -> Pairs {
        self.design.pairs
    }

    /// The weights are those of a window, so only their number matters.
    fn fit(&self, weighting: &PairWeights, _: Start) -> Result<Fit, FitError> {
        let (design, count) = (&self.design, weighting.weights.len());
        let span = design.targets.len() - count..design.targets.len();
        let columns = design.uncentred(span.clone());
        let columns: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
        let sample =
            Sample::new(&columns, &design.targets[span.clone()]).or(Err(Failure::NotFinite))?;
        let fit = Calibration::with_terms(sample, self.powers).or(Err(Failure::Singular))?;
        let origin = design.columns[0].len() - span.start;
        let at = |step: usize| fit.coefficients_at((origin + step) as f64 / count as f64);
        let mut path = design.history.clone();
        path.push(dot(&at(0), &design.now));
        if self.task.steps != Steps::Direct {
            for now in (1..self.task.horizon).map(at) {
                path.push(next_value(design.intercept(&now), &design.own_lags(&now), &path));
            }
        }
        let flags = Flags {
            small_sample: count < 5 * fit.terms().len(),
            explosive: is_explosive(&design.own_lags(&at(0))),
            ..Flags::default()
        };
        Ok(Fit { flags, ..Fit::new(path[path.len() - 1], at(0)) })
    }
}
