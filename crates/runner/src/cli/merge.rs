//! `runner merge`.

use super::console;
use super::flags::Machine;
use crate::error::{Error, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The shards' result folders, in any order
    #[arg(value_name = "RESULT", required = true)]
    results: Vec<PathBuf>,
    /// The folder in which the pooled result gets its folder
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    /// Replace a result of another design or seed, or a larger one
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    machine: Machine,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    let runner = args.machine.runner()?;
    let merge = runner.merge(&args.results, &args.out, args.force)?;
    console::show_run(&merge.run);
    runner.index(&args.out)?;
    merge.gaps.map_or(Ok(()), |gaps| Err(Error::Failed(gaps)))
}
