//! How past pairs are weighted. Each kind of weight is a [`WeightKind`], here or in another crate.

mod bandwidth;
mod exponential;
mod kind;
mod pair_weights;
mod penalty;
mod state;
mod time;
mod window;

pub use bandwidth::Bandwidth;
pub(crate) use bandwidth::combinations;
pub(crate) use kind::LEAST_EXPONENT;
pub use kind::{Distances, WeightKind};
pub(crate) use pair_weights::Centre;
pub use pair_weights::{PairWeights, Pairs};
pub use state::StateUnit;
pub use time::TimeUnit;

use crate::refusal::{Checked, Refusal, require};
use crate::{Kernel, Shared};
use std::ops::Deref;
use std::sync::Arc;

/// One factor of the weights. A method multiplies any number of them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Weight {
    /// What the weight depends on.
    pub shape: Shape,
    /// Its bandwidth, or the candidates from which a [`Rule`](crate::Rule) chooses.
    pub bandwidth: Bandwidth,
    /// That of [`Shape::Other`].
    pub(crate) other: Option<Shared<dyn WeightKind>>,
}

impl Weight {
    /// A weight of the given shape and bandwidth.
    pub fn new(shape: Shape, bandwidth: Bandwidth) -> Self {
        Self { shape, bandwidth, other: None }
    }

    /// A weight of a kind that is written outside this crate.
    pub fn other(kind: impl WeightKind, bandwidth: Bandwidth) -> Self {
        Self { shape: Shape::Other, bandwidth, other: Some(Shared(Arc::new(kind))) }
    }

    /// A weight with one bandwidth.
    pub fn fixed(shape: Shape, bandwidth: f64) -> Self {
        Self::new(shape, Bandwidth::Fixed(bandwidth))
    }

    pub(crate) fn kind(&self) -> AnyKind<'_> {
        match self.shape {
            Shape::Window => AnyKind::Borrowed(&window::Window),
            Shape::Time { kernel, unit } => AnyKind::Time(time::Time { kernel, unit }),
            Shape::Exponential => AnyKind::Borrowed(&exponential::Exponential),
            Shape::State { column, lag, kernel, unit } => {
                AnyKind::State(state::State { column, lag, kernel, unit })
            }
            Shape::Penalty => AnyKind::Borrowed(&penalty::Penalty),
            // Without its kind it is refused by `check`, and never fitted.
            Shape::Other => {
                AnyKind::Borrowed(self.other.as_ref().map_or(&window::Window, |own| &*own.0))
            }
        }
    }

    /// The weight at one bandwidth, whose `unit` has been measured, on so many pairs.
    pub(crate) fn factor(&self, bandwidth: f64, unit: f64, pairs: usize) -> Factor<'_> {
        let kind = self.kind();
        Factor { width: kind.width(bandwidth, pairs) * unit, kind }
    }

    /// The column and the lag of the state that it depends on, if any.
    pub fn state(&self) -> Option<(usize, usize)> {
        self.kind().state()
    }

    /// If it is a kernel in time, that kernel and its width in periods on so many pairs.
    pub fn in_time(&self, bandwidth: f64, pairs: usize) -> Option<(Kernel, f64)> {
        let kind = self.kind();
        Some((kind.kernel_in_time()?, kind.width(bandwidth, pairs)))
    }

    /// Tries it on so many pairs, at its least and its greatest bandwidth.
    ///
    /// # Errors
    ///
    /// If it gives a pair a weight that is negative or not finite, or gives none any weight.
    pub fn check_on(&self, pairs: usize) -> Result<(), Refusal> {
        let (kind, values) = (self.kind(), self.bandwidth.values());
        let mut ends = values.first().into_iter().chain(values.iter().skip(1).last());
        ends.try_for_each(|&value| kind.check_on(value, pairs))
    }

    pub(crate) fn check(&self) -> Checked {
        let (kind, values) = (self.kind(), self.bandwidth.values());
        let has_kind = self.shape != Shape::Other || self.other.is_some();
        require(has_kind, "weights", "this shape needs its kind; use `Weight::other`")?;
        require(!values.is_empty(), "weights", "there is no candidate bandwidth")?;
        for &value in values {
            let (valid, range) = kind.admits(value);
            require(valid, "weights", format!("{range}, not {value}"))?;
        }
        require(values.is_sorted_by(|a, b| a < b), "weights", "candidate bandwidths must ascend")?;
        let Bandwidth::Refined { step, .. } = self.bandwidth else { return Ok(()) };
        let whole = !kind.cuts_sample() || step == step.floor();
        let problem =
            format!("the finer step must be positive, and whole for a window, not {step}");
        require(step > 0.0 && step.is_finite() && whole, "weights", problem)
    }
}

/// A weight's kind, held without an allocation.
pub(crate) enum AnyKind<'a> {
    Time(time::Time),
    State(state::State),
    Borrowed(&'a dyn WeightKind),
}

impl Deref for AnyKind<'_> {
    type Target = dyn WeightKind;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Time(kind) => kind,
            Self::State(kind) => kind,
            Self::Borrowed(kind) => *kind,
        }
    }
}

/// A factor of the weights at one bandwidth.
pub(crate) struct Factor<'a> {
    pub kind: AnyKind<'a>,
    /// In periods, or in the state's own unit.
    pub width: f64,
}

/// What a weight depends on. The newest usable pair has lag 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// The newest pairs alike. The bandwidth is their number.
    Window,
    /// `K(lag / width)` (Bai, Peng, Shi & Yao 2025, equation 3).
    Time {
        /// `K`.
        kernel: Kernel,
        /// How the bandwidth gives the width.
        unit: TimeUnit,
    },
    /// `λ^lag`, where the bandwidth is `λ` (Oh & Patton 2024, equation 25).
    Exponential,
    /// `K((the pair's state - the origin's state) / width)` (Oh & Patton 2024, equation 5).
    State {
        /// The column of the state.
        column: usize,
        /// 0 is the state at the time of the pair's predictors.
        lag: usize,
        /// `K`.
        kernel: Kernel,
        /// How the bandwidth gives the width.
        unit: StateUnit,
    },
    /// A kind from outside this crate, by [`Weight::other`].
    Other,
    /// The weight of a prior that a regression's slopes are zero: ridge. The bandwidth times the
    /// sum of the squared slopes, each on its predictor over that predictor's weighted deviation,
    /// is added to the weighted mean of the squared errors.
    Penalty,
}
