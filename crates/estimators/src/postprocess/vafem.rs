//! Vector autoregressive forecast error modelling (Monschang & Wilfling 2022, section 2.1).

use super::record::{Error, Record};
use numerics::solve::{Ldl, dot};
use numerics::square::Square;
use std::ops::Range;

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

/// The normal equations over a moving window, at a cost that does not grow with the window.
///
/// A window is split at a multiple of its length into a sum that runs backwards and one that runs
/// forwards. So no term is ever subtracted, and an error leaves no trace once it is out of the window.
struct MovingSums<'a> {
    record: Record<'a>,
    lags: usize,
    window: usize,
    /// The rows in `forward`, which start at the split.
    summed: Range<usize>,
    forward: Vec<f64>,
    /// Backward sums from the split, at every `stride`-th row.
    checkpoints: Vec<Vec<f64>>,
    stride: usize,
    row: Vec<f64>,
}

impl<'a> MovingSums<'a> {
    /// The most numbers kept in checkpoints.
    const MEMORY: usize = 1 << 20;

    fn new(record: Record<'a>, lags: usize, window: usize) -> Self {
        let methods = record.forecasts.len();
        let width = 1 + methods * lags;
        let forward = vec![0.0; (width + methods) * width];
        let stride = 1 + window / (1 + Self::MEMORY / forward.len());
        let (checkpoints, row) = (Vec::new(), Vec::new());
        Self { record, lags, window, summed: 0..0, forward, checkpoints, stride, row }
    }

    /// The products of the regressors, then those of each method's error with them, over the window
    /// that ends before row `end`. Calls must come in ascending order.
    fn up_to(&mut self, end: usize) -> Vec<f64> {
        let split = end - (end - self.lags) % self.window;
        let start = end.saturating_sub(self.window).max(self.lags);
        let mut sums = std::mem::take(&mut self.forward);
        if self.checkpoints.is_empty() || split != self.summed.start {
            self.checkpoints.clear();
            sums.fill(0.0);
            for depth in 0..=split - start {
                if depth > 0 {
                    self.add(split - depth, &mut sums);
                }
                if depth % self.stride == 0 {
                    // The last origin needs only the deepest sums.
                    let needed = end + self.record.horizon <= self.record.outcomes.len()
                        || depth + self.stride > split - start;
                    self.checkpoints.push(if needed { sums.clone() } else { Vec::new() });
                }
            }
            sums.fill(0.0);
            self.summed = split..split;
        }
        for row in self.summed.end..end {
            self.add(row, &mut sums);
        }
        (self.summed.end, self.forward) = (end, sums);

        let checkpoint = (split - start) / self.stride;
        let mut sums = self.checkpoints[checkpoint].clone();
        for row in (start..split - checkpoint * self.stride).rev() {
            self.add(row, &mut sums);
        }
        sums.iter_mut().zip(&self.forward).for_each(|(sum, forward)| *sum += forward);
        sums
    }

    fn add(&mut self, row: usize, sums: &mut [f64]) {
        self.row.clear();
        self.row.extend(regressors(&self.record, self.lags, row));
        let width = self.row.len();
        self.row.extend(self.record.errors(row));
        if self.row.iter().all(|value| value.is_finite()) {
            for (sums, left) in sums.chunks_exact_mut(width).zip(&self.row) {
                sums.iter_mut().zip(&self.row).for_each(|(sum, right)| *sum += left * right);
            }
        }
    }
}
