//! Arithmetic that is written once, for one problem and for several in lanes.

use crate::Lanes;
use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

/// An `f64`, or [`Lanes`] of them. A lane gets the bits that an `f64` would.
pub trait Number:
    Copy
    + Debug
    + Default
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + AddAssign
{
    /// The number of problems.
    const LANES: usize;

    /// Each problem's value.
    fn lanes(&self) -> &[f64];

    /// Each problem's value, to be changed.
    fn lanes_mut(&mut self) -> &mut [f64];

    /// `then` where `self < bound`, and `otherwise` elsewhere, NaN included.
    fn if_less(self, bound: Self, then: Self, otherwise: Self) -> Self;

    /// Applies `f` to each problem's value.
    #[inline(always)]
    fn each(mut self, f: impl Fn(f64) -> f64) -> Self {
        for value in self.lanes_mut() {
            *value = f(*value);
        }
        self
    }

    /// As [`Lanes::exp_moderate`].
    fn exp_moderate(self) -> Self;
}

impl Number for f64 {
    const LANES: usize = 1;

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        std::slice::from_ref(self)
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }

    #[inline(always)]
    fn if_less(self, bound: Self, then: Self, otherwise: Self) -> Self {
        if self < bound { then } else { otherwise }
    }

    #[inline(always)]
    fn exp_moderate(self) -> Self {
        Lanes([self]).exp_moderate().0[0]
    }
}

impl<const N: usize> Number for Lanes<N> {
    const LANES: usize = N;

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        &self.0
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }

    #[inline(always)]
    fn if_less(self, bound: Self, then: Self, otherwise: Self) -> Self {
        Lanes::if_less(self, bound, then, otherwise)
    }

    #[inline(always)]
    fn exp_moderate(self) -> Self {
        Lanes::exp_moderate(self)
    }
}
