//! Flags that several commands have.

pub(super) mod nodes;
pub(super) mod reading;

use super::console::{self, Meter};
use crate::catalog::Catalog;
use crate::error::Result;
use crate::experiment::{MOST_REPLICATIONS, Overrides};
use crate::operations::{Runner, RunnerBuilder};
use std::path::PathBuf;
use std::sync::OnceLock;

/// What the process's command line can name, as `main_with` sets it.
pub(super) static CATALOG: OnceLock<Catalog> = OnceLock::new();

/// Flags that change an experiment.
#[derive(clap::Args)]
pub(super) struct Changes {
    /// Replications for every cell
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=MOST_REPLICATIONS as u64))]
    reps: Option<u64>,
    /// Seed of the random streams
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Set a dotted key to a TOML value, as in dgp.burn_in=0 or 'sweep.T=[100, 200]'
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Use the experiment's [full] settings: the paper's counts, where the default is smaller
    #[arg(long)]
    full: bool,
}

impl Changes {
    pub fn overrides(&self) -> Overrides {
        Overrides { reps: self.reps, seed: self.seed, set: self.set.clone(), full: self.full }
    }
}

/// Flags that say how to compute, and on which no value depends.
#[derive(Clone, Debug, Default, clap::Args)]
pub(super) struct Machine {
    /// Threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// Use no vector instructions beyond the baseline; the results are the same
    #[arg(long)]
    pub no_simd: bool,
    /// A folder in which to look for data files; may be given more than once
    #[arg(long, value_name = "DIR")]
    pub data: Vec<PathBuf>,
    #[command(flatten)]
    pub code: Code,
}

/// Flags about users' own functions.
#[derive(Clone, Debug, Default, clap::Args)]
pub(super) struct Code {
    /// Run the Python or R files that the experiment names; they can do whatever you can
    #[arg(long)]
    allow_code: bool,
    /// The Python that runs them [default: python3 on the path]
    #[arg(long, value_name = "PROGRAM")]
    python: Option<PathBuf>,
    /// The Rscript that runs them [default: Rscript on the path]
    #[arg(long, value_name = "PROGRAM")]
    rscript: Option<PathBuf>,
}

impl Machine {
    /// The settings of a runner that shows its progress.
    pub fn builder(&self) -> RunnerBuilder {
        for folder in self.data.iter().filter(|folder| !folder.is_dir()) {
            console::warn(format!("--data {}: there is no such folder", folder.display()));
        }
        let threads = self.threads.unwrap_or(0).into();
        let Code { allow_code, python, rscript } = &self.code;
        let builder = python.iter().fold(Runner::builder(), RunnerBuilder::python);
        (rscript.iter().fold(builder, RunnerBuilder::rscript))
            .allow_code(*allow_code)
            .catalog(CATALOG.get().cloned().unwrap_or_default())
            .threads(threads)
            .simd(!self.no_simd)
            .data(&self.data)
            .observer(Meter::default())
    }

    pub fn runner(&self) -> Result<Runner> {
        self.builder().build()
    }
}
