//! Weighted regression: in closed form under squared loss, and by Newton's method otherwise.

use super::design_matrix::Rows;
use super::pointwise::{ExtendedQlike, Linex, Pointwise, weigh};
use super::search::TOLERANCE;
use crate::columns::{combination, cross_products, inner, inner_each, products};
use crate::newton::{Expansion, Minimum, minimize};
use crate::{Failure, Loss, PairWeights};
use numerics::solve::Ldl;
use numerics::{Lanes, simd};

impl Rows<'_> {
    /// The coefficients of least weighted loss. A `start` may lack those of the slopes.
    pub fn minimize(
        &self,
        loss: Loss,
        weighting: &PairWeights,
        start: Option<Vec<f64>>,
    ) -> Result<Minimum, Failure> {
        let weights = &weighting.weights[..];
        // Solved under every loss, so that all share one test of singularity.
        let least_squares = self.least_squares(weights)?;
        let size = least_squares.len();
        let start = start.map(|mut start| {
            start.resize(size, 0.0);
            start
        });
        let descend = |objective: &mut dyn FnMut(&[f64]) -> Expansion, cold, tolerance| {
            let warm = start.map(|start| minimize(objective, start, &[], tolerance));
            warm.filter(|found| found.converged)
                .unwrap_or_else(|| minimize(objective, cold, &[], tolerance))
        };
        match loss {
            Loss::Qlike => {
                let mean = inner(weights, self.targets);
                if !(mean > 0.0) || self.targets.iter().fold(false, |any, &y| any | (y < 0.0)) {
                    return Err(Failure::NegativeVariance);
                }
                let mut cold = least_squares;
                if self.intercept {
                    cold.fill(0.0);
                    cold[0] = mean;
                }
                let loss = ExtendedQlike { least: 1e-8 * mean };
                Ok(descend(&mut |point| self.expand(loss, weights, point), cold, TOLERANCE))
            }
            Loss::Linex { asymmetry } if asymmetry != 0.0 => {
                let variance = self.mean_square(&least_squares, weights);
                let mut cold = least_squares;
                if self.intercept {
                    cold[0] += self.linex_shift(asymmetry, &cold, weights);
                }
                // With the best intercept, the loss is of the order of the smaller of these.
                let scale = variance.min(variance.sqrt() / asymmetry.abs());
                let loss = Linex { asymmetry };
                Ok(descend(&mut |point| self.expand(loss, weights, point), cold, TOLERANCE * scale))
            }
            // Families refuse the losses that are not smooth.
            Loss::Squared | Loss::Linex { .. } | Loss::Fz0 { .. } | Loss::Absolute => {
                Ok(Minimum { point: least_squares, value: 0.0, converged: true, on_bound: false })
            }
        }
    }

    pub fn least_squares(&self, weights: &[f64]) -> Result<Vec<f64>, Failure> {
        let moments = self.moments(weights, self.targets)?;
        Ok(self.normal_matrix(weights)?.solve(&moments))
    }

    /// The right-hand side of the normal equations, for any targets.
    pub fn moments(&self, weights: &[f64], targets: &[f64]) -> Result<Vec<f64>, Failure> {
        let moments = inner_each(&products(weights, targets), &self.columns());
        Failure::unless_finite(&moments).map(|()| moments)
    }

    /// Their left-hand side, with the penalty times each slope's predictor's variance.
    pub fn normal_matrix(&self, weights: &[f64]) -> Result<Ldl, Failure> {
        let columns = self.columns();
        let (mut products, size) = (cross_products(&columns, weights), columns.len());
        for index in (usize::from(self.intercept)..size).filter(|_| self.penalty > 0.0) {
            let (mean, square) =
                (inner(weights, columns[index]), &mut products[index * (size + 1)]);
            *square += self.penalty * (*square - mean * mean).max(0.0);
        }
        Failure::unless_finite(&products)?;
        Ldl::new(&products, size).ok_or(Failure::Singular)
    }

    pub fn residuals(&self, point: &[f64]) -> Vec<f64> {
        let mut residuals = combination(&self.columns(), point);
        residuals.iter_mut().zip(self.targets).for_each(|(fitted, y)| *fitted = y - *fitted);
        residuals
    }

    /// The weighted mean of the squared residuals: the Gaussian likelihood's variance.
    pub fn mean_square(&self, point: &[f64], weights: &[f64]) -> f64 {
        cross_products(&[&self.residuals(point)], weights)[0]
    }

    /// The constant whose addition to the fit minimizes LinEx loss.
    fn linex_shift(&self, asymmetry: f64, point: &[f64], weights: &[f64]) -> f64 {
        let mut terms = self.residuals(point);
        let most = simd::dispatch(
            #[inline(always)]
            || {
                let mut most = f64::NEG_INFINITY;
                for term in &mut terms {
                    *term *= asymmetry;
                    most = most.max(*term);
                }
                for term in &mut terms {
                    *term = Lanes([*term - most]).exp().0[0];
                }
                most
            },
        );
        (most + libm::log(inner(weights, &terms))) / asymmetry
    }

    fn expand(&self, loss: impl Pointwise, weights: &[f64], point: &[f64]) -> Expansion {
        let columns = self.columns();
        let mut slopes = combination(&columns, point);
        let mut curvatures = vec![0.0; weights.len()];
        let value = weigh(loss, self.targets, weights, &mut slopes, &mut curvatures);
        let gradient = columns.iter().map(|column| inner(&slopes, column)).collect();
        Expansion { value, gradient, hessian: cross_products(&columns, &curvatures) }
    }
}
