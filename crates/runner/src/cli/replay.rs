//! `runner replay`.

use super::console;
use super::flags::Machine;
use crate::error::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A result folder
    #[arg(value_name = "RESULT")]
    result: PathBuf,
    /// The cell, as in T=200,h=5; an axis with one level can be left out
    #[arg(long, value_name = "AXIS=LEVEL", num_args = 1..)]
    cell: Vec<String>,
    /// The replication, or on data the origin, from 0
    #[arg(long, value_name = "N")]
    rep: u64,
    /// Write each table to a CSV file in this folder instead of printing it
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    machine: Machine,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    let replay = args.machine.runner()?.replay(&args.result, &args.cell, args.rep)?;
    replay.notes.iter().for_each(console::note);
    if let Some(out) = &args.out {
        return replay.save(out);
    }
    for sheet in &replay.sheets {
        console::print(format!("# {}\n{}", sheet.name, String::from_utf8_lossy(&sheet.to_csv())));
    }
    Ok(())
}
