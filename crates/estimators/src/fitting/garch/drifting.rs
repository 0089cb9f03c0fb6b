//! GARCH with parameters that are linear in time: the local linear fit, and the regret rule's pilot
//! (Bai, Peng, Shi & Yao 2025, Example 2 and equation 5).
//!
//! The parameters run from their newest values to those at the oldest weighted return, and stay
//! there for earlier returns. Both ends obey the bounds, so every variance between is positive.

use super::bounds::constraints;
use super::returns::Returns;
use crate::fitting::pointwise::Pointwise;
use crate::fitting::search::{Start, TOLERANCE};
use crate::newton::{Expansion, Minimum, minimize};
use crate::{Failure, PairWeights};
use numerics::{Lanes, simd};

/// The newest `ω`, `α`, `β` and `γ`, then the oldest.
type Ends = Lanes<8>;

impl Returns {
    /// The estimate, the next variance, and its derivative in the parameters if they drift.
    pub fn estimate(
        &self,
        loss: impl Pointwise,
        weighting: &PairWeights,
        start: Start,
    ) -> Result<(Minimum, f64, Vec<f64>), Failure> {
        let constant = self.minimize(loss, weighting, start)?;
        if weighting.distances.is_empty() {
            let next = self.next_variance(&constant.point);
            return Ok((constant, next, Vec::new()));
        }
        let (minimum, next, slopes) = estimate(self, loss, &weighting.weights, &constant.point);
        let slopes = slopes.iter().zip(self.units()).map(|(slope, unit)| slope / unit);
        Ok((minimum, next, slopes.collect()))
    }
}

/// The estimate, the variance after the origin, and its derivative in a shift of the parameters.
fn estimate(
    returns: &Returns,
    loss: impl Pointwise,
    weights: &[f64],
    constant: &[f64],
) -> (Minimum, f64, Vec<f64>) {
    let size = returns.size();
    let bounds = [constraints(2 * size, 0, size), constraints(2 * size, size, size)].concat();
    let objective = &mut |point: &[f64]| expand(returns, loss, weights, point).0;
    let minimum = minimize(objective, constant.repeat(2), &bounds, TOLERANCE);
    let (_, next, slopes) = expand(returns, loss, weights, &minimum.point);
    (minimum, next, (0..size).map(|i| slopes.0[i] + slopes.0[4 + i]).collect())
}

/// The weighted loss, and the variance after the origin with its gradient.
pub(crate) fn expand(
    returns: &Returns,
    loss: impl Pointwise,
    weights: &[f64],
    point: &[f64],
) -> (Expansion, f64, Ends) {
    let size = returns.size();
    let lane = |index: usize| index / size * 4 + index % size;
    let mut ends = Ends::ZERO;
    point.iter().enumerate().for_each(|(index, &value)| ends.0[lane(index)] = value);
    let sums = simd::dispatch(
        #[inline(always)]
        || sweep(returns, loss, weights, ends),
    );
    let mut expansion = Expansion::zero(2 * size);
    expansion.value = sums.value;
    for i in 0..2 * size {
        expansion.gradient[i] = sums.gradient.0[lane(i)];
        for j in 0..2 * size {
            let through_beta = |i: usize, j: usize| {
                if i % size == 2 { sums.bends[i / size].0[lane(j)] } else { 0.0 }
            };
            let outer = sums.outer[lane(i)].0[lane(j)];
            expansion.hessian[i * 2 * size + j] = outer + through_beta(i, j) + through_beta(j, i);
        }
    }
    (expansion, sums.variance, sums.first)
}

#[derive(Default)]
struct DriftingSums {
    variance: f64,
    first: Ends,
    value: f64,
    gradient: Ends,
    outer: [Ends; 8],
    /// The second derivatives of the variance all involve one of the two `β`s. These are their
    /// rows, each times the slope of the loss, before the transpose is added.
    bends: [Ends; 2],
}

#[inline(always)]
fn sweep(returns: &Returns, loss: impl Pointwise, weights: &[f64], ends: Ends) -> DriftingSums {
    let newest = returns.values.len() - 1;
    let oldest = newest + 1 - weights.len();
    let per_lag = 1.0 / weights.len().saturating_sub(1).max(1) as f64;
    let mut sums = DriftingSums { variance: returns.squares[0], ..DriftingSums::default() };
    let mut second = [Ends::ZERO; 2];
    for (t, &square) in returns.squares.iter().enumerate() {
        let old = (newest.saturating_sub(t) as f64 * per_lag).min(1.0);
        let new = 1.0 - old;
        let shares = Lanes([new, new, new, new, old, old, old, old]);
        let (extra, before) = (returns.extra.get(t).copied().unwrap_or(0.0), sums.variance);
        let drivers = Lanes([1.0, square, before, extra, 1.0, square, before, extra]) * shares;
        let at = |i: usize| new * ends.0[i] + old * ends.0[4 + i];
        let beta = at(2);
        second = [sums.first * new + second[0] * beta, sums.first * old + second[1] * beta];
        sums.first = drivers + sums.first * beta;
        sums.variance = at(0) + at(1) * square + at(3) * extra + beta * before;
        if (oldest..=newest).contains(&t) {
            let terms = loss.at(Lanes([returns.squares[t + 1]]), Lanes([sums.variance]));
            let weight = weights[t - oldest];
            let (slope, curved) = (weight * terms[1].0[0], sums.first * (weight * terms[2].0[0]));
            sums.value += weight * terms[0].0[0];
            sums.gradient += sums.first * slope;
            sums.bends = [sums.bends[0] + second[0] * slope, sums.bends[1] + second[1] * slope];
            for i in 0..8 {
                sums.outer[i] += curved * sums.first.0[i];
            }
        }
    }
    sums
}
