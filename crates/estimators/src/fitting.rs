//! Each model set on the data of one origin, ready to be fitted under any weights.

mod arfima;
mod autoregression;
mod columns;
mod design;
mod garch;
pub(crate) mod linear;
mod linear_garch;
pub(crate) mod nelson_siegel;
mod pointwise;
mod polynomial;
mod regression;
mod running;
mod tail_risk;
#[cfg(test)]
mod tests;

use crate::newton::Minimum;
use crate::weighting::{Pairs, Weighting};
use crate::{Failure, Flags, Known, Method, Model};

pub(crate) use columns::inner;
pub(crate) use polynomial::calibrate;
pub(crate) use running::RunningSums;

/// An optimizer stops when its next step would lower a loss of order one by less than this.
const TOLERANCE: f64 = 1e-10;

/// An estimate and its forecast.
#[derive(Clone, Debug)]
pub(crate) struct Fit {
    /// In the data's units. Of a local linear fit, only the level.
    pub parameters: Vec<f64>,
    pub forecast: Vec<f64>,
    /// Of a local linear fit, the derivative of the model's next value in its leading parameters.
    pub sensitivity: Vec<f64>,
    pub flags: Flags,
}

/// Where an optimizer begins.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Start<'a> {
    Cold,
    /// At the estimate of an earlier origin. A model with several local minima checks the result.
    Earlier(&'a [f64]),
    /// At this origin's estimate under a neighbouring bandwidth.
    Neighbour(&'a [f64]),
}

impl<'a> Start<'a> {
    fn parameters(self) -> Option<&'a [f64]> {
        match self {
            Self::Cold => None,
            Self::Earlier(parameters) | Self::Neighbour(parameters) => Some(parameters),
        }
    }
}

/// A local M-estimation problem (Oh & Patton 2024, equation 5).
pub(crate) trait Problem {
    fn pairs(&self) -> Pairs;

    /// Minimizes the weighted loss, and forecasts from the origin.
    fn fit(&self, weighting: &Weighting, start: Start) -> Result<Fit, Failure>;

    fn as_linear(&self) -> Option<&linear::Linear<'_>> {
        None
    }
}

/// The problems of a method at an origin: one for each factor of a yield curve, and otherwise one.
pub(crate) fn problems<'a>(
    method: &'a Method,
    known: &Known<'a>,
) -> Result<Vec<Box<dyn Problem + 'a>>, Failure> {
    let problem: Box<dyn Problem> = match &method.recipe.model {
        Model::Linear(regressors) => {
            Box::new(linear::Linear::new(method, regressors, method.recipe.targets[0], known)?)
        }
        Model::LinearGarch(regressors) => {
            Box::new(linear_garch::LinearGarch::new(method, regressors, known)?)
        }
        Model::Variance(garch) | Model::Deviation(garch) => {
            Box::new(garch::Volatility::new(method, *garch, known)?)
        }
        Model::EmpiricalTail(garch) | Model::FittedTail(garch) => {
            Box::new(tail_risk::TailRisk::new(method, *garch, known)?)
        }
        Model::Polynomial { regressors, powers } => {
            let design =
                design::Design::new(regressors, method.recipe.targets[0], method.step(), known)?;
            Box::new(polynomial::Polynomial {
                method,
                design,
                powers: powers.as_deref().unwrap_or_default(),
            })
        }
        Model::Arfima => Box::new(arfima::Arfima::new(method, known)?),
        Model::NelsonSiegel { .. } => return nelson_siegel::factor_problems(method, known),
    };
    Ok(vec![problem])
}

impl Minimum {
    /// What there is to report of an estimate, or the failure if there is none.
    fn flags(&self, weighting: &Weighting) -> Result<Flags, Failure> {
        Failure::unless_finite(&[self.value])?;
        Ok(Flags {
            not_converged: !self.converged,
            parameter_on_bound: self.on_bound,
            small_sample: weighting.effective < 5.0 * self.point.len() as f64,
            ..Flags::default()
        })
    }
}
