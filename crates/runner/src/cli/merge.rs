//! `runner merge`.

use crate::cli::console;
use crate::error::{Error, Result};
use crate::folder::{self, Admission, Folder, Manifest};
use crate::job::{Job, Machine};
use crate::report::write_index;
use crate::words::quote_path;
use harness::{Engine, Outcome};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const MOST_NAMED: usize = 5;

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
    args.machine.start()?;
    let mut parts = Vec::new();
    for path in &args.results {
        let inner = folder::inside(path);
        let path = if let [only] = &inner[..] { only } else { path };
        match folder::latest_request(path) {
            Ok(request) => parts.push((path.clone(), request.experiment(path)?, request)),
            // A shard that never started is a gap like any other.
            Err(error) if args.results.len() > 1 && !path.join(folder::MANIFEST).exists() => {
                console::warn(error)
            }
            Err(error) => return Err(error),
        }
    }
    parts.sort_by_key(|(path, experiment, request)| {
        (
            experiment.sweep.cells(),
            request.counts().iter().sum::<u64>(),
            request.shards,
            path.clone(),
        )
    });
    let (lead, experiment, request) =
        parts.pop().ok_or_else(|| Error::Input("none of the folders holds a result".into()))?;
    let job = Job::new(experiment, &args.machine)?;
    let sweep = &job.experiment.sweep;
    let cells: HashSet<_> = (0..sweep.cells()).map(|cell| sweep.identify(cell)).collect();
    let mut stores = Vec::new();
    for (path, theirs, manifest) in parts
        .iter()
        .map(|(path, experiment, request)| (path, &experiment.sweep, request))
        .chain([(&lead, sweep, &request)])
    {
        let unlike = |how: String| {
            Err(Error::in_file(path, format!("it cannot be pooled with {}: {how}", lead.display())))
        };
        if manifest.design != job.design {
            return unlike(manifest.differences(path, &job));
        }
        if let Some(cell) =
            (0..theirs.cells()).find(|&cell| !cells.contains(&theirs.identify(cell)))
        {
            return unlike(format!("only it has the cell {}", theirs.describe(cell)));
        }
        stores.push(folder::store(path, &job.design));
    }

    let folder = Folder::open(args.out.join(&job.experiment.name))?;
    let Admission::Run(counts) = folder::admit(&folder.path, &job, request.counts(), args.force)?
    else {
        console::note(format!(
            "{} holds a larger result, which is kept; --force replaces it",
            folder.path.display()
        ));
        return Ok(());
    };
    let store = folder.begin(&Manifest::new(&job, &counts, request.shards))?;
    store.absorb(&stores).map_err(|error| Error::writing(store.path(), error))?;
    let engine = job.engine().with_store(store);
    let outcome = engine.collect(&counts)?;
    let complete = outcome.is_complete();
    super::run::save(
        &folder,
        &job,
        &outcome,
        if complete { 1 } else { request.shards },
        !complete,
        false,
    )?;
    write_index(&args.out)?;
    if complete {
        Ok(())
    } else {
        Err(Error::Failed(gaps(&job, &engine, &outcome, request.shards, args)))
    }
}

/// Names what is missing, and the command that computes it.
fn gaps(job: &Job, engine: &Engine, outcome: &Outcome, shards: u64, args: &Args) -> String {
    let lacking: Vec<_> =
        outcome.missing.iter().enumerate().filter(|(_, gaps)| !gaps.is_empty()).collect();
    let mut message = format!(
        "the pooled result is partial: {} of {} replications over all cells are done",
        outcome.done(),
        outcome.counts.iter().sum::<u64>()
    );
    for &(cell, gaps) in lacking.iter().take(MOST_NAMED) {
        let runs: Vec<_> = gaps
            .iter()
            .take(MOST_NAMED)
            .map(|gap| format!("{}-{}", gap.start, gap.end - 1))
            .collect();
        let more = if gaps.len() > MOST_NAMED { " and more" } else { "" };
        message += &format!(
            "\n  cell {} lacks replications {}{more}",
            job.experiment.sweep.describe(cell),
            runs.join(", ")
        );
    }
    if lacking.len() > MOST_NAMED {
        message += &format!("\n  and so do {} more cells", lacking.len() - MOST_NAMED);
    }
    let flag = |name: &str, path: &Path| format!(" --{name} {}", quote_path(path));
    let command = job.experiment.source.command.clone()
        + &args.machine.data.iter().map(|folder| flag("data", folder)).collect::<String>();
    let command = command + &flag("out", &args.out) + if args.force { " --force" } else { "" };
    if shards > 1 {
        let missing: Vec<_> = engine
            .shards_missing(outcome, shards)
            .iter()
            .map(|shard| format!("--shard {shard}/{shards}"))
            .collect();
        message += &format!("\nThey belong to {}.", missing.join(", "));
    }
    format!("{message}\nThis computes just what is missing:\n  {command}")
}
