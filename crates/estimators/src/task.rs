//! What a model is asked to forecast, and by which losses.

use crate::Loss;
use crate::refusal::{Checked, require};

/// How a forecast reaches more than one period ahead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Steps {
    /// The target `horizon` periods ahead is fitted on the predictors.
    Direct,
    /// The one-step model is run forward.
    Iterated,
    /// Each one-step forecast joins the sample as if observed, the oldest pair leaves it, and the
    /// model is fitted again (Chen, Gao, Li & Silvapulle 2013, section 3.2).
    Multistage,
}

/// What a forecast is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The target itself.
    Value,
    /// The square of the returns whose variance is forecast.
    Square,
    /// The absolute value of the returns whose deviation is forecast.
    Size,
}

impl Quantity {
    pub(crate) fn of(self, target: f64) -> f64 {
        match self {
            Self::Value => target,
            Self::Square => target * target,
            Self::Size => target.abs(),
        }
    }
}

/// What a recipe asks of its model, with every default filled in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Task {
    /// The column to forecast; for a yield curve, one for each maturity.
    pub targets: Vec<usize>,
    /// The number of periods from the origin to the outcome.
    pub horizon: usize,
    /// The loss by which forecasts are judged.
    pub loss: Loss,
    /// The loss by which parameters are fitted.
    pub estimation: Loss,
    /// How the forecast reaches the horizon.
    pub steps: Steps,
    /// The multiple of the error variance that is added to a forecast of the mean.
    pub correction: f64,
}

impl Task {
    /// The number of periods from a pair's predictors to its target.
    pub fn step(&self) -> usize {
        if self.steps == Steps::Direct { self.horizon } else { 1 }
    }

    /// Whether a one-step model has to be run forward.
    pub fn runs_forward(&self) -> bool {
        self.step() < self.horizon
    }

    /// Refuses an estimation loss that is not `allowed`, and names those to use `instead`.
    pub(crate) fn require_estimation(&self, allowed: bool, model: &str, instead: &str) -> Checked {
        let loss = self.estimation.name();
        let problem = format!("{model} cannot be fitted by this {loss} loss; use {instead}");
        require(allowed, "estimation", problem)
    }

    pub(crate) fn require_least_squares(&self, model: &str) -> Checked {
        self.require_estimation(self.estimation == Loss::Squared, model, "squared")
    }

    /// Refuses to run a model forward unless it is `closed`: all its predictors are forecast with it.
    pub(crate) fn check_running_forward(&self, closed: bool, model: &str, mend: &str) -> Checked {
        if !self.runs_forward() {
            return Ok(());
        }
        let problem = "a linex fit is not a conditional mean and cannot be run forward; fit by \
                       squared loss, which is then corrected, or forecast directly";
        require(self.estimation.elicits_mean(), "estimation", problem)?;
        let problem = format!(
            "running {model} forward would need future values of its other predictors; drop them or {mend}"
        );
        require(closed, "steps", problem)
    }
}
