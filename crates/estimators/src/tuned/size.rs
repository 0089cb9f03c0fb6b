//! The layout of a regression's sums, and loops over them that the compiler unrolls at the usual sizes.

use numerics::Number;
use std::ops::Range;

/// The number of sums of a regression on `size` columns: each one's product with itself, with the
/// later ones and with the target, in that order.
pub(super) const fn products(size: usize) -> usize {
    size * (size + 3) / 2
}

/// The place among them of the product of columns `i <= j`. The target is column `size`.
#[inline(always)]
pub(super) const fn place(size: usize, i: usize, j: usize) -> usize {
    i * (2 * size + 1 - i) / 2 + j
}

/// The greatest size that [`sized`] makes known to the compiler.
pub(super) const USUAL: usize = 5;

/// The working memory that a kernel gets.
pub(super) const fn room(size: usize) -> usize {
    products(size) + 2 * size + 2
}

/// The number of a regression's columns, and whether the compiler knows it.
///
/// The compiler unrolls an inner loop only if its length does not depend on the outer one. So at a
/// known size, the loops here run in full and skip what they do not need.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub count: usize,
    pub is_known: bool,
}

impl Size {
    /// Call this in a loop over the sums. It is [`across_lanes`](numerics::simd::across_lanes) if the
    /// loop is not unrolled.
    #[inline(always)]
    pub fn pace(self) {
        if !self.is_known {
            numerics::simd::across_lanes();
        }
    }

    /// Calls `each` with the numbers in a `range` of columns.
    #[inline(always)]
    pub fn each(self, range: Range<usize>, mut each: impl FnMut(usize)) {
        if self.is_known {
            for index in 0..self.count + 1 {
                if range.start <= index && index < range.end {
                    each(index);
                }
            }
        } else {
            for index in range {
                self.pace();
                each(index);
            }
        }
    }

    /// Adds a multiple of some values to as many sums, which are at most a row.
    #[inline(always)]
    pub fn add_multiple<T: Number>(self, sums: &mut [T], values: &[T], factor: T) {
        let values = &values[..sums.len()];
        self.each(
            0..sums.len(),
            #[inline(always)]
            |index| sums[index] += values[index] * factor,
        );
    }
}

/// Runs a kernel with [`room`] for a regression on so many columns. The usual sizes are known to the
/// compiler, which then keeps the room in registers; the rest use `spare`.
macro_rules! sized {
    ($count:expr, $spare:expr, |$size:ident, $room:ident| $kernel:expr) => {
        sized!($count, $spare, |$size, $room| $kernel, 1 2 3 4 5)
    };
    ($count:expr, $spare:expr, |$size:ident, $room:ident| $kernel:expr, $($usual:literal)*) => {
        match $count {
            $($usual => numerics::simd::dispatch(
                #[inline(always)]
                || {
                    let $size = super::size::Size { count: $usual, is_known: true };
                    let $room = &mut [Default::default(); super::size::room($usual)][..];
                    $kernel
                },
            ),)*
            count => numerics::simd::dispatch(
                #[inline(always)]
                || {
                    $spare.resize(super::size::room(count), Default::default());
                    let ($size, $room) = (super::size::Size { count, is_known: false }, &mut $spare[..]);
                    $kernel
                },
            ),
        }
    };
}
pub(super) use sized;
