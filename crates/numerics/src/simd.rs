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

/// Runs `kernel` compiled for the widest instructions that this CPU has.
///
/// Only inlined code is compiled that way: mark the closure, and what it calls in its inner
/// loops, `#[inline(always)]`.
#[inline]
pub fn dispatch<R>(kernel: impl FnOnce() -> R) -> R {
    let arch = if is_enabled() { pulp::Arch::new() } else { pulp::Arch::Scalar };
    arch.dispatch(kernel)
}

/// Call this in a loop whose body already works on [`crate::Lanes`]. It emits no instruction.
///
/// Left alone, the compiler may vectorize such a loop across its iterations instead of across the
/// lanes, and spend more time gathering numbers than computing with them.
#[inline(always)]
pub fn across_lanes() {
    std::hint::black_box(());
}
