//! `runner report`.

use super::console;
use super::flags::Machine;
use crate::error::{Error, Result};
use crate::folder;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Result folders, or folders of them [default: results]
    #[arg(value_name = "RESULT")]
    results: Vec<PathBuf>,
    /// Take tables, figures, labels and published values from this experiment [default: the result's
    /// own experiment file, if it is still there]
    #[arg(long, value_name = "NAME|FILE")]
    from: Option<PathBuf>,
    /// Show the published values below ours
    #[arg(long)]
    printed: bool,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    let runner = Machine::default().runner()?;
    let from = args.from.as_ref().map(|name| runner.open(name)).transpose()?;
    let mut parents = BTreeSet::new();
    for path in folder::find(&args.results)? {
        console::show(&runner.report(&path, from.clone(), args.printed)?);
        let whole = path.canonicalize().map_err(|error| Error::in_file(&path, error))?;
        parents.extend(whole.parent().map(Path::to_owned));
    }
    parents.iter().try_for_each(|out| runner.index(out).map(drop))
}
