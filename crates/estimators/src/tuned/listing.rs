//! The candidates of a rule, and which of them a search picks.

use super::validation::Tally;
use crate::weights::combinations;
use crate::{Bandwidth, Kernel, Method, Shape, Weight};
use numerics::{Number, simd};
use std::cmp::Ordering;

/// A rectangular kernel on a state may hold every pair. It then ties with equal weights, but other
/// sums give its losses, so under such a kernel a gap below this share is a tie.
const ROUNDING: f64 = 1e-11;

#[derive(Debug)]
pub(super) struct Listing {
    /// The bandwidths of each candidate, in the order in which ties are settled.
    pub candidates: Vec<Vec<f64>>,
    /// If there is a finer search: each candidate of the first, and all that compete if it is the best.
    rounds: Vec<(usize, Vec<usize>)>,
    /// The share of a loss by which a later candidate must beat it.
    margin: f64,
}

impl Listing {
    /// Equal weights compete too if the rule is `non_local`.
    pub fn new(method: &Method, non_local: bool) -> Self {
        let (weights, coarse) = (&method.recipe().weights, method.candidates());
        let flat = weights.iter().map(|weight| match weight.bandwidth.is_searched() {
            true => weight.kind().flat(),
            false => weight.bandwidth.values()[0],
        });
        let first = [coarse.clone(), Vec::from_iter(non_local.then(|| flat.collect()))].concat();
        let is_refined = |own: &Weight| matches!(own.bandwidth, Bandwidth::Refined { .. });
        let around = |best: &Vec<f64>| {
            let grids = weights.iter().zip(best).map(|(own, &best)| own.bandwidth.around(best));
            combinations(&Vec::from_iter(grids))
        };
        let finer =
            Vec::from_iter(coarse.iter().filter(|_| weights.iter().any(is_refined)).map(around));
        let mut candidates = [first.clone(), finer.concat()].concat();
        candidates.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        candidates.dedup();
        let place = |own: &Vec<f64>| place(&candidates, own);
        let round = |(best, finer): (&Vec<f64>, &Vec<Vec<f64>>)| {
            let mut all = Vec::from_iter(first.iter().chain(finer).map(place));
            all.sort_unstable();
            (place(best), all)
        };
        let may_tie =
            |own: &Weight| matches!(own.shape, Shape::State { kernel: Kernel::Rectangular, .. });
        let margin = if weights.iter().any(may_tie) { ROUNDING } else { 0.0 };
        Self { rounds: coarse.iter().zip(&finer).map(round).collect(), candidates, margin }
    }

    /// The index of the candidate that a search with these tallies picks; NaN if none has a loss.
    pub fn pick<T: Number>(&self, tallies: &[Tally<T>]) -> T {
        if self.rounds.is_empty() {
            return best(tallies, 0..tallies.len(), self.margin);
        }
        let mut picks = best(tallies, self.rounds.iter().map(|own| own.0), self.margin);
        for (lane, pick) in picks.lanes_mut().iter_mut().enumerate() {
            if let Some((_, all)) = self.rounds.iter().find(|own| own.0 as f64 == *pick) {
                *pick = best(tallies, all.iter().copied(), self.margin).lanes()[lane];
            }
        }
        picks
    }
}

/// The index of some `bandwidths` among the `candidates` of a listing.
pub(super) fn place(candidates: &[Vec<f64>], bandwidths: &[f64]) -> usize {
    candidates.partition_point(|other| other[..] < *bandwidths)
}

/// Among some candidates, that with the fewest failures and then the least loss, the first of equals.
fn best<T: Number>(tallies: &[Tally<T>], among: impl Iterator<Item = usize>, margin: f64) -> T {
    simd::dispatch(
        #[inline(always)]
        || {
            let (mut best, mut most, mut least) = (T::from(f64::NAN), T::from(0.5), T::default());
            for index in among {
                simd::across_lanes();
                let [sum, scored] = tallies[index];
                let bar = sum + sum.each(f64::abs) * T::from(margin);
                let if_better = |then, otherwise| {
                    let if_lower = bar.if_less(least, then, otherwise);
                    most.if_less(scored, then, scored.if_less(most, otherwise, if_lower))
                };
                let place = T::from(index as f64);
                (best, most, least) =
                    (if_better(place, best), if_better(scored, most), if_better(sum, least));
            }
            best
        },
    )
}
