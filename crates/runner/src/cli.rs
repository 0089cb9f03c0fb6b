//! The command line.

mod check;
mod compare;
mod console;
mod flags;
mod inspect;
mod list;
mod merge;
mod new;
mod record;
mod replay;
mod report;
mod run;
mod signals;
mod simulate;
mod submit;
mod summary;
mod verify;

use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::experiment;
use clap::{CommandFactory, Parser, Subcommand};
use std::process::ExitCode;

/// Carries out the process's command line, and gives its exit status.
pub fn main() -> ExitCode {
    main_with(Catalog::default())
}

/// The same, for a program that adds kinds of its own. Call it once in a process.
pub fn main_with(catalog: Catalog) -> ExitCode {
    let catalog = flags::CATALOG.get_or_init(|| catalog);
    match Cli::parse().execute(catalog).and_then(|()| console::printed()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::error(&error);
            ExitCode::from(match error {
                Error::Failed(_) | Error::Stopped { .. } => 1,
                Error::Input(_) | Error::MissingData(_) => 2,
            })
        }
    }
}

/// Regenerates the tables of forecasting papers, says whether they agree with what was printed, and
/// runs the same methods on new designs and on data.
#[derive(Parser)]
#[command(
    name = "runner",
    version,
    after_help = "Exit status: 0 fine; 1 a difference was found or the run failed; 2 bad input."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// List the built-in experiments
    List,
    /// Print a built-in experiment's file, to copy and edit
    Show {
        /// A name from `runner list`
        name: String,
    },
    /// Write a commented experiment file to start from
    New(new::Args),
    /// Run experiments, print their tables and write their results
    Run(run::Args),
    /// Compare stored results with the published values
    Verify(verify::Args),
    /// Record the values that a result has for its known differences, which `verify` then holds it to
    Record(record::Args),
    /// Compute stored results again and compare
    Check(check::Args),
    /// Draw tables, figures and web pages again, without computing
    Report(report::Args),
    /// Show one replication: its data, choices and losses
    Replay(replay::Args),
    /// Pool the results of shards
    Merge(merge::Args),
    /// Hand an experiment to Slurm as a job array and a merge job
    Submit(submit::Args),
    /// Write the paths of an experiment's process as CSV
    Simulate(simulate::Args),
    /// Test which of the forecasts in a file is better
    Compare(compare::Args),
    /// Show how a data file is read: its header, dates, gaps and columns
    Inspect(inspect::Args),
    /// Print the JSON Schema of experiment files, for an editor
    Schema,
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Cli {
    fn execute(self, catalog: &Catalog) -> Result<()> {
        match self.command {
            Command::List => list::execute(),
            Command::Show { name } => {
                experiment::built_in(&name).map(|text| console::print(text.trim_end()))
            }
            Command::New(args) => new::execute(&args),
            Command::Run(args) => run::execute(&args),
            Command::Verify(args) => verify::execute(&args),
            Command::Record(args) => record::execute(&args),
            Command::Check(args) => check::execute(&args),
            Command::Report(args) => report::execute(&args),
            Command::Replay(args) => replay::execute(&args),
            Command::Merge(args) => merge::execute(&args),
            Command::Submit(args) => submit::execute(&args),
            Command::Simulate(args) => simulate::execute(&args),
            Command::Compare(args) => compare::execute(&args),
            Command::Inspect(args) => inspect::execute(&args),
            Command::Schema => {
                console::print(format!("{:#}", catalog.schema()));
                Ok(())
            }
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "runner", &mut script);
                console::print(String::from_utf8_lossy(&script));
                Ok(())
            }
        }
    }
}
