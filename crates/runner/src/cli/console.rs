//! Tables go to standard output; progress and warnings go to standard error.

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once, PoisonError};
use std::time::{Duration, Instant};

/// How often progress is reported when standard error is not a terminal.
const LOG_INTERVAL: Duration = Duration::from_secs(15);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Prints a line of results. A reader that has gone away, such as `head`, is no reason to stop.
pub(crate) fn print(line: impl Display) {
    let _ = writeln!(io::stdout(), "{line}");
}

/// Prints a line about the run.
pub(crate) fn note(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub(crate) fn warn(line: impl Display) {
    note(format!("warning: {line}"));
}

/// Makes Ctrl-C and SIGTERM stop a run after the chunks in flight; a second one stops it at once.
pub(crate) fn catch_interrupts() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        // Without a handler the signal kills the process, which the chunk store survives too.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(1);
            }
            note("stopping after the chunks in flight; interrupt again to stop at once");
        });
    });
}

pub(crate) fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// A bar on a terminal, and now and then a line in a log, with the time left.
pub(crate) struct Meter {
    name: String,
    bar: ProgressBar,
    state: Mutex<Stretch>,
}

struct Stretch {
    work: f64,
    done: f64,
    began: Instant,
    logged: Instant,
}

impl Stretch {
    fn new(work: f64) -> Self {
        Self { work, done: 0.0, began: Instant::now(), logged: Instant::now() }
    }
}

impl Meter {
    pub fn new(name: &str) -> Self {
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}% {msg}");
        let bar = ProgressBar::new(1000)
            .with_prefix(name.to_owned())
            .with_finish(indicatif::ProgressFinish::AndClear);
        bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { name: name.into(), bar, state: Mutex::new(Stretch::new(0.0)) }
    }

    pub fn finish(&self) {
        self.bar.finish_and_clear();
    }
}

impl harness::Progress for Meter {
    fn begin(&self, work: f64) {
        *self.state.lock().unwrap_or_else(PoisonError::into_inner) = Stretch::new(work);
        self.bar.reset();
    }

    fn advance(&self, work: f64) {
        let state = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.done += work;
        let share = (state.done / state.work).min(1.0);
        let left = Duration::try_from_secs_f64(
            state.began.elapsed().as_secs_f64() * (1.0 - share) / share,
        );
        let left = || format!("{} left", HumanDuration(left.unwrap_or_default()));
        if io::stderr().is_terminal() {
            self.bar.set_message(left());
            self.bar.set_position((1000.0 * share) as u64);
        } else if state.logged.elapsed() > LOG_INTERVAL {
            state.logged = Instant::now();
            note(format!("{}: {:.0}% done, {}", self.name, 100.0 * share, left()));
        }
    }

    fn stopped(&self) -> bool {
        interrupted()
    }
}
