//! The run-time choice of vector instructions.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

static ENABLED: AtomicBool = AtomicBool::new(true);

thread_local! {
    static SUSPENDED: Cell<bool> = const { Cell::new(false) };
}

/// Allows or forbids, for the whole process, instructions beyond the target's baseline.
pub fn set_enabled(enabled: bool) {
    ENABLED.store(enabled, Ordering::Relaxed);
}

/// Runs `work` with [`dispatch`] held to the baseline instructions on this thread.
pub fn without<R>(work: impl FnOnce() -> R) -> R {
    let before = SUSPENDED.replace(true);
    let result = work();
    SUSPENDED.set(before);
    result
}

/// Whether [`dispatch`] may go beyond the baseline instructions on this thread.
#[inline]
pub fn is_enabled() -> bool {
    ENABLED.load(Ordering::Relaxed) && !SUSPENDED.get()
}

/// AVX-512, if this CPU has it and vectors are enabled.
#[cfg(target_arch = "x86_64")]
#[inline]
pub(crate) fn avx512() -> Option<pulp::x86::V4> {
    pulp::x86::V4::try_new().filter(|_| is_enabled())
}

/// Whether [`dispatch`] has 32 registers of eight lanes, in which a kernel can keep more in flight.
#[inline]
pub fn has_many_registers() -> bool {
    #[cfg(target_arch = "x86_64")]
    return avx512().is_some();
    #[cfg(not(target_arch = "x86_64"))]
    false
}

/// Runs `kernel` compiled for the widest instructions that this CPU has.
///
/// Only inlined code is compiled that way: mark the closure, and what it calls in its inner
/// loops, `#[inline(always)]`.
#[inline]
pub fn dispatch<R>(kernel: impl FnOnce() -> R) -> R {
    let arch = if is_enabled() { pulp::Arch::new() } else { pulp::Arch::Scalar };
    arch.dispatch(kernel)
}

/// Whether no value is infinite or NaN.
///
/// ```
/// use numerics::simd::all_finite;
///
/// assert!(all_finite(&[f64::MIN, -0.0, f64::MAX]));
/// assert!(!all_finite(&[1.0, f64::NEG_INFINITY]) && !all_finite(&[-f64::NAN]));
/// ```
pub fn all_finite(values: &[f64]) -> bool {
    const SIGNLESS: u64 = u64::MAX >> 1;
    let most = dispatch(
        #[inline(always)]
        || values.iter().fold(0, |most, value| (value.to_bits() & SIGNLESS).max(most)),
    );
    most < f64::INFINITY.to_bits()
}

/// Call this in a loop whose body already works on [`crate::Lanes`]. It emits no instruction.
///
/// Left alone, the compiler may vectorize such a loop across its iterations instead of across the
/// lanes, and spend more time gathering numbers than computing with them.
#[inline(always)]
pub fn across_lanes() {
    std::hint::black_box(());
}
