//! The regression that is fitted, and the pairs that it is fitted on at an origin.

use crate::{Known, Regressors};
use std::ops::Range;

/// A regression by least squares. Methods with the same one share its sums.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Equation {
    pub regressors: Regressors,
    pub target: usize,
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
}

impl Equation {
    /// The number of coefficients.
    pub fn size(&self) -> usize {
        self.regressors.count()
    }

    pub fn horizon(&self) -> usize {
        self.step * self.steps
    }

    /// The pairs that the plain fit would take. There are none if it has too few rows.
    pub fn cut(&self, known: &Known) -> Cut {
        let absent = |series: &[f64]| series.iter().take_while(|x| x.is_nan()).count();
        let pairs = || {
            let targets = known.targets(self.target).ok()?;
            let mut start = absent(targets).saturating_sub(self.step);
            for term in &self.regressors.terms {
                start = start.max(absent(known.column(term.column)?) + term.reach() - 1);
            }
            let end = targets.len().saturating_sub(self.step).min(known.origin() - known.first());
            let whole = start + self.regressors.staleness() <= known.origin() - known.first();
            (whole && start + self.size() <= end)
                .then(|| known.first() + start..known.first() + end)
        };
        Cut { origin: known.origin(), first: known.first(), pairs: pairs().unwrap_or_default() }
    }
}
