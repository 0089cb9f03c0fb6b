//! Ctrl-C and its kin.

use super::console;
use crate::observer::Cancellation;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// The signals to catch. One that the process was started to ignore, as by `nohup`, stays ignored.
fn signals() -> Vec<i32> {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mut signals = vec![SIGINT, SIGTERM];
    // Where the system does not say what is ignored, a hangup is left as it is.
    if let Some(ignored) = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        #[cfg(unix)]
        signals.push(signal_hook::consts::SIGHUP);
        signals.retain(|signal| ignored >> (signal - 1) & 1 == 0);
    }
    signals
}

/// Makes Ctrl-C, SIGTERM and a hangup stop a run after the chunks in flight; a second one stops it
/// at once.
pub(super) fn catch(cancellation: Cancellation) {
    let caught = Arc::new(AtomicBool::new(false));
    for signal in signals() {
        // Without a handler the signal kills the process, which the chunk store survives too.
        let _ = flag::register_conditional_shutdown(signal, 1, caught.clone())
            .and_then(|_| flag::register(signal, caught.clone()));
    }
    // A handler may do next to nothing, so a thread does the rest.
    std::thread::spawn(move || {
        while !caught.load(std::sync::atomic::Ordering::Relaxed) {
            std::thread::sleep(Duration::from_millis(20));
        }
        cancellation.cancel();
        console::note("stopping after the chunks in flight; interrupt again to stop at once");
    });
}
