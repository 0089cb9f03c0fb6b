//! What goes in, and what comes out.

use numerics::Lanes;
use std::ops::Range;

/// The pairs of `N` independent problems, oldest first, and the predictors to forecast from.
#[derive(Clone, Copy, Debug)]
pub struct Sample<'a, const N: usize> {
    /// Each predictor's value in each pair.
    pub predictors: &'a [&'a [Lanes<N>]],
    /// The target of each pair.
    pub targets: &'a [Lanes<N>],
    /// Each predictor's value at the origin.
    pub now: &'a [Lanes<N>],
    /// Whether a constant joins the predictors.
    pub intercept: bool,
}

/// The forecasts under each weighting, and the working memory that is reused to make them.
#[derive(Clone, Debug, Default)]
pub struct Fits<const N: usize> {
    pub(super) outcomes: Vec<Outcome<N>>,
    pub(super) candidates: Vec<Lanes<N>>,
    pub(super) pilots: Vec<Lanes<N>>,
    /// The regressors and then the target, each newest first.
    pub(super) columns: Vec<Lanes<N>>,
    pub(super) now: Vec<Lanes<N>>,
    pub(super) product: Vec<Lanes<N>>,
    /// For each product of two columns, the plan's weighted sums.
    pub(super) sums: Vec<Lanes<N>>,
    /// For each Gaussian grid, NaN in the lanes where its factorization cannot be trusted.
    pub(super) trust: Vec<Lanes<N>>,
    pub(super) scratch: Vec<Lanes<N>>,
}

#[derive(Clone, Debug)]
pub(super) struct Outcome<const N: usize> {
    pub(super) forecast: Lanes<N>,
    pub(super) choice: Lanes<N>,
    pub(super) candidates: Range<usize>,
}

impl<const N: usize> Fits<N> {
    /// The forecast under the plan's `weighting`th weights; NaN where the fit is singular by
    /// [`numerics::solve::SINGULAR`].
    pub fn forecast(&self, weighting: usize) -> Lanes<N> {
        self.outcomes[weighting].forecast
    }

    /// The index of the chosen width among the candidates; NaN where there is no forecast.
    pub fn choice(&self, weighting: usize) -> Lanes<N> {
        self.outcomes[weighting].choice
    }

    /// The forecast at each candidate width.
    pub fn candidates(&self, weighting: usize) -> &[Lanes<N>] {
        &self.candidates[self.outcomes[weighting].candidates.clone()]
    }
}

pub(super) fn grow<const N: usize>(buffer: &mut Vec<Lanes<N>>, length: usize) {
    if buffer.len() < length {
        buffer.resize(length, Lanes::ZERO);
    }
}
