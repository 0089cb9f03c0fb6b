//! Regenerates the tables of forecasting papers, and runs their methods on new designs and data.

mod commands;
mod comparison;
mod console;
mod data;
mod dataset;
mod error;
mod experiment;
mod folder;
mod formula;
mod job;
mod methods;
mod postprocess;
mod processes;
mod report;
mod studies;
mod text;
mod verdict;

use clap::Parser;
use std::process::ExitCode;

fn main() -> ExitCode {
    match commands::Cli::parse().execute() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::note(format!("error: {error}"));
            ExitCode::from(error.status())
        }
    }
}
