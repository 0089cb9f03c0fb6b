//! `runner verify`.

use super::console;
use super::flags::Machine;
use crate::error::{Error, Result};
use crate::folder;
use crate::operations::Verification;
use crate::words::counted;
use harness::table::text::{self, wrap};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Result folders, or folders of them [default: results]
    #[arg(value_name = "RESULT")]
    results: Vec<PathBuf>,
    /// Show the tables, with the published values below ours
    #[arg(long)]
    printed: bool,
    /// Also fail on what is partial, edited, unmatched or inconclusive, on a known difference with
    /// no record, and if nothing is compared
    #[arg(long)]
    strict: bool,
    /// Print every verdict as JSON
    #[arg(long, conflicts_with = "printed")]
    json: bool,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    let runner = Machine::default().runner()?;
    let mut all = Vec::new();
    for path in folder::find_begun(&args.results)? {
        let verification = runner.verify(&path, args.printed)?;
        if !args.json {
            print(&verification);
        }
        all.push(verification);
    }
    if args.json {
        console::print(format!("{:#}", Verification::to_json(&all)));
    } else if all.len() > 1 && all.iter().any(Verification::has_verdicts) {
        console::print("In all, with each printed value and each statement counted once:");
        Verification::totals(&all).iter().for_each(|line| console::print(format!("  {line}")));
    }
    conclude(&all, args.strict)
}

fn print(verification: &Verification) {
    let Verification { result, headlines, findings, tables, .. } = verification;
    tables.iter().for_each(|table| console::print(text::write(table)));
    let mut headlines = headlines.iter();
    let first = headlines.next().map_or("nothing published to compare with.", String::as_str);
    console::print(format!("{}: {first}", result.display()));
    headlines.for_each(|line| console::print(format!("  {line}")));
    for finding in findings {
        console::print(format!("  - {}", wrap(finding, 110).replace('\n', "\n    ")));
    }
}

fn conclude(all: &[Verification], strict: bool) -> Result<()> {
    let named = all.iter().filter(|own| !own.reservations.is_empty());
    let mut reservations: Vec<_> = named
        .map(|own| format!("{}: {}", own.result.display(), own.reservations.join("; ")))
        .collect();
    if !all.iter().any(Verification::has_verdicts) {
        reservations.push("nothing was compared".into());
    }
    for line in &reservations {
        console::warn(if strict {
            line.clone()
        } else {
            format!("{line} (--strict fails on this)")
        });
    }
    match all.iter().map(|own| own.unexplained).sum() {
        0 if strict && !reservations.is_empty() => {
            Err(Error::Failed("not everything could be verified".into()))
        }
        0_usize => Ok(()),
        count => Err(Error::Failed(format!(
            "{} not listed as known, or not as recorded",
            counted(count, "difference")
        ))),
    }
}
