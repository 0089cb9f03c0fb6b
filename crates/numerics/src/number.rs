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

    /// Applies [`Lanes::exp_moderate`] to up to 32 numbers in all, as one vector.
    #[inline(always)]
    fn exp_moderate_each<const N: usize>(values: &mut [Self; N]) {
        let mut all = Lanes::<32>::ZERO;
        for (index, value) in values.iter().enumerate() {
            all.0[index * Self::LANES..][..Self::LANES].copy_from_slice(value.lanes());
        }
        let all = all.exp_moderate();
        for (index, value) in values.iter_mut().enumerate() {
            value.lanes_mut().copy_from_slice(&all.0[index * Self::LANES..][..Self::LANES]);
        }
    }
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
}
