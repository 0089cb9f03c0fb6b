//! Tables go to standard output; progress and warnings go to standard error.

use crate::error::{Error, Result};
use crate::observer::Observer;
use crate::operations::{Fate, Output, Run};
use harness::table::text;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// How often progress is reported when standard error is not a terminal.
const LOG_INTERVAL: Duration = Duration::from_secs(15);

/// How often it is reported to another program.
const JSON_INTERVAL: Duration = Duration::from_millis(250);

/// Whether another program reads standard error, as the Python package does. Each message is then a
/// record separator and a line of JSON, which tells it from whatever a user's function prints.
static IN_JSON: LazyLock<bool> =
    LazyLock::new(|| std::env::var_os("RUNNER_MESSAGES").is_some_and(|form| form == "json"));

/// The first failure to write to standard output.
static UNPRINTED: OnceLock<io::Error> = OnceLock::new();

/// Prints a line of results. A failure is no reason to leave the work undone, and waits for [`printed`].
pub(super) fn print(line: impl Display) {
    // A reader may go away, as `head` does.
    if let Some(error) =
        writeln!(io::stdout(), "{line}").err().filter(|error| error.kind() != ErrorKind::BrokenPipe)
    {
        UNPRINTED.get_or_init(|| error);
    }
}

/// Fails if something that was to be printed is lost.
pub(super) fn printed() -> Result<()> {
    UNPRINTED.get().map_or(Ok(()), |error| Err(Error::writing("standard output".as_ref(), error)))
}

fn say(kind: &str, heading: &str, text: impl Display) {
    let line = match *IN_JSON {
        true => {
            format!("\u{1e}{}\n", serde_json::json!({ "kind": kind, "text": text.to_string() }))
        }
        false => format!("{heading}{text}\n"),
    };
    let _ = io::stderr().write_all(line.as_bytes());
}

/// Prints a line about the run.
pub(super) fn note(line: impl Display) {
    say("note", "", line);
}

pub(super) fn warn(line: impl Display) {
    say("warning", "warning: ", line);
}

pub(super) fn error(error: &Error) {
    say("error", "error: ", error);
}

/// Prints the tables, the verdict in a line, and the warnings.
pub(super) fn show(output: &Output) {
    output.tables.iter().for_each(|table| print(text::write(table)));
    output.verdicts.iter().for_each(|line| print(format!("{}: {line}", output.name)));
    output.warnings.iter().for_each(warn);
}

/// Prints a run's result if its folder has it, and what became of the folder.
pub(super) fn show_run(run: &Run) {
    match run.fate {
        Fate::Written | Fate::Kept => show(&run.output),
        Fate::Withheld => {
            run.output.warnings.iter().for_each(warn);
            note(format!(
                "{}: the new chunks are stored, and the earlier result stays until they are complete",
                run.folder.display()
            ));
        }
    }
    run.notes.iter().for_each(|line| say("notice", "", line));
    if *IN_JSON {
        say("result", "", run.folder.display());
    }
}

/// A bar on a terminal, and now and then a line in a log, with the time left.
#[derive(Default)]
pub(super) struct Meter(Mutex<Option<Stretch>>);

struct Stretch {
    bar: ProgressBar,
    work: f64,
    done: f64,
    began: Instant,
    logged: Instant,
}

impl Observer for Meter {
    fn begin(&self, experiment: &str, work: f64) {
        self.end();
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}% {msg}");
        let bar = ProgressBar::new(1000)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_prefix(experiment.to_owned())
            .with_finish(indicatif::ProgressFinish::AndClear);
        let stretch =
            Stretch { bar, work, done: 0.0, began: Instant::now(), logged: Instant::now() };
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(stretch);
    }

    fn advance(&self, work: f64) {
        let Some(state) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner) else {
            return;
        };
        state.done += work;
        let share = (state.done / state.work).min(1.0);
        let left = Duration::try_from_secs_f64(
            state.began.elapsed().as_secs_f64() * (1.0 - share) / share,
        );
        let left = || format!("{} left", HumanDuration(left.unwrap_or_default()));
        if io::stderr().is_terminal() {
            state.bar.set_message(left());
            state.bar.set_position((1000.0 * share) as u64);
        } else if state.logged.elapsed() > if *IN_JSON { JSON_INTERVAL } else { LOG_INTERVAL } {
            state.logged = Instant::now();
            say(
                "progress",
                "",
                format!("{}: {:.0}% done, {}", state.bar.prefix(), 100.0 * share, left()),
            );
        }
    }

    fn end(&self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }

    fn note(&self, line: &str) {
        say("notice", "", line);
    }
}
