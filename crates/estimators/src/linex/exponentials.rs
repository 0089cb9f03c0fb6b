//! Running sums of exp(c x) for several c, over values x of about unit scale.
//!
//! Each c is halved until it lies in (1/512, 1/256]. There a short polynomial gives the
//! exponential, and squaring brings it back. Values of c a power of two apart meet on the way and
//! share the work, yet each is given exactly the operations it would have had alone.

use super::function::score;
use numerics::polynomial::{economize, evaluate, inverse_factorials};
use numerics::{Batch, Lanes, WIDTH, simd};

/// The number of values in flight, enough to hide the latency of a chain of multiplications.
const STRIDE: usize = 4 * WIDTH;

/// The polynomial serves blocks with no value beyond this.
const REACH: f64 = 8.0;
const SEED_LIMIT: f64 = 1.0 / 256.0;

/// Up to this |c|, no value within reach can overflow or underflow.
const STEEPEST: f64 = 64.0;

/// (e^t - 1) / t on the range of the seeds, with a relative error under 1e-14.
const GROWTH: [f64; 6] =
    economize(inverse_factorials::<10>(1, 1, 1.0), -REACH * SEED_LIMIT, REACH * SEED_LIMIT);

/// Adds the quarters of a stride.
#[inline(always)]
fn fold(values: Lanes<STRIDE>) -> Batch {
    let quarters = values.0.as_chunks::<WIDTH>().0;
    (Lanes(quarters[0]) + Lanes(quarters[1])) + (Lanes(quarters[2]) + Lanes(quarters[3]))
}

/// A block cut into whole strides, and what is left over padded with zeros.
pub(super) struct Strides<'a> {
    block: &'a [f64],
    pub(super) whole: &'a [[f64; STRIDE]],
    /// The values left over, and 1 in the lanes that hold one.
    pub(super) rest: Option<[Lanes<STRIDE>; 2]>,
}

impl<'a> Strides<'a> {
    #[inline(always)]
    pub(super) fn new(block: &'a [f64]) -> Self {
        const STEP: [[f64; STRIDE]; 2] = [[1.0; STRIDE], [0.0; STRIDE]];
        let (whole, left) = block.as_chunks();
        let mut rest = None;
        if !left.is_empty() {
            let [values, present] = rest.insert([Lanes::ZERO; 2]);
            values.0[..left.len()].copy_from_slice(left);
            present.0.copy_from_slice(&STEP.as_flattened()[STRIDE - left.len()..][..STRIDE]);
        }
        Self { block, whole, rest }
    }
}

/// The values of c that are squared up from one seed.
#[derive(Clone, Debug)]
struct Ladder {
    seed: f64,
    /// exp(seed x) as a polynomial in x.
    polynomial: [f64; 7],
    /// For each c in order of size: its further squarings, and its sum.
    rungs: Vec<(u32, Batch)>,
}

impl Ladder {
    /// exp(seed x).
    #[inline(always)]
    fn foot(&self, values: &[f64; STRIDE]) -> Lanes<STRIDE> {
        evaluate(&self.polynomial, Lanes(*values))
    }

    /// Climbs with some strides at once, to the bits of one after the other.
    #[inline(always)]
    fn climb<const N: usize>(&mut self, mut powers: [Lanes<STRIDE>; N]) {
        for (squarings, sum) in &mut self.rungs {
            for _ in 0..*squarings {
                for power in &mut powers {
                    *power *= *power;
                }
            }
            let mut total = *sum;
            for power in powers {
                total += fold(power);
            }
            *sum = total;
        }
    }
}

/// How one c is summed over the blocks within reach.
#[derive(Clone, Copy, Debug)]
enum Route {
    /// At c = 0 the estimate is the mean.
    Mean,
    /// So near 0 that exp(c x) would lose x: (exp(c x) - 1) / c is summed, over `count` values.
    Gentle {
        sum: Batch,
        count: f64,
    },
    Ladder {
        ladder: usize,
        rung: usize,
    },
    Steep,
}

/// One c. What its route cannot take is held as `excess` exp(`peak`), which never overflows.
#[derive(Clone, Debug)]
struct ExponentialSum {
    c: f64,
    route: Route,
    peak: f64,
    excess: f64,
}

impl ExponentialSum {
    #[inline(always)]
    fn add_shifted(&mut self, strides: &Strides) {
        let exponents = strides.block.iter().map(|x| self.c * x);
        let peak = exponents.fold(self.peak, |peak, next| if next > peak { next } else { peak });
        let mut sum = Batch::ZERO;
        for values in strides.whole.as_flattened().as_chunks::<WIDTH>().0 {
            simd::across_lanes();
            sum += (Lanes(*values) * self.c - peak).exp();
        }
        if let Some([values, present]) = strides.rest {
            let exponent = Lanes::ZERO.if_less(present, values * self.c - peak, Lanes::ZERO);
            sum += fold(exponent.exp() * present);
        }
        self.excess = self.excess * libm::exp(self.peak - peak) + sum.sum();
        self.peak = peak;
    }
}

/// The sums for a list of c.
#[derive(Clone, Debug)]
pub(super) struct Exponentials {
    terms: Vec<ExponentialSum>,
    ladders: Vec<Ladder>,
}

impl Exponentials {
    pub(super) fn new(asymmetries: impl Iterator<Item = f64>) -> Self {
        let blank =
            |c| ExponentialSum { c, route: Route::Steep, peak: f64::NEG_INFINITY, excess: 0.0 };
        let mut terms: Vec<ExponentialSum> = asymmetries.map(blank).collect();
        let mut ladders = Vec::new();
        let mut ascending: Vec<&mut ExponentialSum> = terms.iter_mut().collect();
        ascending.sort_by(|a, b| a.c.abs().total_cmp(&b.c.abs()));
        for term in ascending {
            term.route = match term.c.abs() {
                0.0 => Route::Mean,
                ..=SEED_LIMIT => Route::Gentle { sum: Batch::ZERO, count: 0.0 },
                ..=STEEPEST => add_rung(&mut ladders, term.c),
                _ => Route::Steep,
            };
        }
        Self { terms, ladders }
    }

    pub(super) fn clear(&mut self) {
        for term in &mut self.terms {
            (term.peak, term.excess) = (f64::NEG_INFINITY, 0.0);
            if let Route::Gentle { sum, count } = &mut term.route {
                (*sum, *count) = (Batch::ZERO, 0.0);
            }
        }
        for (_, sum) in self.ladders.iter_mut().flat_map(|ladder| &mut ladder.rungs) {
            *sum = Batch::ZERO;
        }
    }

    /// Whether any c needs an exponential.
    pub(super) fn is_needed(&self) -> bool {
        self.terms.iter().any(|term| !matches!(term.route, Route::Mean))
    }

    /// Adds a block whose largest absolute value is `largest`.
    #[inline(always)]
    pub(super) fn add(&mut self, strides: &Strides, largest: f64) {
        let within_reach = largest <= REACH;
        let (fours, single) = match simd::has_many_registers() {
            true => strides.whole.as_chunks(),
            false => (&[][..], strides.whole),
        };
        for ladder in self.ladders.iter_mut().filter(|_| within_reach) {
            for [a, b, c, d] in fours {
                ladder.climb([ladder.foot(a), ladder.foot(b), ladder.foot(c), ladder.foot(d)]);
            }
            for values in single {
                ladder.climb([ladder.foot(values)]);
            }
            if let Some([values, present]) = strides.rest {
                ladder.climb([ladder.foot(&values.0) * present]);
            }
        }
        for term in &mut self.terms {
            let c = term.c;
            match &mut term.route {
                Route::Mean => {}
                Route::Ladder { .. } if within_reach => {}
                Route::Gentle { sum, count } if c.abs() * largest <= 1.0 => {
                    *count += strides.block.len() as f64;
                    if c.abs() * largest > REACH * SEED_LIMIT {
                        sum.0[0] += strides.block.iter().map(|x| score(c, *x)).sum::<f64>();
                        continue;
                    }
                    let rest = strides.rest.as_ref().map(|[values, _]| &values.0);
                    for values in strides.whole.iter().chain(rest) {
                        simd::across_lanes();
                        *sum += fold(evaluate(&GROWTH, Lanes(*values) * c) * Lanes(*values));
                    }
                }
                Route::Ladder { .. } | Route::Gentle { .. } | Route::Steep => {
                    term.add_shifted(strides)
                }
            }
        }
    }

    /// ln(mean of exp(c x)) / c for the c at `index`, over `size` values whose mean is `mean`.
    pub(super) fn tilted_mean(&self, index: usize, size: f64, mean: f64) -> f64 {
        let ExponentialSum { c, route, peak, excess } = self.terms[index];
        let direct = match route {
            Route::Mean => return mean,
            Route::Gentle { sum, .. } if excess == 0.0 => {
                let average = sum.sum() / size;
                let growth = c * average;
                return if growth.abs() < f64::EPSILON { average } else { libm::log1p(growth) / c };
            }
            Route::Gentle { sum, count } => count + c * sum.sum(),
            Route::Ladder { ladder, rung } => self.ladders[ladder].rungs[rung].1.sum(),
            Route::Steep => 0.0,
        };
        let logarithm = libm::log(direct / size);
        if excess == 0.0 {
            return logarithm / c;
        }
        let other = peak + libm::log(excess / size);
        (logarithm.max(other) + libm::log1p(libm::exp(-(logarithm - other).abs()))) / c
    }
}

/// Puts `c` on top of the ladder of its seed, which it starts if there is none.
fn add_rung(ladders: &mut Vec<Ladder>, c: f64) -> Route {
    let (mut seed, mut squarings) = (c, 0);
    while seed.abs() > SEED_LIMIT {
        (seed, squarings) = (seed / 2.0, squarings + 1);
    }
    let ladder = ladders.iter().position(|ladder| ladder.seed == seed).unwrap_or_else(|| {
        let (mut polynomial, mut power) = ([1.0; 7], 1.0);
        for (coefficient, growth) in polynomial[1..].iter_mut().zip(GROWTH) {
            power *= seed;
            *coefficient = growth * power;
        }
        ladders.push(Ladder { seed, polynomial, rungs: Vec::new() });
        ladders.len() - 1
    });
    let rungs = &mut ladders[ladder].rungs;
    let climbed: u32 = rungs.iter().map(|(squarings, _)| squarings).sum();
    rungs.push((squarings - climbed, Batch::ZERO));
    Route::Ladder { ladder, rung: rungs.len() - 1 }
}
