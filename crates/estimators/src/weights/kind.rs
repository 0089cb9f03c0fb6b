//! What a kind of weight must say about itself.

use crate::{Failure, FitError, Kernel, Known, Refusal, Shareable};
use numerics::simd;
use std::sync::Arc;

/// A weight below `exp(-100)` times the greatest is zero, which keeps products from underflowing.
pub(crate) const LEAST_EXPONENT: f64 = -100.0;

/// A weight as a function of a pair's distance, in time or in a state, and of a width.
///
/// A kind may give its weights as exponents, as factors, or both. Exponents cannot all underflow,
/// since they are measured from their greatest. [`Weight::other`](crate::Weight::other) takes a
/// kind from outside this crate, which usually needs only [`multiply`](Self::multiply).
pub trait WeightKind: Shareable {
    /// Whether it takes this bandwidth, and which it takes.
    fn admits(&self, bandwidth: f64) -> (bool, &'static str) {
        (bandwidth > 0.0, "a bandwidth must be positive")
    }

    /// Refuses a bandwidth at which it is no weight on so many pairs.
    fn check_on(&self, _bandwidth: f64, _pairs: usize) -> Result<(), Refusal> {
        Ok(())
    }

    /// The bandwidth, and the width, at which all pairs weigh the same.
    fn flat(&self) -> f64 {
        f64::INFINITY
    }

    /// What a bandwidth comes to on so many pairs.
    fn width(&self, bandwidth: f64, _pairs: usize) -> f64 {
        bandwidth
    }

    /// A multiple of the width that is measured once, on the first sample.
    fn unit(&self, _first: &Known) -> Result<f64, Failure> {
        Ok(1.0)
    }

    /// The column and lag of the state in which distances are taken, or `None` for time.
    fn state(&self) -> Option<(usize, usize)> {
        None
    }

    /// The kernel, if the weight is nothing but a kernel of the lag over the width.
    fn kernel_in_time(&self) -> Option<Kernel> {
        None
    }

    /// Whether the bandwidth is a number of pairs, before which the sample is forgotten.
    fn cuts_sample(&self) -> bool {
        false
    }

    /// Whether the bandwidth is a penalty on the slopes.
    fn is_penalty(&self) -> bool {
        false
    }

    /// The number of lags beyond which the weight is zero. A state could make up for a small weight
    /// in time, so `with_state` only an exact zero counts.
    fn support(&self, _width: f64, _with_state: bool) -> f64 {
        f64::INFINITY
    }

    /// An equal weight that keeps what it works out from origin to origin, if that would pay. Each
    /// [plan](crate::Plan) takes one, so that the memory is freed with it.
    fn remembering(&self) -> Option<Arc<dyn WeightKind>> {
        None
    }

    /// Adds the logarithm of each pair's weight.
    fn add_exponents(&self, _at: &Distances, _exponents: &mut [f64]) {}

    /// Multiplies by each pair's weight, which must be finite and 0 or more.
    fn multiply(&self, _at: &Distances, _weights: &mut [f64]) -> Result<(), FitError> {
        Ok(())
    }
}

/// Where a weight is wanted.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Distances<'a> {
    /// Each pair's time or state less that of the point that the fit is local to.
    pub values: &'a [f64],
    /// What the bandwidth comes to, in the unit of the values.
    pub width: f64,
    /// The number of usable pairs, of which these are the newest.
    pub pairs: usize,
}

impl Distances<'_> {
    /// [`WeightKind::add_exponents`] of a kernel: only the Gaussian one has any.
    pub fn add_exponents(&self, kernel: Kernel, exponents: &mut [f64]) {
        if kernel == Kernel::Gaussian {
            let inverse = 1.0 / self.width;
            self.update(exponents, |exponent, x| exponent - 0.5 * (x * inverse) * (x * inverse));
        }
    }

    /// [`WeightKind::multiply`] of a kernel: the others are factors.
    pub fn multiply(&self, kernel: Kernel, weights: &mut [f64]) -> Result<(), FitError> {
        if kernel != Kernel::Gaussian {
            self.update(weights, |weight, x| weight * kernel.weight(x / self.width));
        }
        Ok(())
    }

    /// Replaces each number by a function of it and of its pair's distance.
    #[inline(always)]
    pub fn update(&self, numbers: &mut [f64], new: impl Fn(f64, f64) -> f64) {
        simd::dispatch(
            #[inline(always)]
            || numbers.iter_mut().zip(self.values).for_each(|(own, &x)| *own = new(*own, x)),
        );
    }
}
