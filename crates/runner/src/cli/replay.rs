//! `runner replay`.

use crate::cli::console;
use crate::error::{Error, Result, suggest};
use crate::folder::{self, Files};
use crate::job::{Job, Machine};
use harness::{Level, Sheet, Sweep, tidy};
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
    args.machine.start()?;
    let manifest =
        folder::Manifest::read(&args.result).or_else(|_| folder::latest_request(&args.result))?;
    let job = Job::new(manifest.experiment(&args.result)?, &args.machine)?;
    if job.design != manifest.design {
        return Err(Error::in_file(
            &args.result,
            format!(
                "it was made under other conditions: {}",
                manifest.differences(&args.result, &job)
            ),
        ));
    }
    let cell = find_cell(&job.experiment.sweep, &args.cell)?;
    let (engine, count) = (job.engine(), manifest.counts()[cell]);
    if count == 0 {
        return Err(Error::in_file(
            &args.result,
            "this cell has no replications or origins to replay",
        ));
    }
    if args.rep >= count {
        return Err(Error::Input(format!(
            "--rep {}: the cell has {count} replications, numbered from 0",
            args.rep
        )));
    }
    let layout = &engine.layouts()[cell];
    let offset = args.rep % layout.chunk;
    let draws = engine.draws(cell, args.rep - offset..args.rep + 1)?;
    let mut values = Sheet::new("values", ["method", "quantity", "value"]);
    for (index, draw) in layout.draws.iter().enumerate() {
        values.rows.push(vec![
            draw.method.clone(),
            draw.quantity.clone(),
            tidy::number(draws.column(index)[offset as usize]),
        ]);
    }
    let mut sheets = job.study.replay(cell, args.rep)?;
    sheets.push(values);
    manifest.notes.iter().for_each(console::note);
    let Some(out) = &args.out else {
        sheets.iter().for_each(|sheet| {
            console::print(format!(
                "# {}\n{}",
                sheet.name,
                String::from_utf8_lossy(&sheet.to_csv())
            ))
        });
        return Ok(());
    };
    if out.join(folder::MANIFEST).exists() {
        return Err(Error::in_file(
            out,
            "this is a result, whose files could be overwritten; choose another --out",
        ));
    }
    std::fs::create_dir_all(out).map_err(|error| Error::writing(out, error))?;
    folder::replace(
        out,
        &sheets
            .iter()
            .map(|sheet| (format!("{}.csv", sheet.name), sheet.to_csv()))
            .collect::<Files>(),
    )
}

/// The one cell that has the levels given.
pub(super) fn find_cell(sweep: &Sweep, settings: &[String]) -> Result<usize> {
    let fault = |problem: String| Error::Input(format!("--cell: {problem}"));
    // A comma starts a new setting only if one follows, since a level may hold commas itself.
    let mut pairs: Vec<(String, String)> = Vec::new();
    for part in settings.iter().flat_map(|setting| setting.split(',')) {
        match (part.split_once('='), pairs.last_mut()) {
            (Some((axis, level)), _) => pairs.push((axis.trim().into(), level.into())),
            (None, Some((_, level))) => *level += &format!(",{part}"),
            (None, None) => {
                return Err(fault(format!("write AXIS=LEVEL, as in {}", sweep.describe(0))));
            }
        }
    }
    let mut cells: Vec<_> = (0..sweep.cells()).collect();
    for (name, level) in &pairs {
        let names = || sweep.axes().iter().map(|axis| axis.name.as_str());
        let axis = names().position(|own| own == name).ok_or_else(|| {
            fault(format!("there is no axis `{name}`; {}", suggest(name, names())))
        })?;
        let levels: Vec<_> = sweep.axes()[axis].levels.iter().map(ToString::to_string).collect();
        let wanted = Level::canonical(level.trim());
        cells.retain(|&cell| Level::canonical(&sweep.levels(cell)[axis].to_string()) == wanted);
        if cells.is_empty() {
            return Err(fault(format!(
                "no cell has {name}={level}; {}",
                suggest(level, levels.iter().map(String::as_str))
            )));
        }
    }
    match cells[..] {
        [cell] => Ok(cell),
        _ => Err(fault(format!(
            "{} cells match; name one, as in --cell {}",
            cells.len(),
            crate::words::quote(&sweep.describe(cells[0]))
        ))),
    }
}
