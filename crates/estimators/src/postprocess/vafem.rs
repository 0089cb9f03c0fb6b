//! Vector autoregressive forecast error modelling (Monschang & Wilfling 2022, section 2.1).

use super::moving_sums::MovingSums;
use super::record::{Error, Record};
use numerics::solve::{Ldl, dot};
use numerics::square::Square;

/// The most coefficients in one equation. It bounds the time and memory of an origin.
const MOST_COEFFICIENTS: usize = 200;

/// Fits a VAR with an intercept to the methods' known errors, predicts their next errors and adds
/// those to the forecasts.
///
/// ```
/// use estimators::postprocess::{Record, Vafem};
///
/// // Each error is 1 less half the one before, so the correction is exact.
/// let outcomes = [2.0, 0.0, 1.0, 0.5, 0.75];
/// let corrected = Vafem::new(1, Some(3))?.apply(Record::new(&[&[0.0; 5]], &outcomes, 1)?, 0)?;
/// assert!(corrected.forecasts[0][3].is_nan());
/// assert!((corrected.forecasts[0][4] - 0.75).abs() < 1e-12);
/// # Ok::<(), estimators::postprocess::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Vafem {
    lags: usize,
    window: Option<usize>,
}

/// The result of [`Vafem::apply`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Corrected {
    /// Each method's corrected forecasts. They are NaN before enough errors are known, where one of
    /// the latest `lags` rows of errors is missing, and where the fit is singular.
    pub forecasts: Vec<Vec<f64>>,
    /// The origins at which the fitted VAR has a root on or outside the unit circle. Their
    /// forecasts are kept.
    pub explosive: Vec<usize>,
}

impl Vafem {
    /// A VAR of order `lags` on the latest `window` equations (the paper's `p` and `T`), or on all
    /// of them. With no lags, the correction is the mean error.
    ///
    /// # Errors
    ///
    /// If the window is empty.
    pub fn new(lags: usize, window: Option<usize>) -> Result<Self, Error> {
        if window == Some(0) {
            return Err(Error("the window must hold at least 1 error"));
        }
        Ok(Self { lags, window })
    }

    /// The first origin at which the errors of so many `methods` can be corrected: the one that
    /// fills the window or, without a window, gives twice as many equations as each has coefficients.
    ///
    /// # Errors
    ///
    /// If an equation has more than 200 coefficients, or the window has no more errors than that.
    pub fn first_origin(&self, methods: usize, horizon: usize) -> Result<usize, Error> {
        let coefficients = methods.saturating_mul(self.lags).saturating_add(1);
        if coefficients > MOST_COEFFICIENTS {
            return Err(Error("lags times methods must be below 200"));
        }
        match self.window.unwrap_or(2 * coefficients) {
            equations if equations > coefficients => {
                Ok(equations.saturating_add(self.lags).saturating_add(horizon) - 1)
            }
            _ => Err(Error("the window must exceed 1 plus lags times methods")),
        }
    }

    /// Corrects the forecasts of the origins from `from` on, and leaves NaN before. An equation
    /// that involves a missing error is left out of the fit.
    ///
    /// # Errors
    ///
    /// As [`Vafem::first_origin`].
    pub fn apply(&self, record: Record, from: usize) -> Result<Corrected, Error> {
        let (methods, origins) = (record.forecasts.len(), record.outcomes.len());
        let first = self.first_origin(methods, record.horizon)?.max(from);
        let mut sums = MovingSums::new(record, self.lags, self.window.unwrap_or(origins));
        let width = 1 + methods * self.lags;
        let mut forecasts = vec![vec![f64::NAN; origins]; methods];
        let mut explosive = Vec::new();
        for origin in first..origins {
            let known = origin + 1 - record.horizon;
            let products = sums.up_to(known);
            // The first product counts the equations.
            let Some(factors) = Ldl::new(&products, width).filter(|_| products[0] > width as f64)
            else {
                continue;
            };
            let equations: Vec<_> =
                products[width * width..].chunks_exact(width).map(|b| factors.solve(b)).collect();
            let mut state: Vec<_> = regressors(&record, self.lags, known).collect();
            let mut errors = Vec::new();
            for _ in 0..record.horizon {
                errors = equations.iter().map(|equation| dot(equation, &state)).collect();
                state.splice(1..1, errors.iter().copied());
                state.truncate(width);
            }
            for ((corrected, initial), error) in
                forecasts.iter_mut().zip(record.forecasts).zip(errors)
            {
                corrected[origin] = initial[origin] + error;
            }
            let slopes: Vec<_> = equations.iter().map(|equation| &equation[1..]).collect();
            if Square::companion(&slopes).steps_to_shrink(0.5).is_none() {
                explosive.push(origin);
            }
        }
        Ok(Corrected { forecasts, explosive })
    }
}

/// One, and then the errors of the `lags` rows before `row`, newest first.
fn regressors(record: &Record, lags: usize, row: usize) -> impl Iterator<Item = f64> {
    std::iter::once(1.0).chain((1..=lags).flat_map(move |lag| record.errors(row - lag)))
}
