//! Running sums, for weights that are a polynomial in the lag times a power of a decay.
//!
//! A fit's pairs are split at an anchor. One pass runs back from it and one forward, and every fit
//! with that anchor adds a sum from each. Nothing is ever subtracted, so a value that has left a
//! window leaves no trace. Anchors lie at multiples of the greatest power of two that the weights
//! span, counted from the first origin: a fit's bits depend on no other candidate, and each pair is
//! visited a few times at most.

use super::candidate::{Candidate, Taper};
use super::equation::Cut;
use super::fitter::Fitter;
use super::rows::Rows;
use super::scan::Scan;
use super::sums::{Item, wanted_runs};
use crate::{Kernel, Shape, Weight};
use numerics::Number;
use std::collections::BTreeMap;

/// The fits that share an anchor and a decay.
#[derive(Debug, Default)]
struct Anchor {
    /// For the pass back and the pass forward, the numbers of pairs after which sums are recorded.
    stops: [Vec<usize>; 2],
    /// For each power of the lag, the most pairs that a fit needs of each pass.
    reach: Vec<[usize; 2]>,
    /// The local constant fits, and the local linear ones.
    items: [Vec<Item>; 2],
}

/// The anchors, by their row and the bits of their decay.
#[derive(Debug, Default)]
pub(super) struct Running(BTreeMap<(usize, u64), Anchor>);

impl Running {
    /// Plans a candidate's fits of so many `regressors` at the `cuts`, given the `start` of the
    /// anchors. Returns the first row that they read.
    pub fn add(
        &mut self,
        (index, candidate): (usize, &Candidate),
        regressors: usize,
        cuts: &[Cut],
        start: usize,
    ) -> usize {
        let (mut first_row, mut last) = (usize::MAX, None::<(Taper, bool)>);
        let (mut decay, mut memory, penalty) = (1.0, usize::MAX, candidate.penalty());
        for (place, Cut { origin, pairs, .. }) in cuts.iter().enumerate() {
            let Some(mut taper) = candidate.taper(pairs.len()) else { continue };
            if pairs.is_empty() {
                continue;
            }
            if taper.decay != decay {
                let support =
                    Weight::fixed(Shape::Exponential, 1.0).kind().support(taper.decay, false);
                (decay, memory) = (taper.decay, (support.ceil() as usize).max(1));
            }
            let oldest = pairs.end - taper.support;
            taper.support = taper.support.min(memory);
            let offset = pairs.end.wrapping_sub(start) % (1 << taper.support.ilog2());
            let row = pairs.end - offset;
            let stops = [(row - oldest).min(memory), offset];
            first_row = first_row.min(row - stops[0]);
            let small_sample = match last {
                Some((same, small)) if same == taper => small,
                // More pairs under the same weights make no sample smaller.
                Some((fewer, false))
                    if taper.support > fewer.support
                        && fewer == (Taper { support: fewer.support, ..taper }) =>
                {
                    false
                }
                _ => is_small(candidate, taper, pairs.len(), regressors),
            };
            last = Some((taper, small_sample));
            let (inverse, shift) = (1.0 / taper.width, offset as f64 / taper.width);
            let (polynomial, degree) = match taper.kernel {
                Kernel::Triangular => ([1.0 - shift, -inverse, 0.0], 1),
                Kernel::Epanechnikov => {
                    ([1.0 - shift * shift, -2.0 * shift * inverse, -inverse * inverse], 2)
                }
                Kernel::Rectangular | Kernel::Gaussian => ([1.0, 0.0, 0.0], 0),
            };
            // With too few pairs the fit is in doubt, and the plain one rules on it. So is a slope
            // in time under a fast decay, whose pairs lie far from the anchor for their spread.
            let few = taper.support < candidate.coefficients(regressors)
                || candidate.linear && decay < 1.0 && small_sample;
            let penalty = if few { f64::NAN } else { penalty };
            let anchor = self.0.entry((row, decay.to_bits())).or_default();
            let powers = 1 + degree + 2 * usize::from(candidate.linear);
            anchor.reach.resize(anchor.reach.len().max(powers), [0; 2]);
            for reach in &mut anchor.reach[..powers] {
                *reach = [reach[0].max(stops[0]), reach[1].max(stops[1])];
            }
            anchor.items[usize::from(candidate.linear)].push(Item {
                candidate: index,
                slot: index * cuts.len() + place,
                origin: *origin,
                stops,
                polynomial,
                offset: offset as f64,
                penalty,
                small_sample,
                delicate: small_sample,
            });
        }
        first_row
    }

    /// Turns each fit's numbers of pairs into the places of its sums, once all have been added.
    /// Returns the number of fits.
    pub fn number_stops(&mut self) -> usize {
        for Anchor { stops, items, .. } in self.0.values_mut() {
            items.iter_mut().for_each(Vec::shrink_to_fit);
            let mut before = 0;
            for (side, stops) in stops.iter_mut().enumerate() {
                stops
                    .extend(items.iter().flatten().map(|item| item.stops[side]).filter(|&n| n > 0));
                stops.sort_unstable();
                stops.dedup();
                stops.shrink_to_fit();
                for stop in items.iter_mut().flatten().map(|item| &mut item.stops[side]) {
                    *stop = stops.binary_search(stop).map_or(0, |place| 1 + before + place);
                }
                before += stops.len();
            }
        }
        self.0.values().flat_map(|own| &own.items).map(Vec::len).sum()
    }

    pub fn fit<T: Number>(
        &self,
        rows: &Rows<T>,
        wanted: &[bool],
        fitter: &mut Fitter<T>,
        weights: &mut Vec<f64>,
    ) {
        let all_wanted = !wanted.contains(&false);
        for (&(anchor, decay), Anchor { stops, reach, items }) in &self.0 {
            if !items.iter().flatten().any(|item| wanted[item.candidate]) {
                continue;
            }
            rows.centre(anchor, &mut fitter.centre);
            fitter.prepare(rows, reach.len(), stops[0].len() + stops[1].len());
            for (side, first_stop) in [1, 1 + stops[0].len()].into_iter().enumerate() {
                if stops[side].is_empty() {
                    continue;
                }
                let (backward, decay) = (side == 0, f64::from_bits(decay));
                if decay != 1.0 || reach.len() > 1 {
                    let base = if backward { decay } else { 1.0 / decay };
                    powers_of(base, side, reach[0][side], weights);
                }
                for (power, reach) in reach.iter().map(|own| own[side]).enumerate() {
                    if power > 0 {
                        times_lag(&mut weights[..reach], backward);
                    }
                    let stops = &stops[side][..stops[side].partition_point(|&stop| stop <= reach)];
                    let (centre, sums, spare) = fitter.record(power, first_stop);
                    let weights = if power == 0 && decay == 1.0 { &[] } else { &weights[..] };
                    Scan { centre, anchor, backward, weights, stops }.run(rows, sums, spare);
                }
            }
            for (items, linear) in items.iter().zip([false, true]) {
                match all_wanted && !items.is_empty() {
                    true => fitter.fit(rows, items, linear),
                    false => {
                        wanted_runs(items, wanted).for_each(|run| fitter.fit(rows, run, linear))
                    }
                }
            }
        }
    }
}

/// Whether the plain fit would flag the effective sample. Under weights that fall with the lag, each
/// older pair adds to that, so the newest few nearly always settle it.
fn is_small(candidate: &Candidate, taper: Taper, pairs: usize, regressors: usize) -> bool {
    let (least, mut decayed) = (candidate.least_effective(regressors), 1.0);
    let [mut total, mut squares] = [0.0; 2];
    for lag in 0..taper.support {
        let weight = decayed * taper.kernel.weight(lag as f64 / taper.width);
        (total, squares, decayed) =
            (total + weight, squares + weight * weight, decayed * taper.decay);
        if total * total > 1.000_001 * least * squares {
            return false;
        } else if decayed < 1e-12 {
            break;
        }
    }
    total * total < 0.999_999 * least * squares
        || candidate.in_time(pairs).is_some_and(|own| own.effective < least)
}

/// So many powers of `base`, from the `first`, which is 0 or 1.
fn powers_of(base: f64, first: usize, count: usize, powers: &mut Vec<f64>) {
    const RUN: usize = 16;
    let (mut run, mut power) = ([0.0; RUN], 1.0);
    for own in &mut run {
        *own = if first == 0 { power } else { power * base };
        power *= base;
    }
    powers.resize(count.next_multiple_of(RUN), 0.0);
    for powers in powers.as_chunks_mut::<RUN>().0 {
        *powers = run;
        run.iter_mut().for_each(|own| *own *= power);
    }
}

/// Multiplies by each pair's lag behind the last one before the anchor.
fn times_lag(weights: &mut [f64], backward: bool) {
    let (first, step) = if backward { (0, 1) } else { (-1, -1) };
    numerics::simd::dispatch(
        #[inline(always)]
        || {
            for (index, weight) in weights.iter_mut().enumerate() {
                *weight *= f64::from(first + step * index as i32);
            }
        },
    );
}
