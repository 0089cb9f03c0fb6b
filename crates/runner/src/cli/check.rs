//! `runner check`.

use super::console;
use super::flags::Machine;
use crate::error::{Error, Result};
use crate::folder;
use crate::operations::{Check, Status};
use crate::words::counted;
use std::path::PathBuf;

const MOST_NAMED: usize = 10;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Result folders, or folders of them [default: results]
    #[arg(value_name = "RESULT")]
    results: Vec<PathBuf>,
    /// Compute everything again, even where that is slow
    #[arg(long)]
    full: bool,
    /// Also fail on a result that is skipped or partial, or lacks a table or a figure
    #[arg(long)]
    strict: bool,
    /// Print the outcome as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    machine: Machine,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    let runner = args.machine.runner()?;
    let mut checks = Vec::new();
    for path in folder::find_begun(&args.results)? {
        let check = runner.check(&path, args.full)?;
        if !args.json {
            print(&check);
        }
        checks.push(check);
    }
    if args.json {
        console::print(format!("{:#}", serde_json::json!({ "results": checks })));
    }
    let differing = checks.iter().filter(|check| check.status == Status::Differs).count();
    let short = checks.iter().filter(|check| !check.is_whole()).count();
    let shortfall = format!(
        "{short} of {} skipped, partial or short of files",
        counted(checks.len(), "result")
    );
    if short > 0 && (differing > 0 || !args.strict) {
        console::warn(format!("{shortfall}; --strict fails on that"));
    }
    match differing {
        0 if short > 0 && args.strict => Err(Error::Failed(shortfall)),
        0 => Ok(()),
        _ => Err(Error::Failed(format!(
            "{} did not come out the same",
            counted(differing, "result")
        ))),
    }
}

fn print(check: &Check) {
    let status = match check.status {
        Status::Same if check.partial => "partial, same",
        Status::Same => "same",
        Status::Differs => "differs",
        Status::Skipped => "skipped",
    };
    console::print(format!("{}: {status} ({})", check.result, check.extent));
    let more = check.differences.len().saturating_sub(MOST_NAMED);
    let lines = check.differences.iter().take(MOST_NAMED).cloned();
    let lines = lines.chain((more > 0).then(|| format!("and {more} more")));
    let missing = check
        .missing
        .iter()
        .map(|file| format!("{file} is missing; `runner report` draws it again"));
    for line in lines.chain(missing).chain(check.remarks.iter().cloned()) {
        console::print(format!("  {line}"));
    }
}
