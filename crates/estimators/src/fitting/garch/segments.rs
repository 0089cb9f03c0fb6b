//! The GARCH loss with its exact gradient and Hessian, eight stretches of the sample at a time.
//!
//! The variance and its derivatives follow linear recursions. A first sweep runs each stretch from
//! zero, which gives the true state at its start in closed form. A second goes block by block: it
//! finds the variances, then the loss at each, and then adds up the derivatives.

// Indices with constant bounds are what lets the compiler keep the sums in registers.
#![allow(clippy::needless_range_loop)]

use crate::columns::mirror;
use crate::fitting::pointwise::Pointwise;
use crate::newton::Expansion;
use numerics::{Lanes, simd};

const STRETCHES: usize = 8;

/// The rows of a block, which stays in the fastest cache.
const BLOCK: usize = 32;

/// The rows whose losses are worked out together, since one alone would wait on its own results.
const GROUP: usize = 2;

pub(crate) type Row = Lanes<STRETCHES>;

/// A sample cut into stretches, one in each lane.
pub(crate) struct Segments {
    count: usize,
    backcast: f64,
    lagged_squares: Vec<Row>,
    lagged_extra: Vec<Row>,
    squares: Vec<Row>,
}

/// The variance, its derivatives in `ω`, `α`, `β` and `γ`, and theirs in `β`. No other second
/// derivative differs from zero.
#[derive(Clone, Copy, Default)]
struct Recursion {
    variance: Row,
    first: [Row; 4],
    second: [Row; 4],
}

impl Recursion {
    #[inline(always)]
    fn advance<const SIZE: usize>(&mut self, point: &[Row; 4], square: Row, extra: Row) {
        let (beta, drivers) = (point[2], [Row::splat(1.0), square, self.variance, extra]);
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

/// The weighted terms of a block's losses: value, slope and curvature, and a part's value and slope.
type Terms = [[Row; BLOCK]; 5];

#[derive(Clone, Copy, Default)]
struct LossSums {
    value: Row,
    gradient: [Row; 4],
    hessian: [[Row; 4]; 4],
    part: Row,
    part_gradient: [Row; 4],
}

/// The weighted sum of a part of a loss.
pub(crate) struct Part {
    pub value: f64,
    pub gradient: [f64; 4],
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
        let length = self.count.div_ceil(STRETCHES).next_multiple_of(GROUP);
        let skipped = self.count - values.len();
        let mut arranged = vec![Row::splat(filler); length];
        for lane in 0..STRETCHES {
            let slots = arranged.iter_mut().skip(skipped.saturating_sub(lane * length));
            let values = values.iter().skip((lane * length).saturating_sub(skipped));
            slots.zip(values).for_each(|(slot, &value)| slot.0[lane] = value);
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
        self.expand_with_part(loss, outcomes, weights, point).0
    }

    /// As [`Self::expand`], and the part of the loss that it wants by itself.
    pub fn expand_with_part(
        &self,
        loss: impl Pointwise,
        outcomes: Option<&[Row]>,
        weights: &[Row],
        point: &[f64],
    ) -> (Expansion, Part) {
        let outcomes = outcomes.unwrap_or(&self.squares);
        let sums = match point.len() {
            3 => self.sweep::<3, _>(loss, outcomes, weights, point),
            _ => self.sweep::<4, _>(loss, outcomes, weights, point),
        };
        let size = point.len();
        let mut expansion = Expansion::zero(size);
        expansion.value = sums.value.sum();
        for i in 0..size {
            expansion.gradient[i] = sums.gradient[i].sum();
            for j in 0..=i {
                expansion.hessian[i * size + j] = sums.hessian[i][j].sum();
            }
        }
        mirror(&mut expansion.hessian, size);
        (expansion, Part { value: sums.part.sum(), gradient: sums.part_gradient.map(Row::sum) })
    }

    fn sweep<const SIZE: usize, L: Pointwise>(
        &self,
        loss: L,
        outcomes: &[Row],
        weights: &[Row],
        point: &[f64],
    ) -> LossSums {
        let squares = &self.lagged_squares[..];
        let extra = if SIZE == 4 { &self.lagged_extra } else { squares };
        let point = [point[0], point[1], point[2], point[SIZE - 1]];
        let ends = simd::dispatch(
            #[inline(always)]
            || {
                let (mut state, point) = (Recursion::default(), splats(point));
                for (&square, &extra) in squares.iter().zip(extra) {
                    simd::across_lanes();
                    state.advance::<SIZE>(&point, square, extra);
                }
                state
            },
        );
        let mut state = ends.chained(self.backcast, point[2], squares.len());
        let (mut terms, mut sums) = ([[Row::ZERO; BLOCK]; 5], LossSums::default());
        for first in (0..squares.len()).step_by(BLOCK) {
            let rows = first..squares.len().min(first + BLOCK);
            let [squares, extra, outcomes, weights] =
                [squares, extra, outcomes, weights].map(|all| &all[rows.clone()]);
            simd::dispatch(
                #[inline(always)]
                || {
                    let (mut ahead, point) = (state, splats(point));
                    for ((&square, &extra), slot) in squares.iter().zip(extra).zip(&mut terms[0]) {
                        simd::across_lanes();
                        ahead.advance::<SIZE>(&point, square, extra);
                        *slot = ahead.variance;
                    }
                    weigh(loss, outcomes, weights, &mut terms);
                },
            );
            simd::dispatch(
                #[inline(always)]
                || add::<SIZE, L>(&mut sums, &mut state, splats(point), squares, extra, &terms),
            );
        }
        sums
    }
}

#[inline(always)]
fn splats(point: [f64; 4]) -> [Row; 4] {
    [Row::splat(point[0]), Row::splat(point[1]), Row::splat(point[2]), Row::splat(point[3])]
}

/// Turns the variances in `terms[0]` into the terms of their losses.
#[inline(always)]
fn weigh<L: Pointwise>(loss: L, outcomes: &[Row], weights: &[Row], terms: &mut Terms) {
    let groups = outcomes.as_chunks::<GROUP>().0.iter().zip(weights.as_chunks::<GROUP>().0);
    for (group, (outcomes, weights)) in groups.take(BLOCK / GROUP).enumerate() {
        simd::across_lanes();
        let variances = joined(&terms[0].as_chunks::<GROUP>().0[group]);
        let all = loss.with_part(joined(outcomes), variances);
        for k in 0..if L::HAS_PART { 5 } else { 3 } {
            for row in 0..GROUP {
                let own = Lanes(all[k].0.as_chunks::<STRETCHES>().0[row]);
                terms[k][GROUP * group + row] = weights[row] * own;
            }
        }
    }
}

#[inline(always)]
fn joined(rows: &[Row; GROUP]) -> Lanes<{ GROUP * STRETCHES }> {
    let mut all = Lanes::ZERO;
    for row in 0..GROUP {
        all.0.as_chunks_mut::<STRETCHES>().0[row] = rows[row].0;
    }
    all
}

/// Advances the state over a block, and adds the block's terms to the sums.
#[inline(always)]
fn add<const SIZE: usize, L: Pointwise>(
    totals: &mut LossSums,
    start: &mut Recursion,
    point: [Row; 4],
    squares: &[Row],
    extra: &[Row],
    terms: &Terms,
) {
    let (mut sums, mut state) = (*totals, *start);
    for (t, (&square, &extra)) in squares.iter().zip(extra).take(BLOCK).enumerate() {
        simd::across_lanes();
        state.advance::<SIZE>(&point, square, extra);
        let (slope, curvature) = (terms[1][t], terms[2][t]);
        sums.value += terms[0][t];
        if L::HAS_PART {
            sums.part += terms[3][t];
        }
        for i in 0..SIZE {
            sums.gradient[i] += slope * state.first[i];
            if L::HAS_PART {
                sums.part_gradient[i] += terms[4][t] * state.first[i];
            }
            let curved = curvature * state.first[i];
            for j in 0..SIZE {
                if j <= i {
                    let outer = curved * state.first[j];
                    sums.hessian[i][j] += match (i, j) {
                        (2, other) | (other, 2) => outer + slope * state.second[other],
                        _ => outer,
                    };
                }
            }
        }
    }
    (*totals, *start) = (sums, state);
}
