//! The forecasts and outcomes that post-processing learns from.

use numerics::Number;

/// An argument outside its range. The text says what is needed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(super) &'static str);

/// Several methods' forecasts of one target, made at successive origins.
///
/// Row `t` holds the forecasts made at origin `t` and the outcome that they aim at, which is known
/// from origin `t + horizon` on. A value that is not finite is missing.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a, T = f64> {
    pub(super) forecasts: &'a [&'a [T]],
    pub(super) outcomes: &'a [T],
    pub(super) horizon: usize,
}

impl<'a> Record<'a> {
    /// A record with one column of `forecasts` for each method.
    ///
    /// # Errors
    ///
    /// If there is no method, the columns differ in length, or the horizon is zero.
    pub fn new(
        forecasts: &'a [&'a [f64]],
        outcomes: &'a [f64],
        horizon: usize,
    ) -> Result<Self, Error> {
        Self::in_lanes(forecasts, outcomes, horizon)
    }
}

impl<'a, T: Number> Record<'a, T> {
    /// As [`Record::new`], for as many records at once as a number has lanes.
    ///
    /// # Errors
    ///
    /// As [`Record::new`].
    pub fn in_lanes(
        forecasts: &'a [&'a [T]],
        outcomes: &'a [T],
        horizon: usize,
    ) -> Result<Self, Error> {
        if forecasts.is_empty() || forecasts.iter().any(|column| column.len() != outcomes.len()) {
            Err(Error("a record needs at least one method, with one forecast for each outcome"))
        } else if horizon == 0 {
            Err(Error("the horizon must be at least 1"))
        } else {
            Ok(Self { forecasts, outcomes, horizon })
        }
    }

    /// Each method's outcome less forecast in one row.
    #[inline(always)]
    pub(super) fn errors(&self, row: usize) -> impl Iterator<Item = T> {
        self.forecasts.iter().map(move |column| self.outcomes[row] - column[row])
    }
}
