//! Least squares on a few columns.

use crate::Error;
use crate::long_run::{cross_products, product_sum};
use numerics::solve::{Ldl, dot};

/// Regressors whose cross products have been factored.
pub(crate) struct FactoredRegressors {
    columns: Vec<Vec<f64>>,
    factors: Ldl,
}

impl FactoredRegressors {
    pub fn new(columns: Vec<Vec<f64>>) -> Result<Self, Error> {
        let factors = Ldl::new(&cross_products(&columns), columns.len()).ok_or(Error::Collinear)?;
        Ok(Self { columns, factors })
    }

    pub fn columns(&self) -> &[Vec<f64>] {
        &self.columns
    }

    pub fn coefficients(&self, target: &[f64]) -> Vec<f64> {
        let moments: Vec<f64> = self.columns.iter().map(|x| product_sum(x, target)).collect();
        self.factors.solve(&moments)
    }

    pub fn fitted(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut fitted = vec![-0.0; self.columns[0].len()];
        for (column, coefficient) in self.columns.iter().zip(coefficients) {
            fitted.iter_mut().zip(column).for_each(|(sum, x)| *sum += x * coefficient);
        }
        fitted
    }

    /// For each coefficient the series `(X'X)^-1 x_t u_t`, with `u` the residuals. Its long-run
    /// variance times its length is the variance of the coefficient.
    pub fn influences(&self, target: &[f64], coefficients: &[f64]) -> Vec<Vec<f64>> {
        let fitted = self.fitted(coefficients);
        let inverse = self.factors.inverse();
        let influence = |row: &[f64]| {
            let mut weights = self.fitted(row);
            weights.iter_mut().zip(target).zip(&fitted).for_each(|((w, y), fit)| *w *= y - fit);
            weights
        };
        inverse.chunks_exact(self.columns.len()).map(influence).collect()
    }
}

/// `x' A x`, for `A` stored row by row.
pub(crate) fn quadratic_form(matrix: &[f64], x: &[f64]) -> f64 {
    matrix.chunks_exact(x.len()).zip(x).map(|(row, weight)| weight * dot(row, x)).sum()
}
