//! The weight of each pair under given bandwidths.

use super::Factor;
use super::kind::{Distances, LEAST_EXPONENT};
use crate::columns::inner;
use crate::known::absent;
use crate::{Failure, FitError, Known};
use numerics::{Lanes, simd};

/// The pairs that a model can be fitted on. Their predictors are in the `count` rows before `end`.
#[derive(Clone, Copy, Debug)]
pub struct Pairs {
    /// The row after that of the newest pair's predictors.
    pub end: usize,
    /// The number of pairs.
    pub count: usize,
}

impl Pairs {
    /// One pair for each row that is open to estimation, whose value is the pair's target.
    pub fn of_rows(known: &Known) -> Self {
        let end = known.last_estimated();
        Self { end, count: (end + 1).saturating_sub(known.first()) }
    }

    /// Of the pairs [of rows](Pairs::of_rows), those that have a row `horizon` periods before their target.
    #[must_use]
    pub fn ahead(self, horizon: usize) -> Self {
        Self {
            end: (self.end + 1).saturating_sub(horizon),
            count: self.count.saturating_sub(horizon),
        }
    }
}

/// How far each pair lies from the point of a local linear fit.
#[derive(Clone, Debug)]
pub(crate) struct Distance {
    /// The column and lag of the state, or `None` for time.
    pub state: Option<(usize, usize)>,
    pub values: Vec<f64>,
}

/// The weights of the newest pairs, oldest first. Older pairs have none.
#[derive(Clone, Debug)]
pub struct PairWeights {
    /// They sum to one.
    pub weights: Vec<f64>,
    /// Empty unless the fit is locally linear.
    pub(crate) distances: Vec<Distance>,
    /// `(Σw)² / Σw²`.
    pub effective: f64,
    /// The ridge [penalty](crate::Shape::Penalty), or 0.
    pub penalty: f64,
    /// Whether there is no factor at all, so that further pairs would weigh the same.
    pub(crate) is_equal: bool,
}

/// The point that a fit is local to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Centre {
    /// The newest pair in time, and the origin's state.
    Origin,
    /// The pair with this lag, which itself gets no weight.
    LeftOut(usize),
}

impl PairWeights {
    pub(crate) fn equal(count: usize) -> Self {
        let weights = vec![1.0 / count as f64; count];
        Self {
            weights,
            distances: Vec::new(),
            effective: count as f64,
            penalty: 0.0,
            is_equal: true,
        }
    }

    pub(crate) fn new(
        factors: &[Factor],
        local_linear: bool,
        known: &Known,
        pairs: Pairs,
        centre: Centre,
    ) -> Result<Self, FitError> {
        if factors.is_empty() {
            return Ok(Self::equal(pairs.count));
        }
        let with_state = factors.iter().any(|factor| factor.kind.state().is_some());
        let (centre_lag, centre_row) = match centre {
            Centre::Origin => (0, known.origin()),
            Centre::LeftOut(lag) => (lag, pairs.end - 1 - lag),
        };
        let mut count = pairs.count;
        for Factor { kind, width } in factors {
            let support = (kind.support(*width, with_state).ceil() as usize).max(1);
            count = count.min(support.saturating_add(centre_lag));
            if let Some((column, lag)) = kind.state() {
                let absent = absent(known.series(column)?);
                count = count
                    .min(pairs.end.saturating_sub((known.first() + absent).saturating_add(lag)));
            }
        }
        if count <= centre_lag {
            return Err(Failure::TooShort.into());
        }
        let mut distances: Vec<Distance> = Vec::new();
        for factor in factors {
            let state = factor.kind.state();
            if distances.iter().any(|distance| distance.state == state) {
                continue;
            }
            let values = if let Some((column, lag)) = state {
                let (series, shift) = (known.series(column)?, known.first() + lag);
                let (now, end) = (series[centre_row - shift], pairs.end - shift);
                series[end - count..end].iter().map(|state| state - now).collect()
            } else {
                let centre = (count - 1 - centre_lag) as f64;
                (0..count as u32).map(|index| f64::from(index) - centre).collect::<Vec<_>>()
            };
            Failure::unless_finite(&values)?;
            distances.push(Distance { state, values });
        }
        let at = |factor: &Factor| {
            let position = distances.iter().position(|own| own.state == factor.kind.state());
            let values = &distances[position.unwrap_or(0)].values;
            Distances { values, width: factor.width, pairs: pairs.count }
        };
        let mut weights = vec![0.0; count];
        if matches!(centre, Centre::LeftOut(_)) {
            weights[count - 1 - centre_lag] = f64::NEG_INFINITY;
        }
        factors.iter().for_each(|factor| factor.kind.add_exponents(&at(factor), &mut weights));
        simd::dispatch(
            #[inline(always)]
            || exponentiate(&mut weights),
        );
        factors.iter().try_for_each(|factor| factor.kind.multiply(&at(factor), &mut weights))?;
        if weights.iter().fold(false, |any, &weight| any | (weight < 0.0)) {
            return Err(FitError::fatal("a kind of weight gave a pair a negative weight"));
        }
        let total = simd::dispatch(
            #[inline(always)]
            || normalize(&mut weights),
        );
        if !(total > 0.0) {
            return Err(Failure::Singular.into());
        }
        if !local_linear {
            distances.clear();
        }
        let effective = 1.0 / inner(&weights, &weights);
        let penalties = factors.iter().filter(|factor| factor.kind.is_penalty());
        let penalty = penalties.map(|factor| factor.width).sum();
        Ok(Self { weights, distances, effective, penalty, is_equal: false })
    }
}

type Wide = Lanes<8>;

/// Exponents are measured from their greatest, so that a state far from all others still has
/// nearest neighbours.
#[inline(always)]
fn exponentiate(weights: &mut [f64]) {
    let (chunks, tail) = weights.as_chunks::<8>();
    let mut most = Wide::splat(f64::NEG_INFINITY);
    for &chunk in chunks {
        simd::across_lanes();
        most = most.if_less(Lanes(chunk), Lanes(chunk), most);
    }
    let most = most.0.iter().chain(tail).fold(f64::NEG_INFINITY, |most, &x| most.max(x));
    for weight in weights {
        let exponent = *weight - most;
        let exp = Lanes([exponent.max(LEAST_EXPONENT)]).exp().0[0];
        *weight = if exponent > LEAST_EXPONENT { exp } else { 0.0 };
    }
}

/// Divides the weights by their sum, and returns it.
#[inline(always)]
fn normalize(weights: &mut [f64]) -> f64 {
    let (chunks, tail) = weights.as_chunks::<8>();
    let mut sums = Wide::ZERO;
    for &chunk in chunks {
        simd::across_lanes();
        sums += Lanes(chunk);
    }
    let total = sums.sum() + tail.iter().sum::<f64>();
    let share = 1.0 / total;
    weights.iter_mut().for_each(|weight| *weight *= share);
    total
}
