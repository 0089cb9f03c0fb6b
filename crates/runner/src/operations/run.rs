//! Running a job, with a folder or without.

use super::draws::keep_draws;
use super::output::{Fate, Output, Run};
use super::prepare::{fixes_counts, idle_count};
use super::report::redraw;
use super::request::{Counts, request, without_counts};
use super::runner::Runner;
use super::save::{fulfil, save};
use crate::error::{Error, Result};
use crate::experiment::MOST_REPLICATIONS;
use crate::folder::{self, Admission, Folder, Manifest, Stored};
use crate::job::Job;
use crate::report::Report;
use crate::words::counted;
use harness::{Engine, Outcome, Shard};
use std::path::{Path, PathBuf};

/// Without `--reps`, `--until-mcse` stops at this multiple of the experiment's replications.
const CAP_MULTIPLE: u64 = 100;

/// How to run a job into a folder.
#[derive(Clone, Debug, Default)]
pub struct RunOptions {
    /// The only part to compute; [`Runner::merge`] pools the parts.
    pub shard: Option<Shard>,
    /// Run each cell until its standard errors are below this, up to the overrides' `reps` or 100
    /// times the experiment's replications.
    pub until_mcse: Option<f64>,
    /// Each cell's replications, in place of the experiment's.
    pub counts: Option<Counts>,
    /// Also write each replication's values to `draws.csv`.
    pub keep_draws: bool,
    /// Another folder of results, whose finished chunks are taken instead of computed.
    pub reuse: Option<PathBuf>,
    /// Replace a result of another design or seed, or a larger one.
    pub force: bool,
    /// Put the published values below ours in the output's tables.
    pub printed: bool,
}

/// What a run would compute.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DryRun {
    /// The cells of the sweep.
    pub cells: usize,
    /// The replications asked for, summed over the cells.
    pub asked: u64,
    /// Those that the folder lacks.
    pub left: u64,
    /// Roughly the CPU seconds that they would take.
    pub seconds: f64,
}

impl RunOptions {
    /// Each cell's replications.
    fn asked(&self, job: &Job) -> Result<Vec<u64>> {
        let cells = job.experiment.sweep.cells();
        match &self.counts {
            Some(Counts(counts)) if counts.len() != cells => Err(Error::Input(format!(
                "--counts: there are {} for the {} of {}",
                counted(counts.len(), "count"),
                counted(cells, "cell"),
                job.name()
            ))),
            Some(Counts(counts)) => Ok(job.counts(counts)),
            None if self.until_mcse.is_some() => Ok(job.counts(&job.experiment.replications)),
            None => Ok(job.counts(&job.replications)),
        }
    }

    fn engine<'a>(&self, job: &'a Job, out: &Path) -> Engine<'a> {
        let store = |out: &Path| folder::store(&out.join(job.name()), &job.design);
        let engine =
            job.engine().with_store(store(out)).with_shard(self.shard.unwrap_or(Shard::WHOLE));
        engine.with_sources(self.reuse.as_deref().map(store).into_iter().collect())
    }
}

impl Runner {
    /// Computes a job in memory, and reads and writes no file. If it is cancelled, the output has
    /// the replications that were done and is not `complete`.
    ///
    /// # Errors
    ///
    /// If a process or a model fails with an error. A failed fit is counted instead.
    pub fn compute(&self, job: &Job) -> Result<Output> {
        job.session.start()?;
        self.pool.install(|| {
            let progress = self.watch.progress(job.name());
            let outcome = job.engine().with_progress(&progress).run(&job.replications)?;
            let (manifest, _) = fulfil(job, request(job, &outcome.counts, 1), &outcome);
            let report = Report::new(&job.experiment, &outcome.results, &manifest)?;
            let output = Output::of(&report, false, job.warnings.clone());
            Ok(Output { results: outcome.results, ..output })
        })
    }

    /// Finds out whether [`Runner::run`] would be refused, and writes nothing.
    ///
    /// # Errors
    ///
    /// If the folder holds another experiment, or a file of the user's under a name that is needed;
    /// or if the job has code, and the runner no leave to run it.
    pub fn admit(&self, job: &Job, out: &Path, options: &RunOptions) -> Result<()> {
        job.session.require_permit()?;
        folder::admit(&out.join(job.name()), job, &options.asked(job)?, options.force).map(drop)
    }

    /// Says what [`Runner::run`] would compute, from timing a little of it, and writes nothing.
    ///
    /// # Errors
    ///
    /// As [`Runner::run`].
    pub fn dry_run(&self, job: &Job, out: &Path, options: &RunOptions) -> Result<DryRun> {
        job.session.start()?;
        let asked = options.asked(job)?;
        let (left, seconds) =
            match folder::admit(&out.join(job.name()), job, &asked, options.force)? {
                Admission::Run(counts) => {
                    self.pool.install(|| options.engine(job, out).remaining(&counts))?
                }
                Admission::Keep => (0, 0.0),
            };
        Ok(DryRun { cells: asked.len(), asked: asked.iter().sum(), left, seconds })
    }

    /// Runs a job into its folder under `out`, computing only the chunks that the folder lacks.
    /// The job's own [warnings](Job::warnings) are not repeated.
    ///
    /// # Errors
    ///
    /// As [`Runner::admit`] and [`Runner::compute`], or if a file cannot be written. The earlier
    /// result then stays as it was.
    pub fn run(&self, job: &Job, out: &Path, options: &RunOptions) -> Result<Run> {
        job.session.start()?;
        self.pool.install(|| {
            let folder = Folder::open(out.join(job.name()), job.files(), &self.watch)?;
            let progress = self.watch.progress(job.name());
            let engine = options.engine(job, out).with_progress(&progress);
            let mut warnings = Vec::new();
            let computed = compute(&folder, job, &engine, options, &mut warnings)
                .map_err(|error| self.with_replay(error, job, &folder.path))?;
            // The layouts make room for the report.
            let engine = options.keep_draws.then_some(engine);
            let (mut run, counts) = match computed {
                Some((request, outcome)) => {
                    let stopped = self.watch.cancellation.is_cancelled() && !outcome.is_complete();
                    let counts = outcome.counts.clone();
                    (save(&folder, job, request, outcome, stopped, options.printed)?, counts)
                }
                None => (keep(&folder, job, options.printed)?, options.asked(job)?),
            };
            run.output.warnings.extend(warnings);
            if let Some(engine) = engine.filter(|_| !run.interrupted) {
                keep_draws(&engine, job, &counts, &folder)?;
            }
            Ok(run)
        })
    }
}

/// Computes what the folder lacks, and gives the request that it answers; nothing if it holds more.
fn compute(
    folder: &Folder,
    job: &Job,
    engine: &Engine,
    options: &RunOptions,
    warnings: &mut Vec<String>,
) -> Result<Option<(Manifest, Outcome)>> {
    let shards = options.shard.map_or(1, Shard::count);
    let admit = |counts: &[u64]| folder::admit(&folder.path, job, counts, options.force);
    let attempt = |mut request: Manifest, work: &dyn Fn() -> Result<Outcome, harness::RunError>| {
        folder.begin(&mut request)?;
        let first_try = !Manifest::read(&folder.path).is_ok_and(|own| own.design == job.design);
        match work().map_err(Error::from) {
            // A design that turns out to be faulty must not stand in the way of the mended one.
            Err(error @ Error::Input(_)) if first_try => folder.forget(&job.design).and(Err(error)),
            Err(error @ Error::Stopped { replication, .. }) => {
                request.stopped = Some(replication);
                folder.begin(&mut request).and(Err(error))
            }
            outcome => Ok((request, outcome?)),
        }
    };

    let mut asked = options.asked(job)?;
    let mut reached = None;
    if let Some(target) = options.until_mcse {
        admit(&asked)?;
        warnings.extend(idle_count(job).filter(|_| !job.counted));
        let multiple = if job.counted { 1 } else { CAP_MULTIPLE };
        let caps: Vec<_> =
            asked.iter().map(|count| (count * multiple).min(MOST_REPLICATIONS as u64)).collect();
        let command = format!("{} --until-mcse {target}", without_counts(&job.command));
        let request = Manifest::new(job, command, &asked, shards);
        let (request, outcome) = attempt(request, &|| engine.run_until(target, &caps))?;
        warnings.extend(capped(&outcome, target));
        asked.clone_from(&outcome.counts);
        reached = Some((request.with_counts(&asked), outcome));
    }
    Ok(match (admit(&asked)?, reached) {
        (_, Some(reached)) if !reached.1.is_complete() => Some(reached),
        (Admission::Run(counts), Some(reached)) if counts == asked => Some(reached),
        (Admission::Run(counts), _) => {
            Some(attempt(request(job, &counts, shards), &|| engine.run(&counts))?)
        }
        (Admission::Keep, _) => None,
    })
}

/// Keeps the stored result, which is larger than the one asked for, and judges and draws it as the
/// job would.
pub(super) fn keep(folder: &Folder, job: &Job, printed: bool) -> Result<Run> {
    let mut stored = Stored::open(&folder.path, &job.experiment.vocabulary)?;
    let counts = stored.manifest.counts();
    let note = format!(
        "{} holds a larger result ({}, up to {} replications), which is kept; --force replaces it",
        folder.path.display(),
        counted(counts.len(), "cell"),
        counts.iter().max().unwrap_or(&0)
    );
    stored.manifest.restyled.clone_from(&job.experiment.restyled);
    Ok(Run {
        output: redraw(folder, stored, Some(job.experiment.source.clone()), printed)?,
        fate: Fate::Kept,
        folder: folder.path.clone(),
        notes: vec![note],
        asked: counts.iter().sum(),
        done: counts.iter().sum(),
        computed: 0,
        of_origins: fixes_counts(job),
        interrupted: false,
    })
}

/// The warning for cells that reached their cap before the target.
fn capped(outcome: &Outcome, target: f64) -> Option<String> {
    let cells = outcome.results.cells.iter();
    let mut short: Vec<_> = cells.filter(|record| record.estimate.mcse >= Some(target)).collect();
    short.dedup_by_key(|record| &record.levels);
    let first = outcome.results.describe(short.first().filter(|_| outcome.is_complete())?);
    Some(format!(
        "{} reached the cap with a standard error of {target} or more, first {first}; --reps raises the cap",
        counted(short.len(), "cell")
    ))
}
