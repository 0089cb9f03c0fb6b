//! Pooling shards.

use super::output::Run;
use super::request::request;
use super::run::keep;
use super::runner::Runner;
use super::save::save;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, Vocabulary};
use crate::folder::{self, Admission, Folder, Manifest};
use crate::job::Job;
use crate::words::quote_path;
use harness::{Engine, Outcome};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const MOST_NAMED: usize = 5;

/// What pooling gave.
#[non_exhaustive]
pub struct Merge {
    /// The pooled result.
    pub run: Run,
    /// If it is partial: what is missing, and last the command that computes it.
    pub gaps: Option<String>,
}

/// A shard's folder, and what was last asked of it.
struct Shard {
    path: PathBuf,
    experiment: Experiment,
    request: Manifest,
}

impl Runner {
    /// Pools the chunks of shards, in any order and each once, into a result under `out`. With
    /// `force` it replaces a result of another design, or a larger one.
    ///
    /// # Errors
    ///
    /// If the shards are of different experiments or revisions, or as [`Runner::run`].
    pub fn merge(&self, shards: &[PathBuf], out: &Path, force: bool) -> Result<Merge> {
        self.pool.install(|| {
            let mut warnings = Vec::new();
            let shards = read(shards, self.vocabulary(), &mut warnings)?;
            let size = |shard: &&Shard| {
                let replications: u64 = shard.request.counts().iter().sum();
                (
                    shard.experiment.sweep.cells(),
                    replications,
                    shard.request.shards,
                    shard.path.clone(),
                )
            };
            let lead = shards.iter().max_by_key(size);
            let lead =
                lead.ok_or_else(|| Error::Input("none of the folders holds a result".into()))?;
            let job = self.job_of(&lead.request, &lead.path)?;
            refuse_unlike(&shards, lead, &job)?;

            let folder = Folder::open(out.join(job.name()), job.files(), &self.watch)?;
            let Admission::Run(counts) =
                folder::admit(&folder.path, &job, &job.replications, force)?
            else {
                return Ok(Merge { run: keep(&folder, &job, false)?, gaps: None });
            };
            let mut request = request(&job, &counts, lead.request.shards);
            let mut stores = Vec::new();
            for shard in &shards {
                let store = folder::store(&shard.path, &job.design);
                if store.path().exists() {
                    request.pool_with(&shard.request);
                    stores.push(store);
                }
            }
            let store = folder.begin(&mut request)?;
            store.absorb(&stores).map_err(|error| Error::writing(store.path(), error))?;
            let engine = job.engine().with_store(store);
            let outcome = engine.collect(&counts)?;
            let gaps = (!outcome.is_complete()).then(|| {
                let flag = |name: &str, path: &Path| format!(" --{name} {}", quote_path(path));
                let data: String = self.data.iter().map(|folder| flag("data", folder)).collect();
                let force = if force { " --force" } else { "" };
                format!(
                    "{}\nThis computes just what is missing:\n  {}{data}{}{force}",
                    gaps(&job, &engine, &outcome, request.shards),
                    request.command,
                    flag("out", out)
                )
            });
            if gaps.is_none() {
                request.shards = 1;
            }
            let mut run = save(&folder, &job, request, outcome, gaps.is_some(), false)?;
            run.interrupted = false;
            run.output.warnings.extend(warnings);
            Ok(Merge { run, gaps })
        })
    }
}

fn read(
    paths: &[PathBuf],
    vocabulary: &Vocabulary,
    warnings: &mut Vec<String>,
) -> Result<Vec<Shard>> {
    let mut shards = Vec::new();
    for path in paths {
        let inner = folder::inside(path);
        let path = if let [only] = &inner[..] { only } else { path };
        match folder::latest_request(path) {
            Ok(request) => {
                shards.push(Shard {
                    path: path.clone(),
                    experiment: request.experiment(path, vocabulary)?,
                    request,
                });
            }
            // A shard that never started is a gap like any other.
            Err(error) if paths.len() > 1 && !path.join(folder::MANIFEST).exists() => {
                warnings.push(error.to_string());
            }
            Err(error) => return Err(error),
        }
    }
    Ok(shards)
}

/// Refuses shards whose chunks are not those of the job that the leading one asks for.
fn refuse_unlike(shards: &[Shard], lead: &Shard, job: &Job) -> Result<()> {
    let sweep = &job.experiment.sweep;
    let cells: HashSet<_> = (0..sweep.cells()).map(|cell| sweep.identify(cell)).collect();
    for Shard { path, experiment, request } in shards {
        let theirs = &experiment.sweep;
        let own = (0..theirs.cells()).find(|&cell| !cells.contains(&theirs.identify(cell)));
        let how = match own {
            _ if request.design != job.design => request.differences(path, job),
            Some(cell) => format!("only it has the cell {}", theirs.describe(cell)),
            None => continue,
        };
        let with = if *path == lead.path {
            String::new()
        } else {
            format!(" with {}", lead.path.display())
        };
        return Err(Error::in_file(path, format!("it cannot be pooled{with}: {how}")));
    }
    Ok(())
}

/// Names what is missing.
fn gaps(job: &Job, engine: &Engine, outcome: &Outcome, shards: u64) -> String {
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
    if shards > 1 {
        let missing: Vec<_> = engine
            .shards_missing(outcome, shards)
            .iter()
            .map(|shard| format!("--shard {shard}/{shards}"))
            .collect();
        message += &format!("\nThey belong to {}.", missing.join(", "));
    }
    message
}
