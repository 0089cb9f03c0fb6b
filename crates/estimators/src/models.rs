//! The forecasting models. Each family is a file here.

mod arfima;
mod chosen_order;
mod linear;
mod linear_garch;
mod nelson_siegel;
mod polynomial;
mod tail_risk;
#[cfg(test)]
mod tests;
mod var;
mod volatility;

pub use chosen_order::{ChosenOrder, Criterion};
pub use var::Var;

use crate::{Failure, Family, Garch, Known, Regressors, Shared, Task};
use arfima::Arfima;
use linear::Linear;
use linear_garch::LinearGarch;
use nelson_siegel::NelsonSiegel;
use polynomial::Polynomial;
use std::sync::Arc;
use tail_risk::TailRisk;
use volatility::Volatility;

/// A family of forecasts, indexed by parameters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Model {
    /// A forecast that is linear in regressors: regression, AR, HAR and HAR-X.
    Linear(Regressors),
    /// A linear model whose errors are GARCH(1,1), fitted jointly by Gaussian quasi-likelihood:
    /// HAR-GARCH. `ω`, `α` and `β` follow the coefficients.
    LinearGarch(Regressors),
    /// A linear model whose coefficients are polynomials in `τ`, which is `t / n` at the `t`th of `n`
    /// pairs and goes on past 1 in forecasts: the calibrated TVC-HAR. The parameters are the
    /// coefficients at the origin.
    Polynomial {
        /// The regressors.
        regressors: Regressors,
        /// For each regressor, the powers of `τ` in its coefficient. If `None`, the plan calibrates
        /// them to a cross-validated local linear fit of the first sample.
        powers: Option<Vec<Vec<u32>>>,
    },
    /// The variance of returns. If the target is the returns, the outcome is their square.
    Variance(Garch),
    /// The square root of that variance. If the target is the returns, the outcome is their
    /// absolute value.
    Deviation(Garch),
    /// Value at risk `a σ` and expected shortfall `b σ`, where `a` and `b` come from the residuals
    /// of an unweighted quasi-likelihood fit (GARCH-EDF; Oh & Patton 2024, equation 33). They follow
    /// the parameters of `σ`.
    EmpiricalTail(Garch),
    /// The same, but with the ratio `b / a` estimated under the weights too (GARCH-FZ). The scale of
    /// `σ` is free, so `a` is held at its empirical value.
    FittedTail(Garch),
    /// `(1 - φL) (1 - L)^d (y - μ) = (1 + θL) ε`, fitted by conditional least squares. The parameters
    /// are the weighted mean `μ`, `d` in [0, 0.499], and `φ` and `θ` in [-0.999, 0.999].
    Arfima,
    /// Dynamic Nelson-Siegel (Diebold & Li 2006): the targets are yields, whose level, slope and
    /// curvature each follow an AR(1). The parameters are the three intercept and slope pairs.
    NelsonSiegel {
        /// The maturity of each target.
        maturities: Vec<f64>,
        /// `λ`, per unit of maturity: 0.0609 for months.
        decay: f64,
    },
    /// A [`Var`], a [`ChosenOrder`] or any other [`Family`], by [`Model::new`].
    Other(Shared<dyn Family>),
}

impl Model {
    /// A model of any family.
    pub fn new(family: impl Family) -> Self {
        Self::Other(Shared(Arc::new(family)))
    }

    /// The family, which holds all that there is to know about the model.
    pub fn family(&self) -> Arc<dyn Family> {
        match self.clone() {
            Self::Linear(regressors) => Arc::new(Linear(regressors)),
            Self::LinearGarch(regressors) => Arc::new(LinearGarch(regressors)),
            Self::Polynomial { regressors, powers } => Arc::new(Polynomial { regressors, powers }),
            Self::Variance(garch) => Arc::new(Volatility { garch, root: false }),
            Self::Deviation(garch) => Arc::new(Volatility { garch, root: true }),
            Self::EmpiricalTail(garch) => Arc::new(TailRisk { garch, fitted: false }),
            Self::FittedTail(garch) => Arc::new(TailRisk { garch, fitted: true }),
            Self::Arfima => Arc::new(Arfima),
            Self::NelsonSiegel { maturities, decay } => {
                Arc::new(NelsonSiegel { maturities, decay })
            }
            Self::Other(family) => family.0,
        }
    }

    /// The model with its powers, if they are yet to be calibrated to the first sample.
    pub(crate) fn calibrated(&self, task: &Task, first: &Known) -> Result<Option<Self>, Failure> {
        let Self::Polynomial { regressors, powers: None } = self else { return Ok(None) };
        let powers = Some(polynomial::calibrate(regressors, task, first)?);
        Ok(Some(Self::Polynomial { regressors: regressors.clone(), powers }))
    }
}
