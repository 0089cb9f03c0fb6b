//! Following work while it is done, and stopping it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Follows the work of a [`Runner`](crate::Runner). Its methods are called from any thread.
///
/// Work is measured in rough CPU seconds. Results and warnings do not pass through here: they are
/// returned.
pub trait Observer: Send + Sync {
    /// This much work on an experiment lies ahead. A run to a precision begins once for each round.
    fn begin(&self, _experiment: &str, _work: f64) {}
    /// This much more is done.
    fn advance(&self, _work: f64) {}
    /// The work has ended, finished or not.
    fn end(&self) {}
    /// Something that cannot wait until then, such as that another run has the folder.
    fn note(&self, _line: &str) {}
}

impl Observer for () {}

/// Stops a [`Runner`](crate::Runner) after the chunks in flight. Its clones share one state.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Stops the work at hand, and any that is started before [`Cancellation::reset`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets work be done again.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether work is to stop.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// An observer and a cancellation.
#[derive(Clone)]
pub(crate) struct Watch {
    pub observer: Arc<dyn Observer>,
    pub cancellation: Cancellation,
}

impl Watch {
    /// Follows the engine through one experiment, until it is dropped.
    pub fn progress<'a>(&'a self, experiment: &'a str) -> impl harness::Progress {
        Following { watch: self, experiment }
    }
}

struct Following<'a> {
    watch: &'a Watch,
    experiment: &'a str,
}

impl harness::Progress for Following<'_> {
    fn begin(&self, work: f64) {
        self.watch.observer.begin(self.experiment, work);
    }

    fn advance(&self, work: f64) {
        self.watch.observer.advance(work);
    }

    fn stopped(&self) -> bool {
        self.watch.cancellation.is_cancelled()
    }
}

impl Drop for Following<'_> {
    fn drop(&mut self) {
        self.watch.observer.end();
    }
}
