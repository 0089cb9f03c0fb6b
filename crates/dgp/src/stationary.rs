//! Linear recursions, and how they start in their stationary law.

use crate::{Innovation, Stream, Streams};
use numerics::solve::{Ldl, dot};
use numerics::square::Square;
use numerics::{Batch, simd};
use rand::RngExt;
use rand_distr::StandardNormal;

/// Where the stationary law has no closed form, a presample runs until less than this share of the
/// starting values is left.
const FORGOTTEN: f64 = 1e-4;

/// The longest presample.
pub(crate) const LONGEST_PRESAMPLE: u64 = 1 << 16;

/// The periods after which the powers of `companion` are negligible, or `None` if they never are.
pub(crate) fn periods_to_forget(companion: &Square) -> Option<u64> {
    companion.steps_to_shrink(FORGOTTEN)
}

/// The periods whose shocks a batch draws at a time, unless they are normal.
const BLOCK: usize = 64;

/// Why a recursion has no stationary start.
pub(crate) enum Refusal {
    NotStationary,
    Covariance,
}

/// `y[t] = intercept + A₁ y[t-1] + … + Aₚ y[t-p] + root × innovations`.
///
/// Its state holds the latest `p` vectors, newest first.
#[derive(Clone, Debug)]
pub(crate) struct Recursion {
    pub(crate) intercept: Vec<f64>,
    pub(crate) companion: Square,
    /// The Cholesky factor of the shocks' covariance.
    pub(crate) root: Vec<f64>,
    pub(crate) innovation: Innovation,
    state_mean: Vec<f64>,
    state_root: Vec<f64>,
    presample: u64,
}

impl Recursion {
    pub(crate) fn new(
        intercept: Vec<f64>,
        lags: &[Vec<f64>],
        covariance: &[f64],
        innovation: Innovation,
    ) -> Result<Self, Refusal> {
        let width = intercept.len();
        let root = Ldl::new(covariance, width).ok_or(Refusal::Covariance)?.cholesky();
        let companion = Square::companion_of_lags(lags, width);
        let spread = companion
            .accumulated_spread(&Square::from_fn(width, |i, j| covariance[i * width + j]))
            .and_then(|spread| Ldl::new(spread.values(), spread.size()));
        let (Some(spread), Some(state_mean), Some(memory)) =
            (spread, companion.accumulated(&intercept), periods_to_forget(&companion))
        else {
            return Err(Refusal::NotStationary);
        };
        let presample = if innovation.is_normal() { 0 } else { memory.min(LONGEST_PRESAMPLE) };
        let state_root = spread.cholesky();
        Ok(Self { intercept, companion, root, innovation, state_mean, state_root, presample })
    }

    /// Draws a normal state with the stationary mean and covariance, which is the stationary law
    /// under normal shocks. Other shocks then run through a presample.
    pub(crate) fn start(&self, stream: &mut Stream) -> Vec<f64> {
        let size = self.state_mean.len();
        let normals: Vec<f64> = (0..size).map(|_| stream.sample(StandardNormal)).collect();
        let rows = self.state_root.chunks_exact(size).zip(&self.state_mean);
        let mut state: Vec<_> = rows.map(|(row, mean)| mean + dot(row, &normals)).collect();
        let mut next = vec![0.0; self.intercept.len()];
        for _ in 0..self.presample {
            self.step(stream, &mut state, &mut next);
        }
        state
    }

    /// Draws the `next` vector and moves it into the `state`.
    #[inline]
    pub(crate) fn step(&self, stream: &mut Stream, state: &mut [f64], next: &mut [f64]) {
        let (width, size) = (next.len(), state.len());
        next.fill_with(|| self.innovation.draw(stream));
        // From the last series up, so that a shock is overwritten only after its last use.
        for row in (0..width).rev() {
            next[row] = self.intercept[row]
                + dot(&self.root[row * width..], &next[..=row])
                + dot(&self.companion.values()[row * size..], state);
        }
        state.copy_within(..size - width, width);
        state[..width].copy_from_slice(next);
    }

    /// Fills each lane of the `paths` with the bits of [`Self::start`] and [`Self::step`].
    pub(crate) fn run_batch(&self, streams: &mut Streams, paths: &mut [Vec<Batch>]) {
        let (width, size, length) = (paths.len(), self.state_mean.len(), paths[0].len());
        let [mut past, mut drawn] = std::mem::take(&mut streams.scratch);
        // The state lies newest first, and slides towards the front as the periods of a block go by.
        past.resize(BLOCK * width + size, Batch::ZERO);
        let (presample, normal) = (self.presample as usize, self.innovation.is_normal());
        let normals = &streams.normals(size + if normal { length * width } else { 0 })[..size];
        let rows = self.state_root.chunks_exact(size).zip(&self.state_mean);
        for (own, (row, &mean)) in past[BLOCK * width..].iter_mut().zip(rows) {
            *own = dot_in_lanes(row, normals) + mean;
        }
        let mut others = if normal { Vec::new() } else { streams.rewound().to_vec() };
        for stream in &mut others {
            (0..size).for_each(|_| _ = stream.sample::<f64, _>(StandardNormal));
        }
        for first in (0..presample + length).step_by(BLOCK) {
            let periods = BLOCK.min(presample + length - first);
            drawn.resize(periods * width, Batch::ZERO);
            for (lane, stream) in others.iter_mut().enumerate() {
                drawn.iter_mut().for_each(|own| own.0[lane] = self.innovation.draw(stream));
            }
            let shocks = match normal {
                true => &streams.normals(size + length * width)[size + first * width..],
                false => &drawn[..],
            };
            simd::dispatch(
                #[inline(always)]
                || {
                    for (period, shocks) in shocks.chunks_exact(width).take(periods).enumerate() {
                        let (next, state) =
                            past[(BLOCK - 1 - period) * width..].split_at_mut(width);
                        for (row, next) in next.iter_mut().enumerate() {
                            *next = dot_in_lanes(&self.root[row * width..], &shocks[..=row])
                                + self.intercept[row]
                                + dot_in_lanes(
                                    &self.companion.values()[row * size..],
                                    &state[..size],
                                );
                            if let Some(kept) = (first + period).checked_sub(presample) {
                                paths[row][kept] = *next;
                            }
                        }
                    }
                },
            );
            past.copy_within(..size, BLOCK * width);
        }
        streams.scratch = [past, drawn];
    }
}

/// As [`dot`], in each lane.
#[inline(always)]
fn dot_in_lanes(loadings: &[f64], values: &[Batch]) -> Batch {
    let mut sum = values[0] * loadings[0];
    for (&value, &loading) in values[1..].iter().zip(&loadings[1..]) {
        simd::across_lanes();
        sum += value * loading;
    }
    sum
}
