//! Regenerates the tables of forecasting papers, and runs their methods on new designs and data.
//!
//! A [`Runner`] turns an experiment's [`Source`] into a [`Job`], and computes it in memory or into
//! a folder. The program `runner` is a thin layer over the same functions, in [`cli`].
//!
//! ```
//! use runner::{Overrides, Runner, Source};
//!
//! let experiment = r#"
//!     name = "windows"
//!     study = "forecast"
//!     replications = 200
//!     dgp = { kind = "ar", size = 60, coefficients = [0.5] }
//!     forecast = { target = "y", benchmark = "all", model = { kind = "ar", order = 1 } }
//!     method = [{ name = "all" }, { name = "last", weights = { kind = "window", length = 10 } }]
//! "#;
//! let runner = Runner::new()?;
//! let job = runner.prepare(Source::text(experiment, "windows.toml")?, &Overrides::default())?;
//! let output = runner.compute(&job)?;
//! let mut ratios = output.results.cells.iter().filter(|row| row.statistic == "loss_ratio");
//! assert!(ratios.any(|row| row.method == "last" && row.estimate.value > 1.0));
//! # Ok::<(), runner::Error>(())
//! ```

mod catalog;
pub mod cli;
mod data;
mod document;
mod error;
mod experiment;
mod folder;
mod job;
mod observer;
mod operations;
mod parts;
mod report;
mod revisions;
mod scoring;
mod studies;
mod verdict;
mod words;

pub use catalog::{Catalog, ModelKind, ProcessKind, Setting, StudyKind};
pub use document::Key;
pub use error::{Error, Result};
pub use experiment::{Overrides, Source};
pub use job::Job;
pub use observer::{Cancellation, Observer};
pub use operations::{
    Check, Counts, DryRun, Fate, Merge, Output, Paths, Recording, Replay, Run, RunOptions, Runner,
    RunnerBuilder, Status, TOLERANCE, Verification,
};
pub use {dgp, estimators, harness};
