//! Fixed-width vectors whose lanes never mix.

use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

/// The number of lanes in a [`Batch`]. It is the same on every CPU.
pub const WIDTH: usize = 8;

/// One value for each of [`WIDTH`] independent problems.
pub type Batch = Lanes<WIDTH>;

/// `N` numbers with element-wise arithmetic.
///
/// Each lane sees exactly the operations that scalar code would apply, so code written over
/// `Lanes<N>` gives a lane the same bits for any `N` and any instruction set. The alignment keeps
/// vector loads and stores from straddling a cache line; fewer than eight lanes are padded.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(64))]
pub struct Lanes<const N: usize>(pub [f64; N]);

impl<const N: usize> Lanes<N> {
    /// Zero in every lane.
    pub const ZERO: Self = Self([0.0; N]);

    /// `value` in every lane.
    #[inline(always)]
    pub const fn splat(value: f64) -> Self {
        Self([value; N])
    }

    /// Applies `f` to each lane.
    #[inline(always)]
    pub fn map(mut self, f: impl Fn(f64) -> f64) -> Self {
        for lane in 0..N {
            self.0[lane] = f(self.0[lane]);
        }
        self
    }

    /// Applies `f` to each pair of lanes.
    #[inline(always)]
    pub fn zip(mut self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..N {
            self.0[lane] = f(self.0[lane], other.0[lane]);
        }
        self
    }

    /// `then` in the lanes where `self < bound`, and `otherwise` in the rest, NaN included.
    #[inline(always)]
    pub fn if_less(self, bound: Self, then: Self, mut otherwise: Self) -> Self {
        for lane in 0..N {
            let less = self.0[lane] < bound.0[lane];
            otherwise.0[lane] = if less { then.0[lane] } else { otherwise.0[lane] };
        }
        otherwise
    }

    /// The absolute value of each lane.
    #[inline(always)]
    pub fn abs(self) -> Self {
        self.map(f64::abs)
    }

    /// The square root of each lane.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.map(f64::sqrt)
    }

    /// The sum of the lanes, taken in order.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.iter().sum()
    }
}

impl<const N: usize> Default for Lanes<N> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<const N: usize> From<f64> for Lanes<N> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::splat(value)
    }
}

impl<const N: usize> Neg for Lanes<N> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.map(|x| -x)
    }
}

macro_rules! element_wise {
    ($($trait:ident $method:ident $assign_trait:ident $assign:ident),*) => {$(
        impl<const N: usize, T: Into<Lanes<N>>> $trait<T> for Lanes<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                self.zip(other.into(), f64::$method)
            }
        }

        impl<const N: usize, T: Into<Lanes<N>>> $assign_trait<T> for Lanes<N> {
            #[inline(always)]
            fn $assign(&mut self, other: T) {
                *self = self.$method(other);
            }
        }
    )*};
}

element_wise!(
    Add add AddAssign add_assign,
    Sub sub SubAssign sub_assign,
    Mul mul MulAssign mul_assign,
    Div div DivAssign div_assign
);
