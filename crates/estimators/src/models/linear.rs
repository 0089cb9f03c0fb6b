//! Models that are linear in their regressors, under squared, QLIKE or LinEx loss.

use crate::fitting::autoregression::{error_variance, is_explosive, iterate, next_value};
use crate::fitting::design_matrix::Rows;
use crate::refusal::Checked;
use crate::{
    Capabilities, DesignMatrix, Failure, Family, Fit, FitError, Flags, Known, Loss, PairWeights,
    Pairs, Problem, Problems, Regressors, Start, Steps, Task,
};

#[derive(Debug, PartialEq)]
pub(super) struct Linear(pub Regressors);

impl Family for Linear {
    fn name(&self) -> &str {
        "a linear model"
    }

    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        Ok(vec![Regression::pose(task, &self.0, task.targets[0], known)?])
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities { correction: true, penalty: true, ..Capabilities::REGRESSION }
    }

    fn check(&self, task: &Task) -> Checked {
        self.0.check()?;
        task.require_estimation(
            task.estimation.is_smooth(),
            self.name(),
            "squared, qlike or linex",
        )?;
        task.check_running_forward(
            self.0.are_lags_of(task.targets[0]),
            self.name(),
            "forecast directly",
        )
    }

    fn parameter_names(&self) -> Vec<String> {
        self.0.names()
    }

    fn lead_in(&self, task: &Task) -> usize {
        self.0.reach() - 1 + task.step()
    }

    fn staleness(&self) -> usize {
        self.0.staleness()
    }

    fn cost(&self, task: &Task, pairs: f64) -> f64 {
        let terms = self.0.count() as f64;
        pairs * if task.estimation == Loss::Squared { 1e-8 + 1e-9 * terms * terms } else { 1e-7 }
    }

    fn usual_estimation(&self, evaluation: Loss, steps: Steps) -> Loss {
        let suits = evaluation == Loss::Qlike || steps == Steps::Direct && evaluation.is_smooth();
        if suits { evaluation } else { Loss::Squared }
    }
}

pub(super) struct Regression<'a> {
    task: &'a Task,
    design: DesignMatrix,
}

impl<'a> Regression<'a> {
    pub fn pose(
        task: &'a Task,
        regressors: &Regressors,
        target: usize,
        known: &Known,
    ) -> Result<Box<dyn Problem + 'a>, Failure> {
        let design = DesignMatrix::new(regressors, target, task.step(), known)?;
        Ok(Box::new(Self { task, design }))
    }

    fn estimate(
        &self,
        design: &DesignMatrix,
        rows: &Rows,
        weighting: &PairWeights,
        start: Start,
    ) -> Result<(Vec<f64>, Flags), Failure> {
        let start = start.parameters().map(|parameters| design.centred(parameters));
        let minimum = rows.minimize(self.task.estimation, weighting, start)?;
        let flags = minimum.flags(weighting)?;
        Ok((minimum.point, flags))
    }

    /// The forecast when each step's pseudo-observation joins the sample before the next fit.
    fn multistage(&self, weighting: &PairWeights, first: &[f64]) -> Result<(f64, Flags), Failure> {
        let mut design = self.design.clone();
        let mut parameters = first.to_vec();
        let mut flags = Flags::default();
        let next = |design: &DesignMatrix, parameters: &[f64]| {
            next_value(design.intercept(parameters), &design.own_lags(parameters), &design.history)
        };
        for _ in 1..self.task.horizon {
            design.extend(next(&design, &parameters));
            let start = Start::Neighbour(&parameters);
            let (point, raised) =
                self.estimate(&design, &design.rows(weighting), weighting, start)?;
            parameters = design.parameters(&point);
            flags |= raised;
        }
        Ok((next(&design, &parameters), flags))
    }
}

impl Problem for Regression<'_> {
    fn pairs(&self) -> Pairs {
        self.design.pairs
    }

    fn fit(&self, weighting: &PairWeights, start: Start) -> Result<Fit, FitError> {
        let (design, task) = (&self.design, self.task);
        let rows = design.rows(weighting);
        let (point, mut flags) = self.estimate(design, &rows, weighting, start)?;
        let parameters = design.parameters(&point);
        let lags = design.own_lags(&parameters);
        flags.explosive = is_explosive(&lags);
        let steps = if task.steps == Steps::Direct { 1 } else { task.horizon };
        let mut forecast = if steps == 1 {
            design.at_origin(&point)
        } else if task.steps == Steps::Multistage && design.reaches_origin() {
            let (forecast, raised) = self.multistage(weighting, &parameters)?;
            flags |= raised;
            forecast
        } else {
            iterate(design.intercept(&parameters), &lags, &design.history, steps)
        };
        if task.correction != 0.0 {
            let variance = rows.mean_square(&point, &weighting.weights);
            forecast += task.correction * error_variance(&lags, &vec![variance; steps]);
        }
        Ok(Fit { sensitivity: design.now.clone(), flags, ..Fit::new(forecast, parameters) })
    }

    fn regression(&self) -> Option<&DesignMatrix> {
        Some(&self.design)
    }
}
