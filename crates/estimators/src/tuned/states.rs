//! Weights on a state, which differ from lane to lane.

use super::candidate::{Candidate, bandwidth};
use super::equation::Cut;
use super::fitter::Fitter;
use super::orders::is_on_a_bound;
use super::rows::Rows;
use super::scan::Scan;
use super::sums::{Item, put};
use super::table::SMALL_SAMPLE;
use super::tabulated::{by_lag, item};
use crate::weights::LEAST_EXPONENT;
use crate::{Kernel, Shape, StateUnit};
use numerics::{Number, simd};
use std::array::{from_mut, from_ref};

/// The exponentials that are worked out together.
const GROUP: usize = 4;

/// The plain fit measures exponents from their greatest, and these are measured from zero. Where the
/// weights sum to less than this, that could show, and the fit is in doubt.
const LEAST_TOTAL: f64 = 1e-20;

/// One candidate's fit at one origin.
#[derive(Debug)]
pub(super) struct ByState {
    item: Item,
    /// The row after the newest pair's, and the number of pairs that have any weight.
    end: usize,
    pub lags: usize,
    /// The weights in time, newest first, if there are any.
    time: Vec<f64>,
}

impl ByState {
    pub fn new(index: usize, slot: usize, candidate: &Candidate, cut: &Cut) -> Self {
        let time = match candidate.time.is_empty() {
            true => Vec::new(),
            false => {
                candidate.in_time(cut.pairs.len()).map_or(vec![f64::NAN], |own| by_lag(own.weights))
            }
        };
        let lags = candidate.states.iter().filter_map(|weight| weight.state()).map(|own| own.1);
        let stated =
            cut.pairs.end.saturating_sub(cut.first.saturating_add(lags.max().unwrap_or(0)));
        let lags = stated.min(if time.is_empty() { cut.pairs.len() } else { time.len() });
        Self { item: item((index, candidate), slot, cut.origin, 1), end: cut.pairs.end, lags, time }
    }

    /// The `deviations` of the columns are the units of some bandwidths.
    pub fn fit<T: Number>(
        &self,
        rows: &Rows<T>,
        (candidates, wanted): (&[Candidate], &[bool]),
        deviations: &[T],
        fitter: &mut Fitter<T>,
        weights: &mut Vec<T>,
    ) {
        let (candidate, size) = (&candidates[self.item.candidate], rows.equation.size());
        if !wanted[self.item.candidate] {
            return;
        }
        weights.resize(self.lags, T::default());
        let [total, squares] = simd::dispatch(
            #[inline(always)]
            || self.weigh(rows, candidate, deviations, weights),
        );
        rows.centre(self.end, &mut fitter.centre);
        // The pairs that count may lie close around the origin's regressors.
        for i in (1..size).filter(|_| rows.equation.regressors.intercept) {
            fitter.centre[i] = rows.now(i, self.item.origin);
        }
        fitter.prepare(rows, 1, 1);
        let (centre, sums, spare) = fitter.record(0, 1);
        Scan::<T, T> { centre, anchor: self.end, backward: true, weights, stops: &[self.lags] }
            .run(rows, sums, spare);
        // An effective sample right on the bound is small or not as the plain fit rounds it.
        let least = squares * T::from(candidate.least_effective(size));
        let (gap, doubt) = ((total * total - least).each(f64::abs), T::from(f64::NAN));
        let sum = gap.if_less(least * T::from(1e-9), doubt, sums[0]);
        sums[0] = T::from(LEAST_TOTAL).if_less(total, sum, doubt);
        let chooses = rows.equation.orders.is_some();
        if chooses {
            let sure = |own| if is_on_a_bound(own, size) { f64::NAN } else { own };
            put((total * total / squares).each(sure), &mut fitter.joint.effective, 0);
        }
        fitter.fit(rows, &[Item { delicate: true, ..self.item }], false);
        if let Some(flags) = fitter.table.flags.get_mut(self.item.slot).filter(|_| !chooses) {
            *flags += (total * total).if_less(least, SMALL_SAMPLE.into(), T::default());
        }
    }

    /// Writes the weights, newest first, and returns their sum and that of their squares.
    #[inline(always)]
    fn weigh<T: Number>(
        &self,
        rows: &Rows<T>,
        candidate: &Candidate,
        deviations: &[T],
        weights: &mut [T],
    ) -> [T; 2] {
        let (zero, one) = (T::default(), T::from(1.0));
        for (lag, own) in weights.iter_mut().enumerate() {
            simd::across_lanes();
            *own = self.time.get(lag).map_or(one, |&time| time.into());
        }
        let mut sums = [zero; 2];
        for weight in &candidate.states {
            let Shape::State { column, lag, kernel, unit } = weight.shape else { continue };
            let unit = if unit == StateUnit::Deviations { deviations[column] } else { one };
            let (width, series) = (unit * T::from(bandwidth(weight)), rows.series[column]);
            let (now, rate) = (series[self.item.origin - lag], T::from(-0.5) / (width * width));
            let states = &series[..self.end - lag][self.end - lag - weights.len()..];
            sums = [zero; 2];
            if kernel == Kernel::Gaussian {
                // One exponential alone would wait on its own results.
                let (groups, rest) = weights.as_chunks_mut::<GROUP>();
                let (oldest, newer) = states.as_rchunks::<GROUP>();
                for (group, states) in groups.iter_mut().zip(newer.iter().rev()) {
                    simd::across_lanes();
                    gaussians(group, states, [now, rate], &mut sums);
                }
                for (weight, state) in rest.iter_mut().zip(oldest.iter().rev()) {
                    simd::across_lanes();
                    gaussians(from_mut(weight), from_ref(state), [now, rate], &mut sums);
                }
                continue;
            }
            for (weight, &state) in weights.iter_mut().zip(states.iter().rev()) {
                simd::across_lanes();
                let distance = ((state - now) / width).each(f64::abs);
                let inside = match kernel {
                    Kernel::Triangular => one - distance,
                    Kernel::Epanechnikov => one - distance * distance,
                    _ => one,
                };
                *weight = *weight * distance.if_less(one, inside, zero);
                sums = [sums[0] + *weight, sums[1] + *weight * *weight];
            }
        }
        sums
    }
}

/// Multiplies `weights` by the Gaussian kernel of the `states`, which are in the reverse order, and
/// adds them and their squares to the `sums`.
#[inline(always)]
fn gaussians<T: Number, const N: usize>(
    weights: &mut [T; N],
    states: &[T; N],
    [now, rate]: [T; 2],
    sums: &mut [T; 2],
) {
    let least = T::from(LEAST_EXPONENT);
    let (mut exponents, mut factors) = (*states, *states);
    for own in 0..N {
        let distance = states[N - 1 - own] - now;
        exponents[own] = distance * distance * rate;
        factors[own] = exponents[own].if_less(least, least, exponents[own]);
    }
    T::exp_moderate_each(&mut factors);
    for own in 0..N {
        let weight = weights[own] * exponents[own].if_less(least, T::default(), factors[own]);
        (weights[own], *sums) = (weight, [sums[0] + weight, sums[1] + weight * weight]);
    }
}
