//! What VAFEM gains when the errors do follow a VAR (Monschang & Wilfling 2022, Propositions 2 and 3).

use super::record::Error;
use numerics::solve::{Ldl, dot};
use numerics::square::Square;

/// A stationary VAR of forecast errors, `e[t] = ν + A₁ e[t-1] + … + Aₚ e[t-p] + ε[t]`.
///
/// ```
/// use estimators::postprocess::ErrorVar;
///
/// let errors = ErrorVar::new(&[0.0], &[vec![0.5]], &[1.0])?;
/// let mse = errors.mse_matrices(1);
/// // An intercept and a slope cost 2 / T of the innovation variance.
/// assert!((mse.approximate(&[1.0], 100.0) - 1.02).abs() < 1e-12);
/// assert!((mse.uncorrected(&[1.0]) - 4.0 / 3.0).abs() < 1e-12);
/// # Ok::<(), estimators::postprocess::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ErrorVar {
    /// The paper's 𝒜, which moves the state `(1, e[t], …, e[t-p+1])`.
    transition: Square,
    /// The state's second moments Γ, and their inverse.
    moments: Square,
    inverse: Square,
    covariance: Square,
}

/// The mean squared errors at one horizon of any fixed combination of the methods.
#[derive(Clone, Debug)]
pub struct MseMatrices {
    uncorrected: Square,
    known: Square,
    estimation: Square,
}

impl ErrorVar {
    /// A VAR with the given `intercept`, one matrix for each of its `lags` and the innovations'
    /// `covariance`. Matrices are stored row by row. Add zero matrices for a fit of too high an order.
    ///
    /// # Errors
    ///
    /// If there is no lag, the sizes do not match, the VAR is not stationary or the covariance is
    /// not positive definite.
    pub fn new(intercept: &[f64], lags: &[Vec<f64>], covariance: &[f64]) -> Result<Self, Error> {
        let methods = intercept.len();
        let square = |matrix: &[f64]| matrix.len() == methods * methods;
        if methods == 0 || lags.is_empty() || !square(covariance) || !lags.iter().all(|a| square(a))
        {
            return Err(Error("a VAR needs a lag, and matrices as wide as its intercept is long"));
        }
        let covariance = Square::from_fn(methods, |i, j| covariance[i.max(j) * methods + i.min(j)]);
        let companion = Square::companion_of_lags(lags, methods);
        let size = companion.size();
        let unstable = || Error("the VAR must be stationary");
        let spread = companion.accumulated_spread(&covariance).ok_or_else(unstable)?;
        let mut mean = companion.accumulated(intercept).ok_or_else(unstable)?;
        mean.insert(0, 1.0);
        let moments = Square::from_fn(size + 1, |i, j| {
            mean[i] * mean[j] + if i > 0 && j > 0 { spread[(i - 1, j - 1)] } else { 0.0 }
        });
        let inverse = Ldl::new(covariance.values(), methods)
            .and(Ldl::new(moments.values(), size + 1))
            .ok_or(Error("the covariance must be positive definite"))?
            .inverse();
        let transition = Square::from_fn(size + 1, |i, j| match (i, j) {
            (0, _) => f64::from(j == 0),
            (_, 0) => intercept.get(i - 1).copied().unwrap_or(0.0),
            _ => companion[(i - 1, j - 1)],
        });
        let inverse = Square::from_fn(size + 1, |i, j| inverse[i * (size + 1) + j]);
        Ok(Self { transition, moments, inverse, covariance })
    }

    /// The terms of the paper's equation 7 at `horizon`.
    pub fn mse_matrices(&self, horizon: usize) -> MseMatrices {
        let methods = self.covariance.size();
        let errors_of = |state: &Square| Square::from_fn(methods, |i, j| state[(i + 1, j + 1)]);
        let identity = Square::from_fn(self.transition.size(), |i, j| f64::from(i == j));
        let powers: Vec<_> =
            std::iter::successors(Some(identity), |power| Some(power * &self.transition))
                .take(horizon)
                .collect();
        let zero = Square::from_fn(methods, |_, _| 0.0);
        let (mut known, mut estimation) = (zero.clone(), zero);
        for j in 0..horizon {
            let right = &(&self.inverse * &powers[horizon - 1 - j]) * &self.moments;
            let shocks = &self.covariance * &errors_of(&powers[j]).transposed();
            for i in 0..horizon {
                let term = &errors_of(&powers[i]) * &shocks;
                estimation.add_scaled(dot(powers[horizon - 1 - i].values(), right.values()), &term);
                if i == j {
                    known.add_scaled(1.0, &term);
                }
            }
        }
        MseMatrices { uncorrected: errors_of(&self.moments), known, estimation }
    }
}

impl MseMatrices {
    /// The MSE of the combination with these `weights` before any correction.
    pub fn uncorrected(&self, weights: &[f64]) -> f64 {
        self.uncorrected.quadratic_form(weights)
    }

    /// Its MSE after a correction with the true parameters (equation 9).
    pub fn known(&self, weights: &[f64]) -> f64 {
        self.known.quadratic_form(weights)
    }

    /// Its approximate MSE after a correction estimated on `window` errors (equation 10).
    pub fn approximate(&self, weights: &[f64], window: f64) -> f64 {
        self.known(weights) + self.estimation.quadratic_form(weights) / window
    }
}
