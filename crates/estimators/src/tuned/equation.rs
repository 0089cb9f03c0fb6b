//! The regression that is fitted, and the pairs that it is fitted on at an origin.

use super::orders::Orders;
use crate::known::absent;
use crate::{Known, Regressors, Term};
use std::ops::Range;

/// A regression by least squares. Methods with the same one share its sums.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Equation {
    /// If the order is chosen, its lags come last.
    pub regressors: Regressors,
    pub target: usize,
    /// The series of a VAR, all of which are fitted on the regressors. Other models have none.
    pub series: Vec<usize>,
    pub orders: Option<Orders>,
    /// The multiple of its error's variance that is added to a forecast.
    pub correction: f64,
    /// Whether a constant is summed after the targets. A penalty or a correction needs one for the
    /// total weight and the means, and there is no intercept.
    pub adds_constant: bool,
    /// The number of periods from a pair's predictors to its target.
    pub step: usize,
    /// How many such steps a forecast takes.
    pub steps: usize,
}

/// Where the data are cut for one origin.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Cut {
    pub origin: usize,
    /// The first row that is kept.
    pub first: usize,
    /// The rows of the pairs' predictors.
    pub pairs: Range<usize>,
    /// Where those would begin without the lags whose order is chosen.
    pub unlagged: usize,
}

impl Equation {
    /// One target on the regressors of the period before.
    pub fn one_step(regressors: Regressors, target: usize) -> Self {
        let (series, orders) = (Vec::new(), None);
        Self {
            regressors,
            target,
            series,
            orders,
            correction: 0.0,
            adds_constant: false,
            step: 1,
            steps: 1,
        }
    }

    /// The number of coefficients for each target.
    pub fn size(&self) -> usize {
        self.regressors.count()
    }

    /// The series that are fitted.
    pub fn targets(&self) -> &[usize] {
        if self.series.is_empty() { std::slice::from_ref(&self.target) } else { &self.series }
    }

    pub fn needs_residuals(&self) -> bool {
        self.orders.is_some() || self.correction != 0.0
    }

    /// Whether it has more sums than one regression, so that its fits are [joint](super::joint).
    pub fn is_joint(&self) -> bool {
        !self.series.is_empty() || self.needs_residuals() || self.adds_constant
    }

    /// The series that follow the regressors among the columns; `None` is the constant. The square of
    /// the last column is never summed, so the target comes again if the one before it needs its own.
    pub fn later_columns(&self) -> impl Iterator<Item = Option<usize>> {
        let again = (self.needs_residuals() || self.adds_constant).then_some(Some(self.target));
        self.targets()
            .iter()
            .copied()
            .map(Some)
            .chain(self.adds_constant.then_some(None))
            .chain(again)
    }

    /// The place of the constant among the columns, if they have one.
    pub fn constant(&self) -> usize {
        if self.adds_constant { self.size() + self.targets().len() } else { 0 }
    }

    /// The number of columns before the last, which sets the [layout](super::size) of the sums.
    pub fn summed(&self) -> usize {
        self.size() + self.later_columns().count() - 1
    }

    pub fn horizon(&self) -> usize {
        self.step * self.steps
    }

    /// The pairs that the plain fit would take. There are none if it has too few rows.
    pub fn cut(&self, known: &Known) -> Cut {
        let (origin, first) = (known.origin(), known.first());
        let rows = || {
            let start = self.start(known, &self.regressors.terms)?;
            let rows = known.targets(self.target).ok()?.len();
            let end = rows.saturating_sub(self.step).min(origin - first);
            let reaches =
                |&column: &usize| known.targets(column).is_ok_and(|own| own.len() >= rows);
            let whole = start + self.regressors.staleness() <= origin - first;
            let unlagged = match &self.orders {
                Some(orders) => self.start(known, orders.others(self))?,
                None => start,
            };
            (whole && start + self.size() <= end && self.series.iter().all(reaches))
                .then_some((first + start..first + end, first + unlagged))
        };
        let (pairs, unlagged) = rows().unwrap_or_default();
        Cut { origin, first, pairs, unlagged }
    }

    /// The kept rows before the first pair on these `terms`. A VAR begins where all its series have.
    fn start(&self, known: &Known, terms: &[Term]) -> Option<usize> {
        let mut start = absent(known.targets(self.target).ok()?).saturating_sub(self.step);
        for &column in &self.series {
            start = start.max(absent(known.column(column)?));
        }
        for term in terms {
            start = start.max(absent(known.column(term.column)?) + term.reach() - 1);
        }
        Some(start)
    }
}
