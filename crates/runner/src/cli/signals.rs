//! Ctrl-C and its kin.

use super::console;
use crate::observer::Cancellation;

/// Makes Ctrl-C and SIGTERM stop a run after the chunks in flight; a second one stops it at once.
pub(super) fn catch(cancellation: Cancellation) {
    // Without a handler the signal kills the process, which the chunk store survives too.
    let _ = ctrlc::set_handler(move || {
        if cancellation.is_cancelled() {
            std::process::exit(1);
        }
        cancellation.cancel();
        console::note("stopping after the chunks in flight; interrupt again to stop at once");
    });
}
