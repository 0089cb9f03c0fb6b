//! The variance of returns by GARCH, or its square root.

use crate::fitting::garch::{LEAST_RETURNS, Returns, variances_ahead};
use crate::fitting::pointwise::{Linex, Qlike};
use crate::refusal::Checked;
use crate::{
    Capabilities, Family, Fit, FitError, Garch, Known, Loss, PairWeights, Pairs, Problem, Problems,
    Quantity, Start, Steps, Task,
};

#[derive(Debug, PartialEq)]
pub(super) struct Volatility {
    pub garch: Garch,
    /// Whether the forecast is the square root of the variance.
    pub root: bool,
}

impl Family for Volatility {
    fn name(&self) -> &str {
        "garch"
    }

    fn pose<'a>(&'a self, task: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        let returns = Returns::new(self.garch, known)?;
        Ok(vec![Box::new(Variance { task, returns, root: self.root })])
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities { linear_in_time: true, ..Capabilities::ITERATED }
    }

    fn check(&self, task: &Task) -> Checked {
        let (allowed, instead) = match self.root {
            true => (task.estimation.elicits_mean(), "qlike or squared"),
            false => (task.estimation.is_smooth(), "qlike, squared or linex"),
        };
        task.require_estimation(allowed, self.name(), instead)?;
        task.check_running_forward(self.garch.extra.is_none(), self.name(), "set the horizon to 1")
    }

    fn parameter_names(&self) -> Vec<String> {
        self.garch.names()
    }

    fn least_pairs(&self, _: &Task) -> usize {
        LEAST_RETURNS
    }

    fn revision(&self) -> u32 {
        1
    }

    fn usual_estimation(&self, _: Loss, _: Steps) -> Loss {
        Loss::Qlike
    }

    fn quantity(&self, task: &Task) -> Quantity {
        match (task.targets == [self.garch.returns], self.root) {
            (true, false) => Quantity::Square,
            (true, true) => Quantity::Size,
            (false, _) => Quantity::Value,
        }
    }
}

struct Variance<'a> {
    task: &'a Task,
    returns: Returns,
    root: bool,
}

impl Problem for Variance<'_> {
    fn pairs(&self) -> Pairs {
        self.returns.pairs
    }

    fn fit(&self, weighting: &PairWeights, start: Start) -> Result<Fit, FitError> {
        let (returns, horizon) = (&self.returns, self.task.horizon);
        let (minimum, next, sensitivity) = match self.task.estimation {
            Loss::Qlike => returns.estimate(Qlike, weighting, start),
            Loss::Linex { asymmetry } => {
                returns.estimate(Linex { asymmetry: asymmetry * returns.scale }, weighting, start)
            }
            // `check` refuses the last two.
            Loss::Squared | Loss::Fz0 { .. } | Loss::Absolute => {
                returns.estimate(Linex { asymmetry: 0.0 }, weighting, start)
            }
        }?;
        let variance = returns.scale * variances_ahead(&minimum.point, next, horizon)[horizon - 1];
        Ok(Fit {
            parameters: returns.parameters(&minimum.point),
            forecast: vec![if self.root { variance.sqrt() } else { variance }],
            sensitivity,
            next_value: next,
            unidentified: returns.ignores_news(&minimum.point),
            choices: Vec::new(),
            flags: minimum.flags(weighting)?,
        })
    }
}
