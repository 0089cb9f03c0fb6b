//! The right-hand side of a linear model.

use crate::refusal::{Checked, MOST_PERIODS, require};
use numerics::{Batch, simd};
use std::ops::Range;

const MOST_TERMS: usize = 500;

/// A regressor: the mean of `span` successive values of a column, the newest `lag` periods back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Term {
    /// The column.
    pub column: usize,
    /// 0 is the value at the time of the forecast.
    pub lag: usize,
    /// 1 is a single value.
    pub span: usize,
    /// A forecast starts from the term as it stood so many periods before the origin. The fit is
    /// the same. It exists to reproduce results that were computed so.
    pub stale: usize,
}

impl Term {
    /// A column's value `lag` periods before the time of the forecast.
    pub fn lagged(column: usize, lag: usize) -> Self {
        Self { column, lag, span: 1, stale: 0 }
    }

    /// The mean of a column's newest `span` values.
    pub fn mean(column: usize, span: usize) -> Self {
        Self { column, lag: 0, span, stale: 0 }
    }

    /// The term as a fit sees it, to which staleness makes no difference.
    #[must_use]
    pub fn as_fitted(self) -> Self {
        Self { stale: 0, ..self }
    }

    /// The number of rows that the term reads, the newest included.
    pub(crate) fn reach(self) -> usize {
        self.lag.saturating_add(self.span)
    }
}

/// The right-hand side of a linear model. Its parameters are the intercept, then one for each term.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Regressors {
    /// Whether there is a constant.
    pub intercept: bool,
    /// The other regressors.
    pub terms: Vec<Term>,
}

impl Regressors {
    /// A regression on any terms.
    pub fn new(intercept: bool, terms: impl IntoIterator<Item = Term>) -> Self {
        Self { intercept, terms: terms.into_iter().collect() }
    }

    /// An intercept and the newest `order` values of a column.
    pub fn autoregression(column: usize, order: usize) -> Self {
        Self::new(true, (0..order).map(|lag| Term::lagged(column, lag)))
    }

    /// An intercept and the means of a column's newest 1, 5 and 22 values (Corsi 2009).
    pub fn har(column: usize) -> Self {
        Self::new(true, [1, 5, 22].map(|span| Term::mean(column, span)))
    }

    /// Each regressor, the constant first, as it stood a period before each of the `rows`.
    ///
    /// # Panics
    ///
    /// If the series do not reach that far, back or forward.
    pub fn before(&self, series: &[Vec<f64>], rows: Range<usize>) -> Vec<Vec<f64>> {
        let means = self.terms.iter().map(|&Term { column, lag, span, .. }| {
            // The rows are summed side by side, each in the order of `value_before`.
            let mut sums = vec![-0.0; rows.len()];
            for back in (1..=span).rev().filter(|_| !rows.is_empty()) {
                let values = &series[column][rows.start - lag - back..][..rows.len()];
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
            }
            sums.iter_mut().for_each(|sum| *sum /= span as f64);
            sums
        });
        self.intercept.then(|| vec![1.0; rows.len()]).into_iter().chain(means).collect()
    }

    #[inline(always)]
    pub(crate) fn value_before(&self, series: &[Vec<Batch>], index: usize, row: usize) -> Batch {
        let Some(index) = index.checked_sub(usize::from(self.intercept)) else { return 1.0.into() };
        let Term { column, lag, span, .. } = self.terms[index];
        let mut sum = Batch::splat(-0.0);
        for &value in &series[column][row - lag - span..][..span] {
            simd::across_lanes();
            sum += value;
        }
        sum / span as f64
    }

    pub(crate) fn count(&self) -> usize {
        usize::from(self.intercept) + self.terms.len()
    }

    pub(crate) fn reach(&self) -> usize {
        self.terms.iter().map(|term| term.reach()).max().unwrap_or(1)
    }

    /// The most periods by which a term is stale.
    pub(crate) fn staleness(&self) -> usize {
        self.terms.iter().map(|term| term.stale).max().unwrap_or(0)
    }

    /// `b0` for the intercept, and then `b1` and so on.
    pub(crate) fn names(&self) -> Vec<String> {
        (usize::from(!self.intercept)..=self.terms.len()).map(|index| format!("b{index}")).collect()
    }

    /// Whether every term is made of the past of `target`.
    pub(crate) fn are_lags_of(&self, target: usize) -> bool {
        self.terms.iter().all(|term| term.column == target)
    }

    pub(crate) fn check(&self) -> Checked {
        let terms: Vec<_> = self.terms.iter().map(|term| term.as_fitted()).collect();
        let problem = "the model has no regressor; give predictors or an intercept";
        require(self.count() > 0, "model", problem)?;
        let problem = format!("the model has more than {MOST_TERMS} regressors");
        require(terms.len() <= MOST_TERMS, "model", problem)?;
        let fits = terms.iter().all(|term| term.span > 0 && term.reach() <= MOST_PERIODS);
        require(fits, "model", format!("a regressor must span from 1 to {MOST_PERIODS} periods"))?;
        let repeats = (0..terms.len()).any(|index| terms[..index].contains(&terms[index]));
        let problem = "the model has the same regressor twice, so every fit would be singular";
        require(!repeats, "model", problem)
    }
}
