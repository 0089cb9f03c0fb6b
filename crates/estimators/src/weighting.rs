//! The weight of each pair under given bandwidths.

use crate::fitting::inner;
use crate::{Failure, Kernel, Known, Shape, StateUnit};
use numerics::{Lanes, simd};

/// A weight below `exp(-100)` times the greatest is zero, which keeps products from underflowing.
const LEAST_EXPONENT: f64 = -100.0;

/// The pairs that a model can be fitted on. Their predictors are in the `count` rows before `end`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pairs {
    pub end: usize,
    pub count: usize,
}

/// A factor of the weights, with its bandwidth in periods or in the state's own unit.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Factor {
    Time { kernel: Kernel, width: f64 },
    Decay(f64),
    State { column: usize, lag: usize, kernel: Kernel, width: f64 },
}

impl Factor {
    pub fn new(shape: Shape, bandwidth: f64, deviation: f64, pairs: usize) -> Self {
        match shape {
            Shape::Window => Self::Time { kernel: Kernel::Rectangular, width: bandwidth },
            Shape::Time { kernel, unit } => {
                Self::Time { kernel, width: unit.periods(bandwidth, pairs) }
            }
            Shape::Exponential => Self::Decay(bandwidth),
            Shape::State { column, lag, kernel, unit } => {
                let scale = if unit == StateUnit::Deviations { deviation } else { 1.0 };
                Self::State { column, lag, kernel, width: bandwidth * scale }
            }
        }
    }

    /// The number of lags beyond which the weight is zero. A state could make up for a small
    /// weight in time, so with one only a compact kernel sets a limit.
    fn support(self, with_state: bool) -> usize {
        let lags = match self {
            Self::Time { kernel: Kernel::Gaussian, .. } | Self::Decay(_) if with_state => {
                f64::INFINITY
            }
            Self::Time { kernel: Kernel::Gaussian, width } => {
                width * (-2.0 * LEAST_EXPONENT).sqrt()
            }
            Self::Time { width, .. } => width,
            Self::Decay(decay) if decay < 1.0 => LEAST_EXPONENT / libm::log(decay),
            _ => f64::INFINITY,
        };
        (lags.ceil() as usize).max(1)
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
pub(crate) struct Weighting {
    /// They sum to one.
    pub weights: Vec<f64>,
    /// Empty unless the fit is locally linear.
    pub distances: Vec<Distance>,
    /// `(Σw)² / Σw²`.
    pub effective: f64,
}

/// The point that a fit is local to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Centre {
    /// The newest pair in time, and the origin's state.
    Origin,
    /// The pair with this lag, which itself gets no weight.
    LeftOut(usize),
}

impl Weighting {
    pub fn equal(count: usize) -> Self {
        let weights = vec![1.0 / count as f64; count];
        Self { weights, distances: Vec::new(), effective: count as f64 }
    }

    pub fn new(
        factors: &[Factor],
        local_linear: bool,
        known: &Known,
        pairs: Pairs,
        centre: Centre,
    ) -> Result<Self, Failure> {
        if factors.is_empty() {
            return Ok(Self::equal(pairs.count));
        }
        let with_state = factors.iter().any(|factor| matches!(factor, Factor::State { .. }));
        let (centre_lag, centre_row) = match centre {
            Centre::Origin => (0, known.origin()),
            Centre::LeftOut(lag) => (lag, pairs.end - 1 - lag),
        };
        let mut count = pairs.count;
        for &factor in factors {
            count = count.min(factor.support(with_state).saturating_add(centre_lag));
            if let Factor::State { column, lag, .. } = factor {
                let absent = known.series(column)?.iter().take_while(|x| x.is_nan()).count();
                count = count
                    .min(pairs.end.saturating_sub((known.first() + absent).saturating_add(lag)));
            }
        }
        if count <= centre_lag {
            return Err(Failure::TooShort);
        }
        let mut distances: Vec<Distance> = Vec::new();
        for &factor in factors {
            let state = factor.state();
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
        let left_out = matches!(centre, Centre::LeftOut(_)).then(|| count - 1 - centre_lag);
        let (weights, total) = simd::dispatch(
            #[inline(always)]
            || product(factors, &distances, left_out),
        );
        if !(total > 0.0) {
            return Err(Failure::Singular);
        }
        if !local_linear {
            distances.clear();
        }
        let effective = 1.0 / inner(&weights, &weights);
        Ok(Self { weights, distances, effective })
    }
}

impl Factor {
    pub fn is_flat(self) -> bool {
        match self {
            Self::Time { width, .. } | Self::State { width, .. } => width.is_infinite(),
            Self::Decay(decay) => decay == 1.0,
        }
    }

    fn state(self) -> Option<(usize, usize)> {
        if let Self::State { column, lag, .. } = self { Some((column, lag)) } else { None }
    }
}

type Wide = Lanes<8>;

/// The product of the factors divided by its sum, and that sum. Exponents are added and measured
/// from their greatest, so that a state far from all others still has nearest neighbours.
#[inline(always)]
fn product(factors: &[Factor], distances: &[Distance], left_out: Option<usize>) -> (Vec<f64>, f64) {
    let distance = |factor: Factor| {
        let position = distances.iter().position(|distance| distance.state == factor.state());
        &distances[position.unwrap_or(0)].values[..]
    };
    let mut weights = vec![0.0; distances[0].values.len()];
    if let Some(index) = left_out {
        weights[index] = f64::NEG_INFINITY;
    }
    for &factor in factors {
        let exponents = weights.iter_mut().zip(distance(factor));
        match factor {
            Factor::Decay(decay) => {
                let rate = libm::log(decay);
                exponents.for_each(|(exponent, lag)| *exponent += rate * lag.abs());
            }
            Factor::Time { kernel: Kernel::Gaussian, width }
            | Factor::State { kernel: Kernel::Gaussian, width, .. } => {
                let inverse = 1.0 / width;
                exponents
                    .for_each(|(exponent, x)| *exponent -= 0.5 * (x * inverse) * (x * inverse));
            }
            _ => {}
        }
    }
    let (chunks, tail) = weights.as_chunks::<8>();
    let mut most = Wide::splat(f64::NEG_INFINITY);
    for &chunk in chunks {
        simd::across_lanes();
        most = most.if_less(Lanes(chunk), Lanes(chunk), most);
    }
    let most = most.0.iter().chain(tail).fold(f64::NEG_INFINITY, |most, &x| most.max(x));
    for weight in &mut weights {
        let exponent = *weight - most;
        let exp = Lanes([exponent.max(LEAST_EXPONENT)]).exp().0[0];
        *weight = if exponent > LEAST_EXPONENT { exp } else { 0.0 };
    }
    for &factor in factors {
        if let Factor::Time { kernel, width } | Factor::State { kernel, width, .. } = factor
            && kernel != Kernel::Gaussian
        {
            let weights = weights.iter_mut().zip(distance(factor));
            weights.for_each(|(weight, x)| *weight *= kernel.weight(x / width));
        }
    }
    let (chunks, tail) = weights.as_chunks::<8>();
    let mut sums = Wide::ZERO;
    for &chunk in chunks {
        simd::across_lanes();
        sums += Lanes(chunk);
    }
    let total = sums.sum() + tail.iter().sum::<f64>();
    let share = 1.0 / total;
    weights.iter_mut().for_each(|weight| *weight *= share);
    (weights, total)
}
