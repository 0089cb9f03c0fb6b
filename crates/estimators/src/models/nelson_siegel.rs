//! The dynamic Nelson-Siegel model (Oh & Patton 2024, equations 34 and 35).

use super::linear::Regression;
use crate::columns::combination;
use crate::refusal::{Checked, require};
use crate::{
    Capabilities, Failure, Family, FitError, Known, Loss, Problems, Regressors, Steps, Task,
};
use numerics::solve::{Ldl, dot};

/// Yields from an AR(1) for each factor.
#[derive(Debug, PartialEq)]
pub(super) struct NelsonSiegel {
    pub maturities: Vec<f64>,
    pub decay: f64,
}

impl Family for NelsonSiegel {
    fn name(&self) -> &str {
        "nelson-siegel"
    }

    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        let curve = self.curve().ok_or(Failure::Singular)?;
        let yields = known.whole(&task.targets)?;
        let problem = |projection: &Vec<f64>| {
            let factor = combination(&yields, projection);
            let (known, column) = known.with_column(&factor);
            Ok(Regression::pose(task, &Regressors::autoregression(column, 1), column, &known)?)
        };
        curve.projections.iter().map(problem).collect()
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities { parts: 3, ..Capabilities::REGRESSION }
    }

    fn check(&self, task: &Task) -> Checked {
        let (given, count) = (self.maturities.len(), task.targets.len());
        let problem =
            format!("nelson-siegel has {given} maturities for {count} targets; give one for each");
        require(given == count, "model", problem)?;
        let positive =
            self.maturities.iter().chain([&self.decay]).all(|&x| x > 0.0 && x.is_finite());
        require(positive, "model", "maturities and the decay must be positive")?;
        let problem = "these maturities and decay cannot tell level, slope and curvature apart; \
                       give at least three distinct maturities, in the unit of the decay";
        require(self.curve().is_some(), "model", problem)?;
        task.require_least_squares(self.name())?;
        require(task.loss == Loss::Squared, "loss", "nelson-siegel is scored by squared loss only")
    }

    fn parameter_names(&self) -> Vec<String> {
        let pair = |factor| [format!("{factor}_b0"), format!("{factor}_b1")];
        ["level", "slope", "curvature"].map(pair).concat()
    }

    fn least_pairs(&self, _: &Task) -> usize {
        2
    }

    fn lead_in(&self, task: &Task) -> usize {
        task.step()
    }

    fn cost(&self, _: &Task, pairs: f64) -> f64 {
        6e-8 * pairs
    }

    fn usual_estimation(&self, _: Loss, _: Steps) -> Loss {
        Loss::Squared
    }

    fn join(&self, parts: Vec<f64>) -> Vec<f64> {
        let loadings = self.curve().into_iter().flat_map(|curve| curve.loadings);
        loadings.map(|loading| dot(&loading, &parts)).collect()
    }

    fn split(&self, outcomes: Vec<f64>) -> Vec<f64> {
        let projections = self.curve().into_iter().flat_map(|curve| curve.projections);
        projections.map(|projection| dot(&projection, &outcomes)).collect()
    }
}

/// The maps between yields and their level, slope and curvature.
struct Curve {
    loadings: Vec<[f64; 3]>,
    /// For each factor, its least-squares coefficient on each yield.
    projections: [Vec<f64>; 3],
}

impl NelsonSiegel {
    /// `None` if the loadings are collinear.
    fn curve(&self) -> Option<Curve> {
        let Self { maturities, decay } = self;
        let loading = |maturity: &f64| {
            let slope = -libm::expm1(-decay * maturity) / (decay * maturity);
            [1.0, slope, slope - libm::exp(-decay * maturity)]
        };
        let loadings: Vec<[f64; 3]> = maturities.iter().map(loading).collect();
        let product =
            |index: usize| loadings.iter().map(|row| row[index / 3] * row[index % 3]).sum();
        let factors = Ldl::new(&std::array::from_fn::<f64, 9, _>(product), 3)?;
        let projection =
            |factor: usize| loadings.iter().map(|row| factors.solve(row)[factor]).collect();
        Some(Curve { projections: std::array::from_fn(projection), loadings })
    }
}
