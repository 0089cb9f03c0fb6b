//! The GARCH loss with its exact gradient and Hessian, four stretches of the sample at a time.
//!
//! The variance and its derivatives follow linear recursions. A first sweep runs each stretch from
//! zero, which gives the true state at its start in closed form; a second finds the variances, and
//! a third adds up the derivatives of the loss.

// Indices with constant bounds are what lets the compiler keep the sums in registers.
#![allow(clippy::needless_range_loop)]

use crate::fitting::columns::mirror;
use crate::fitting::pointwise::{Pointwise, weigh};
use crate::newton::Expansion;
use numerics::{Lanes, simd};

const STRETCHES: usize = 4;

type Row = [f64; STRETCHES];
type Quad = Lanes<STRETCHES>;

/// A sample cut into stretches, one in each lane.
pub(in crate::fitting) struct Segments {
    count: usize,
    backcast: f64,
    lagged_squares: Vec<Row>,
    lagged_extra: Vec<Row>,
    squares: Vec<Row>,
}

/// The variance, its derivatives in `ω`, `α`, `β` and `γ`, and theirs in `β`. No other second
/// derivative differs from zero.
#[derive(Clone, Copy, Default)]
struct State {
    variance: Quad,
    first: [Quad; 4],
    second: [Quad; 4],
}

impl State {
    #[inline(always)]
    fn advance<const SIZE: usize>(&mut self, point: &[Quad; 4], square: Quad, extra: Quad) {
        let (beta, drivers) = (point[2], [Quad::splat(1.0), square, self.variance, extra]);
        for i in 0..SIZE {
            let own = if i == 2 { self.first[i] + self.first[i] } else { self.first[i] };
            self.second[i] = own + beta * self.second[i];
            self.first[i] = drivers[i] + beta * self.first[i];
        }
        let news = point[0] + point[1] * square;
        let news = if SIZE == 4 { news + point[3] * extra } else { news };
        self.variance = news + beta * self.variance;
    }

    /// The state at the start of each stretch, from that at the end of each when run from zero.
    fn chained(&self, backcast: f64, beta: f64, length: usize) -> Self {
        let bits =
            (0..usize::BITS - length.leading_zeros()).rev().map(|bit| (length - 2) >> bit & 1);
        let power = bits.fold(1.0, |power, bit| power * power * if bit == 1 { beta } else { 1.0 });
        let length = length as f64;
        let (decay, slope, bend) =
            (power * beta * beta, length * power * beta, length * (length - 1.0) * power);
        let mut starts = Self::default();
        starts.variance.0[0] = backcast;
        for (from, to) in (0..STRETCHES).zip(1..STRETCHES) {
            let variance = starts.variance.0[from];
            starts.variance.0[to] = self.variance.0[from] + decay * variance;
            for i in 0..4 {
                let (first, second) = (starts.first[i].0[from], starts.second[i].0[from]);
                let own = if i == 2 {
                    [slope * variance, slope * first + bend * variance]
                } else {
                    [0.0; 2]
                };
                starts.first[i].0[to] = self.first[i].0[from] + decay * first + own[0];
                starts.second[i].0[to] =
                    self.second[i].0[from] + decay * second + slope * first + own[1];
            }
        }
        starts
    }
}

impl Segments {
    /// The first `count` returns, given drivers that begin with their value before the sample.
    pub fn new(squares: &[f64], extra: &[f64], count: usize) -> Self {
        let mut segments = Self {
            count,
            backcast: squares[0],
            lagged_squares: Vec::new(),
            lagged_extra: Vec::new(),
            squares: Vec::new(),
        };
        segments.lagged_squares = segments.arrange(&squares[..count], 1.0);
        segments.squares = segments.arrange(&squares[1..=count], 1.0);
        if !extra.is_empty() {
            segments.lagged_extra = segments.arrange(&extra[..count], 1.0);
        }
        segments
    }

    /// Lays out a value for each of the newest returns, with `filler` in all other places.
    pub fn arrange(&self, values: &[f64], filler: f64) -> Vec<Row> {
        let length = self.count.div_ceil(STRETCHES);
        let skipped = self.count - values.len();
        let mut arranged = vec![[filler; STRETCHES]; length];
        for lane in 0..STRETCHES {
            let slots = arranged.iter_mut().skip(skipped.saturating_sub(lane * length));
            let values = values.iter().skip((lane * length).saturating_sub(skipped));
            slots.zip(values).for_each(|(slot, &value)| slot[lane] = value);
        }
        arranged
    }

    /// The weighted loss of `outcomes`, which are the squared returns unless given.
    pub fn expand(
        &self,
        loss: impl Pointwise,
        outcomes: Option<&[Row]>,
        weights: &[Row],
        point: &[f64],
    ) -> Expansion {
        let outcomes = outcomes.unwrap_or(&self.squares);
        simd::dispatch(
            #[inline(always)]
            || match point.len() {
                3 => self.sweep::<3>(loss, outcomes, weights, point),
                _ => self.sweep::<4>(loss, outcomes, weights, point),
            },
        )
    }

    #[inline(always)]
    fn sweep<const SIZE: usize>(
        &self,
        loss: impl Pointwise,
        outcomes: &[Row],
        weights: &[Row],
        point: &[f64],
    ) -> Expansion {
        let squares = &self.lagged_squares[..];
        let length = squares.len();
        let extra = if SIZE == 4 { &self.lagged_extra[..length] } else { squares };
        let splats = [point[0], point[1], point[2], point[SIZE - 1]].map(Quad::splat);
        let mut state = State::default();
        for t in 0..length {
            simd::across_lanes();
            state.advance::<SIZE>(&splats, Lanes(squares[t]), Lanes(extra[t]));
        }
        let ends = state;
        let mut state = ends.chained(self.backcast, point[2], length);
        let mut buffer = vec![[0.0; STRETCHES]; 2 * length];
        let (slopes, curvatures) = buffer.split_at_mut(length);
        let mut ahead = state;
        for t in 0..length {
            simd::across_lanes();
            ahead.advance::<SIZE>(&splats, Lanes(squares[t]), Lanes(extra[t]));
            slopes[t] = ahead.variance.0;
        }
        let (outcomes, weights) = (outcomes.as_flattened(), weights.as_flattened());
        let value = weigh(
            loss,
            outcomes,
            weights,
            slopes.as_flattened_mut(),
            curvatures.as_flattened_mut(),
        );
        let (mut gradient, mut hessian) = ([Quad::ZERO; 4], [[Quad::ZERO; 4]; 4]);
        for t in 0..length {
            simd::across_lanes();
            state.advance::<SIZE>(&splats, Lanes(squares[t]), Lanes(extra[t]));
            let (slope, curvature) = (Lanes(slopes[t]), Lanes(curvatures[t]));
            for i in 0..SIZE {
                gradient[i] += slope * state.first[i];
                let curved = curvature * state.first[i];
                for j in 0..SIZE {
                    if j <= i {
                        let outer = curved * state.first[j];
                        hessian[i][j] += match (i, j) {
                            (2, other) | (other, 2) => outer + slope * state.second[other],
                            _ => outer,
                        };
                    }
                }
            }
        }
        let mut sums = Expansion::zero(SIZE);
        sums.value = value;
        for i in 0..SIZE {
            sums.gradient[i] = gradient[i].sum();
            for j in 0..SIZE {
                sums.hessian[i * SIZE + j] = hessian[i][j].sum();
            }
        }
        mirror(&mut sums.hessian, SIZE);
        sums
    }
}
