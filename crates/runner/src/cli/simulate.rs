//! `runner simulate`.

use super::replay::find_cell;
use crate::cli::console;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, Overrides, Source};
use crate::parts::processes::Simulated;
use harness::tidy;
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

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
    /// The CSV file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    let experiment = Experiment::new(Source::open(&args.experiment)?, &args.overrides)?;
    let cells = match args.cell.is_empty() {
        true => (0..experiment.sweep.cells()).collect(),
        false => vec![find_cell(&experiment.sweep, &args.cell)?],
    };
    let header = header(&experiment, &cells)?;
    let name = args.out.as_deref().unwrap_or(Path::new("standard output"));
    let out: Box<dyn Write> = match &args.out {
        Some(path) if path.is_dir() => {
            return Err(Error::in_file(
                path,
                "this is a folder; --out names the CSV file to write",
            ));
        }
        Some(path) if holds_something_else(path) => {
            return Err(Error::in_file(
                path,
                "this file holds something other than simulated paths; remove it, or name another",
            ));
        }
        Some(path) => {
            Box::new(std::fs::File::create(path).map_err(|error| Error::writing(path, error))?)
        }
        None => Box::new(Pipe),
    };
    let failed = |error: io::Error| Error::writing(name, error);
    let mut writer = tidy::Writer::new(out);
    writer.row(&header).map_err(failed)?;
    for cell in cells {
        let source = process(&experiment, cell)?;
        let levels: Vec<_> =
            experiment.sweep.levels(cell).iter().map(ToString::to_string).collect();
        for replication in
            (0..args.overrides.reps.unwrap_or(1)).map(|count| count + u64::from(args.rep))
        {
            let path = source
                .path(experiment.seed, replication, source.size)
                .map_err(|error| experiment.in_cell(cell, error))?;
            for t in 0..source.size {
                let place = [replication.to_string(), (t + 1).to_string()];
                let values = path.iter().map(|series| tidy::number(series[t]));
                writer.row(levels.iter().cloned().chain(place).chain(values)).map_err(failed)?;
            }
        }
    }
    writer.finish().map(drop).map_err(failed)
}

/// Whether to write there would destroy anything but the output of an earlier `simulate`.
fn holds_something_else(path: &Path) -> bool {
    let mut start = Vec::new();
    if path.is_file() {
        // A file that cannot be read fails when it is written.
        let _ =
            std::fs::File::open(path).and_then(|file| file.take(1 << 16).read_to_end(&mut start));
    }
    String::from_utf8_lossy(&start).lines().next().is_some_and(|header| !header.contains("rep,t,"))
}

fn process(experiment: &Experiment, cell: usize) -> Result<Simulated> {
    experiment.read_cell(cell, |design| match design.get("dgp") {
        Some(table) => Simulated::read(table, 0),
        None => Err(design.error("there is no [dgp] table, so there is nothing to simulate")),
    })
}

/// Checks every cell's process before anything is written, and names the columns.
fn header(experiment: &Experiment, cells: &[usize]) -> Result<Vec<String>> {
    let series = process(experiment, cells[0])?.process.series();
    let mut warnings = std::collections::BTreeSet::new();
    for &cell in cells {
        let source = process(experiment, cell)?;
        if source.process.series() != series {
            return Err(Error::Input(format!(
                "the cells have different series; name one, as in --cell {}",
                crate::words::quote(&experiment.sweep.describe(cell))
            )));
        }
        warnings.extend(source.warnings);
    }
    warnings.iter().for_each(console::warn);
    let own: Vec<_> = ["rep".into(), "t".into()].into_iter().chain(series).collect();
    let axes = experiment.axes.iter().map(|axis| match own.contains(axis) {
        true => format!("sweep.{axis}"),
        false => axis.clone(),
    });
    Ok(axes.chain(own.iter().cloned()).collect())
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
