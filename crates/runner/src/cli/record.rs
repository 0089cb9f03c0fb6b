//! `runner record`.

use super::console;
use super::flags::Machine;
use crate::error::Result;
use crate::operations::Recording;
use crate::words::counted;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The result whose values to record
    #[arg(value_name = "RESULT")]
    result: PathBuf,
    /// The experiment file that lists the known differences [default: the result's own]
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    let runner = Machine::default().runner()?;
    let from = args.from.as_ref().map(|name| runner.open(name)).transpose()?;
    let Recording { file, values, moved, warnings } = runner.record(&args.result, from)?;
    warnings.iter().for_each(console::warn);
    if moved > 0 {
        let moved = counted(moved, "known difference");
        console::warn(format!("{moved} had moved; see that each `known` still says what is true"));
    }
    console::print(match file {
        Some(file) => format!("recorded {} in {}", counted(values, "value"), file.display()),
        None => "nothing is listed as known, so there is nothing to record".into(),
    });
    Ok(())
}
