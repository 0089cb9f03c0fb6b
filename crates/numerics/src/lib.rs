//! Vector kernels, special functions and small solves that give the same bits on every CPU.
//!
//! Nothing here fuses a multiplication with an addition or lets the CPU choose the order of a
//! sum, so turning vector instructions off changes the speed and nothing else.
//!
//! ```
//! use numerics::{Lanes, simd};
//!
//! let x = Lanes([1.0, 2.0, 3.0, 4.0]);
//! let square = || simd::dispatch(|| x * x + 1.0);
//! assert_eq!(square(), Lanes([2.0, 5.0, 10.0, 17.0]));
//! assert_eq!(square(), simd::without(square));
//! ```

pub mod chacha;
pub mod convolution;
mod elementary;
mod lanes;
pub mod normals;
mod number;
pub mod polynomial;
pub mod simd;
pub mod solve;
pub mod special;
pub mod square;
pub mod transpose;
pub mod weighted_sums;

pub use lanes::{Batch, Lanes, WIDTH};
pub use number::Number;
