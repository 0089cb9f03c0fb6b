//! Linear recursions, and how they start in their stationary law.

use crate::{Innovation, Stream};
use numerics::solve::{Ldl, dot};
use numerics::square::Square;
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
}
