//! A vector autoregression, by least squares on each equation.

use crate::fitting::autoregression::next_value;
use crate::known::absent;
use crate::refusal::{Checked, require};
use crate::{Capabilities, DesignMatrix, Family, Fit, FitError, Flags, Known, Loss, PairWeights};
use crate::{Pairs, Problem, Problems, Regressors, Start, Steps, Task, Term};
use numerics::square::Square;

/// Each of several series is linear in the past of all. One of them is the target.
///
/// The parameters are each equation's in turn: the intercept, every series at the first lag, every
/// series at the second, and so on.
#[derive(Clone, Debug, PartialEq)]
pub struct Var {
    pub(crate) series: Vec<usize>,
    pub(crate) regressors: Regressors,
}

impl Var {
    /// A VAR of these columns.
    pub fn new(series: Vec<usize>, order: usize, intercept: bool) -> Self {
        let terms =
            (0..order).flat_map(|lag| series.iter().map(move |&own| Term::lagged(own, lag)));
        Self { regressors: Regressors::new(intercept, terms), series }
    }

    /// The same, forecast from predictors that are [stale](Term::stale) by so many periods.
    #[must_use]
    pub fn stale(mut self, periods: usize) -> Self {
        self.regressors.terms.iter_mut().for_each(|term| term.stale = periods);
        self
    }
}

impl Family for Var {
    fn name(&self) -> &str {
        "var"
    }

    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        let mut known = known.clone();
        for &column in &self.series {
            let absent = absent(known.series(column)?);
            known = known.clone().since(known.first() + absent);
        }
        let design = DesignMatrix::new(&self.regressors, task.targets[0], task.step(), &known)?;
        Ok(vec![Box::new(System { model: self, task, design, known })])
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities { regressions: false, penalty: true, ..Capabilities::REGRESSION }
    }

    fn check(&self, task: &Task) -> Checked {
        let problem = "the target must be one of the var's `series`";
        require(self.series.contains(&task.targets[0]), "model", problem)?;
        self.regressors.check()?;
        task.require_least_squares(self.name())
    }

    /// `eq2_b1` is the first slope in the equation of the second series.
    fn parameter_names(&self) -> Vec<String> {
        let names = self.regressors.names();
        let of = |equation| names.iter().map(move |name| format!("eq{equation}_{name}"));
        (1..=self.series.len()).flat_map(of).collect()
    }

    fn least_pairs(&self, _: &Task) -> usize {
        self.regressors.count()
    }

    fn lead_in(&self, task: &Task) -> usize {
        self.regressors.reach() - 1 + task.step()
    }

    fn staleness(&self) -> usize {
        self.regressors.staleness()
    }

    fn cost(&self, _: &Task, pairs: f64) -> f64 {
        let terms = self.regressors.count() as f64;
        pairs * (1e-8 + 1e-9 * terms * terms) + 1e-8 * terms * terms * terms
    }

    fn usual_steps(&self) -> Steps {
        Steps::Iterated
    }

    fn usual_estimation(&self, _: Loss, _: Steps) -> Loss {
        Loss::Squared
    }
}

struct System<'a> {
    model: &'a Var,
    task: &'a Task,
    design: DesignMatrix,
    known: Known<'a>,
}

impl Problem for System<'_> {
    fn pairs(&self) -> Pairs {
        self.design.pairs
    }

    fn fit(&self, weighting: &PairWeights, _: Start) -> Result<Fit, FitError> {
        let Self { model: Var { series, .. }, task, design, known } = self;
        let (rows, weights) = (design.rows(weighting), &weighting.weights[..]);
        let matrix = rows.normal_matrix(weights)?;
        let mut points = Vec::new();
        for &column in series {
            let targets = design.later(known, column, task.step(), weights.len())?;
            points.push(matrix.solve(&rows.moments(weights, targets)?));
        }
        let equations: Vec<_> = points.iter().map(|point| design.parameters(point)).collect();
        let constants = usize::from(design.has_intercept());
        let slopes: Vec<&[f64]> = equations.iter().map(|own| &own[constants..]).collect();
        // Read backwards, this is the regressors: every series at the newest period, and so on.
        let mut path: Vec<f64> = design.now[constants..].iter().rev().copied().collect();
        let mut next: Vec<f64> = points.iter().map(|point| design.at_origin(point)).collect();
        for _ in task.step()..task.horizon {
            path.extend(next.iter().rev());
            let value =
                |own: &Vec<f64>| next_value(design.intercept(own), &own[constants..], &path);
            next = equations.iter().map(value).collect();
        }
        let target = series.iter().position(|&own| own == task.targets[0]).unwrap_or(0);
        let has_roots = task.step() == 1 && !slopes[0].is_empty();
        let flags = Flags {
            small_sample: weighting.effective < 5.0 * points[0].len() as f64,
            explosive: has_roots && Square::companion(&slopes).steps_to_shrink(0.5).is_none(),
            ..Flags::default()
        };
        let sensitivity = [&vec![0.0; target * design.now.len()], &design.now[..]].concat();
        Ok(Fit { flags, sensitivity, ..Fit::new(next[target], equations.concat()) })
    }
}
