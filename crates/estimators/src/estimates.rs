//! A method's estimates on one sample, and how they vary from sample to sample.

use crate::columns::{combination, cross_products, inner};
use crate::{Counted, DesignMatrix, Failure, Fatal, FitError, Flags, Known, Method, PairWeights};
use crate::{Plan, Rule, Schedule, Start};
use numerics::solve::Ldl;

/// The parameters that a method fits to a sample.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimates {
    /// In the order of [`Family::parameter_names`](crate::Family::parameter_names).
    pub parameters: Vec<f64>,
    /// Reasons for caution.
    pub flags: Flags,
    /// Present if the method [has standard errors](Method::has_standard_errors).
    pub sampling: Option<Sampling>,
}

/// What the standard errors of a weighted least-squares fit are made of. They take the weights as
/// given, even if a rule chose them.
#[derive(Clone, Debug)]
pub struct Sampling {
    classical: Vec<f64>,
    /// For each parameter, its row of `(X'WX)⁻¹`.
    loadings: Vec<Vec<f64>>,
    /// For each regressor, `w x e` by pair.
    scores: Vec<Vec<f64>>,
}

impl Sampling {
    fn of(design: &DesignMatrix, weighting: &PairWeights) -> Result<Self, Failure> {
        let (rows, weights) = (design.rows(weighting), &weighting.weights);
        let columns = rows.columns();
        let factors = Ldl::new(&cross_products(&columns, weights), columns.len());
        let inverse = factors.ok_or(Failure::Singular)?.inverse();
        let residuals = rows.residuals(&rows.least_squares(weights)?);
        let times = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).collect::<Vec<_>>();
        let weighted = times(weights, &residuals);
        let used = weights.iter().filter(|&&weight| weight > 0.0).count();
        let variance = match used.checked_sub(columns.len()) {
            Some(degrees @ 1..) => inner(&weighted, &residuals) / degrees as f64,
            _ => f64::NAN,
        };
        // The columns are centred, and the parameters are linear in the coefficients on them.
        let mapped: Vec<_> =
            inverse.chunks_exact(columns.len()).map(|column| design.parameters(column)).collect();
        let loadings: Vec<Vec<f64>> = (0..mapped[0].len())
            .map(|parameter| mapped.iter().map(|column| column[parameter]).collect())
            .collect();
        let classical = |(index, row): (usize, &Vec<f64>)| variance * design.parameters(row)[index];
        Ok(Self {
            classical: loadings.iter().enumerate().map(classical).collect(),
            scores: columns.iter().map(|column| times(column, &weighted)).collect(),
            loadings,
        })
    }

    /// A parameter's variance `s² (X'WX)⁻¹`, where `s² = Σ w e² / (n - k)` over the `n` pairs that have
    /// weight. It is right if the errors are uncorrelated with variances in proportion to `1 / w`,
    /// and NaN if there are no more pairs than coefficients.
    pub fn classical_variance(&self, parameter: usize) -> f64 {
        self.classical[parameter]
    }

    /// Each pair's part `(X'WX)⁻¹ x w e` in a parameter's error, oldest first. The sum of their
    /// squares is White's variance, and adding their autocovariances gives Newey and West's.
    pub fn influences(&self, parameter: usize) -> Vec<f64> {
        let scores: Vec<_> = self.scores.iter().map(Vec::as_slice).collect();
        combination(&scores, &self.loadings[parameter])
    }
}

impl Method {
    /// Whether it is one regression, fitted once by least squares with no penalty.
    pub fn has_standard_errors(&self) -> bool {
        let model = self.local(&[]);
        let is_one_fit =
            self.family().capabilities().parts == 1 && self.recipe().rule != Some(Rule::Average);
        is_one_fit && model.is_least_squares() && !model.has_penalty()
    }

    /// Fits the model to all that is known, with any bandwidths chosen on the same sample.
    ///
    /// ```
    /// use estimators::{Known, Loss, Method, Model, Recipe, Regressors};
    ///
    /// let mean = Model::Linear(Regressors::new(true, []));
    /// let method = Method::new(Recipe::new(mean, vec![0], 1, Loss::Squared))?;
    /// // The first row is the target of no pair.
    /// let fit = method.estimate(&Known::at(&[[9.0, 1.0, 2.0, 6.0]], 3))??;
    /// assert!((fit.parameters[0] - 3.0).abs() < 1e-12);
    /// assert!((fit.sampling.unwrap().classical_variance(0) - 7.0 / 3.0).abs() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the model or a weight has an error that must stop the run.
    pub fn estimate(&self, known: &Known) -> Result<Counted<Estimates>, Fatal> {
        let plan = self.try_plan(known, None)?;
        let estimates = plan.map_err(FitError::from).and_then(|plan| plan.estimate(known));
        FitError::sift(estimates, known.origin())
    }
}

impl Plan {
    fn estimate(&self, known: &Known) -> Result<Estimates, FitError> {
        let method = self.method();
        let forecast = || {
            let made = self.forecaster().forecast_each(std::slice::from_ref(known))?.pop();
            Ok::<_, FitError>(made.unwrap_or(Err(Failure::Stopped))?)
        };
        if !method.has_standard_errors() {
            let made = forecast()?;
            return Ok(Estimates {
                parameters: made.parameters,
                flags: made.flags,
                sampling: None,
            });
        }
        let (bandwidths, mut flags) = match method.schedule() {
            Schedule::EachOrigin => forecast().map(|made| (made.bandwidths, made.flags))?,
            Schedule::Never | Schedule::Search | Schedule::Every(_) => {
                (self.bandwidths().to_vec(), self.flags())
            }
        };
        let origin = self.local().at(known, &bandwidths)?;
        let (problem, weighting) = (&origin.problems[0], origin.weighting(&bandwidths)?);
        let fit = problem.fit(&weighting, Start::Cold)?;
        flags |= fit.flags;
        let sampling = problem.regression().map(|design| Sampling::of(design, &weighting));
        Ok(Estimates { parameters: fit.parameters, flags, sampling: sampling.transpose()? })
    }
}
