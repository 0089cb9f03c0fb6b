//! What goes in, and what comes out.

use crate::tuned::sweep::Room;
use numerics::{Batch, Lanes};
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
    pub(super) room: Room<Batch>,
}

#[derive(Clone, Debug)]
pub(super) struct Outcome<const N: usize> {
    forecast: Lanes<N>,
    choice: Lanes<N>,
    candidates: Range<usize>,
}

impl<const N: usize> Outcome<N> {
    /// Of the `forecasts` at the places of some candidates, the one nearest that of any pilot.
    pub fn choose(forecasts: &[Lanes<N>], (places, pilot): &(Range<usize>, Option<usize>)) -> Self {
        let [mut forecast, mut choice] = [Lanes::splat(f64::NAN); 2];
        let mut least = Lanes::splat(f64::INFINITY);
        for (index, &candidate) in forecasts[places.clone()].iter().enumerate() {
            let gap = (candidate - pilot.map_or(candidate, |pilot| forecasts[pilot])).abs();
            forecast = gap.if_less(least, candidate, forecast);
            choice = gap.if_less(least, Lanes::splat(index as f64), choice);
            least = gap.if_less(least, gap, least);
        }
        Self { forecast, choice, candidates: places.clone() }
    }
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
