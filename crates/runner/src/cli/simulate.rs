//! `runner simulate`.

use super::console;
use super::flags::{Changes, Code, Machine};
use crate::error::Result;
use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(mut_arg("reps", |flag| flag.help("Paths to write for each cell [default: 1]")))]
pub(super) struct Args {
    /// A built-in's name, or an experiment file with a [dgp] table
    #[arg(value_name = "NAME|FILE")]
    experiment: PathBuf,
    /// One cell, as in T=200,h=5 [default: every cell]
    #[arg(long, value_name = "AXIS=LEVEL", num_args = 1..)]
    cell: Vec<String>,
    /// The first replication to write
    #[arg(long, value_name = "N", default_value_t = 0)]
    rep: u32,
    /// Also write the periods after the sample whose forecasts the study scores
    #[arg(long)]
    scored: bool,
    /// The CSV file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    code: Code,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    let runner =
        Machine { code: args.code.clone(), ..Machine::default() }.builder().threads(1).build()?;
    let source = runner.open(&args.experiment)?;
    let paths = runner.simulate(source, &args.changes.overrides(), &args.cell, args.rep)?;
    let paths = if args.scored { paths.with_scored_periods()? } else { paths };
    paths.warnings.iter().for_each(console::warn);
    match &args.out {
        Some(file) => paths.save(file),
        None => paths.write(&mut Pipe, "standard output".as_ref()),
    }
}

/// Standard output. Once its reader has gone, as `head` does, the work is over.
struct Pipe;

impl Pipe {
    fn end_if_closed<T>(result: io::Result<T>) -> io::Result<T> {
        if result.as_ref().is_err_and(|error| error.kind() == ErrorKind::BrokenPipe) {
            std::process::exit(0);
        }
        result
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Self::end_if_closed(io::stdout().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Self::end_if_closed(io::stdout().flush())
    }
}
