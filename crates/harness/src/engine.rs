//! Running a study: load the chunks that the store has, compute the rest, and summarize.

mod draws;
mod ledger;
mod outcome;
mod probe;
mod run;
mod setting;
mod tasks;

pub use outcome::{Outcome, Progress, RunError};
pub use probe::Probe;
pub use setting::Engine;
