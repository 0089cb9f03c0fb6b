//! What a [`Runner`] does. Each operation returns its results and warnings, and prints nothing.

mod check;
mod code;
mod draws;
mod merge;
mod output;
mod prepare;
mod record;
mod replay;
mod report;
mod request;
mod run;
mod runner;
mod save;
mod schema;
mod simulate;
mod stage;
mod verify;

pub use check::{Check, Status, TOLERANCE};
pub use merge::Merge;
pub use output::{Fate, Output, Run};
pub use record::Recording;
pub use replay::Replay;
pub use request::Counts;
pub use run::{DryRun, RunOptions};
pub use runner::{Runner, RunnerBuilder};
pub use simulate::Paths;
pub(crate) use stage::{Stage, Staged};
pub use verify::Verification;
