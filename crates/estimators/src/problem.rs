//! A model set on the data of one origin, ready to be fitted under any weights.

use crate::{DesignMatrix, Failure, FitError, Flags, PairWeights, Pairs, Start};

/// An estimate and its forecast.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Fit {
    /// One value, unless the model forecasts a tail.
    pub forecast: Vec<f64>,
    /// In the data's units. Of a local linear fit, only the level.
    pub parameters: Vec<f64>,
    /// Reasons for caution.
    pub flags: Flags,
    /// What the model chose, such as an order.
    pub choices: Vec<f64>,
    /// Of a local linear fit, the derivative of the model's next value in its leading parameters.
    pub(crate) sensitivity: Vec<f64>,
    /// That next value, of a model whose parameters can be `unidentified`.
    pub(crate) next_value: f64,
    /// Whether other parameters would give the same fitted values.
    pub(crate) unidentified: bool,
}

impl Fit {
    /// A forecast of one number, and the estimates behind it.
    pub fn new(forecast: f64, parameters: Vec<f64>) -> Self {
        Self { forecast: vec![forecast], parameters, ..Self::default() }
    }
}

/// A local M-estimation problem (Oh & Patton 2024, equation 5). A rule fits it many times.
///
/// Some pairs and a function from their weights to a [`Fit`] make one, by [`Pairs::fitted_by`].
pub trait Problem {
    /// The pairs to be weighted.
    fn pairs(&self) -> Pairs;

    /// Minimizes the weighted loss, and forecasts from the origin.
    ///
    /// # Errors
    ///
    /// If there is no fit under these weights.
    fn fit(&self, weighting: &PairWeights, start: Start) -> Result<Fit, FitError>;

    /// The regression, if the family says that its problems are regressions.
    fn regression(&self) -> Option<&DesignMatrix> {
        None
    }
}

/// What a family poses at an origin: one problem, unless it forecasts in parts.
pub type Problems<'a> = Vec<Box<dyn Problem + 'a>>;

impl Pairs {
    /// The problem that `fit` solves, given the weights of the newest of these pairs, oldest first.
    /// They sum to one.
    ///
    /// # Errors
    ///
    /// If there is no pair.
    pub fn fitted_by<'a>(
        self,
        fit: impl Fn(&[f64]) -> Result<Fit, FitError> + 'a,
    ) -> Result<Problems<'a>, FitError> {
        if self.count == 0 {
            Err(Failure::TooShort.into())
        } else {
            Ok(vec![Box::new((self, fit))])
        }
    }
}

impl<F: Fn(&[f64]) -> Result<Fit, FitError>> Problem for (Pairs, F) {
    fn pairs(&self) -> Pairs {
        self.0
    }

    fn fit(&self, weighting: &PairWeights, _: Start) -> Result<Fit, FitError> {
        self.1(&weighting.weights)
    }
}
