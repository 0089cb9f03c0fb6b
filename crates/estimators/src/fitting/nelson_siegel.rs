//! The dynamic Nelson-Siegel model (Oh & Patton 2024, equations 34 and 35).

use super::Problem;
use super::columns::combination;
use super::linear::Linear;
use crate::{Failure, Known, Method, Model, Regressors};
use numerics::solve::{Ldl, dot};

/// The maps between yields and their level, slope and curvature.
pub(crate) struct Curve {
    loadings: Vec<[f64; 3]>,
    /// For each factor, its least-squares coefficient on each yield.
    projections: [Vec<f64>; 3],
}

impl Curve {
    /// `None` if the loadings are collinear.
    pub fn new(maturities: &[f64], decay: f64) -> Option<Self> {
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
        Some(Self { projections: std::array::from_fn(projection), loadings })
    }

    pub fn of(model: &Model) -> Option<Self> {
        let Model::NelsonSiegel { maturities, decay } = model else { return None };
        Self::new(maturities, *decay)
    }

    pub fn factors(&self, yields: &[f64]) -> Vec<f64> {
        self.projections.iter().map(|projection| dot(projection, yields)).collect()
    }

    pub fn yields(&self, factors: &[f64]) -> Vec<f64> {
        self.loadings.iter().map(|loading| dot(loading, factors)).collect()
    }
}

/// An AR(1) for each factor.
pub(super) fn factor_problems<'a>(
    method: &'a Method,
    known: &Known,
) -> Result<Vec<Box<dyn Problem + 'a>>, Failure> {
    let curve = Curve::of(&method.recipe.model).ok_or(Failure::Singular)?;
    let yields = known.whole(&method.recipe.targets)?;
    let factors = curve.projections.each_ref().map(|projection| combination(&yields, projection));
    let problem = |factor: &Vec<f64>| {
        let (known, column) = known.with_column(factor);
        let linear = Linear::new(method, &Regressors::autoregression(column, 1), column, &known)?;
        Ok(Box::new(linear) as Box<dyn Problem>)
    };
    factors.iter().map(problem).collect()
}
