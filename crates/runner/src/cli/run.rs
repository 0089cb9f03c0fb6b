//! `runner run`.

use crate::cli::console::{self, Meter};
use crate::error::{Error, Result};
use crate::experiment::{BUILT_INS, Experiment, Overrides, Source};
use crate::folder::{self, Admission, Folder, Manifest, Stored};
use crate::job::{Job, Machine};
use crate::report::{Report, write_index};
use crate::words::counted;
use harness::{Engine, Outcome, Shard, tidy};
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// Without `--reps`, `--until-mcse` stops at this multiple of the experiment's replications.
const CAP_MULTIPLE: u64 = 100;

#[derive(Default, clap::Args)]
pub(crate) struct Args {
    /// Built-in experiments, experiment files or results [default: every built-in that needs no data]
    #[arg(value_name = "NAME|FILE")]
    pub experiments: Vec<PathBuf>,
    /// The folder in which each experiment gets a folder of results
    #[arg(long, value_name = "DIR", default_value = "results")]
    pub out: PathBuf,
    #[command(flatten)]
    pub overrides: Overrides,
    #[command(flatten)]
    pub machine: Machine,
    /// Compute only part I of N, with I from 0; `runner merge` pools the parts
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Run each cell until its standard errors are below X, up to --reps or 100 times the experiment's replications
    #[arg(long, value_name = "X", conflicts_with = "shard", value_parser = positive)]
    pub until_mcse: Option<f64>,
    /// Say what would be computed and about how long it would take
    #[arg(long)]
    pub dry_run: bool,
    /// Also write each replication's values to draws.csv
    #[arg(long)]
    pub keep_draws: bool,
    /// Take finished chunks from the results in another --out folder instead of computing them
    #[arg(long, value_name = "DIR", hide = true)]
    pub reuse: Option<PathBuf>,
    /// Replace a result of another design or seed, or a larger one
    #[arg(long)]
    pub force: bool,
    /// Show the published values below ours
    #[arg(long)]
    pub printed: bool,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|x: &f64| *x > 0.0 && x.is_finite())
        .ok_or("expected a positive number")
}

pub(super) fn execute(args: &Args) -> Result<()> {
    args.machine.start()?;
    let jobs = jobs(args)?;
    for (index, job) in jobs.iter().enumerate() {
        let name = &job.experiment.name;
        if jobs[..index].iter().any(|other| other.experiment.name == *name) {
            return Err(Error::Input(format!(
                "two of the experiments have the name `{name}`, and would share a folder; rename one"
            )));
        }
        // Nothing runs if any of them would be refused.
        folder::admit(
            &args.out.join(name),
            job,
            job.engine().counts(&job.experiment.replications),
            args.force,
        )?;
    }
    if args.dry_run {
        return jobs.iter().try_for_each(|job| dry_run(job, args));
    }
    jobs.iter().try_for_each(|job| run(job, args))?;
    write_index(&args.out)
}

fn jobs(args: &Args) -> Result<Vec<Job>> {
    let job = |mut source: Source| {
        source.command.extend(args.until_mcse.map(|target| format!(" --until-mcse {target}")));
        let job = Job::new(Experiment::new(source, &args.overrides)?, &args.machine)?;
        for axis in job.experiment.idle_axes() {
            console::warn(format!(
                "{}: nothing uses the axis `{axis}`, so its cells are alike; write \"${axis}\" where it should act",
                job.experiment.name
            ));
        }
        let asks_count = args.overrides.reps.is_some() || args.until_mcse.is_some();
        if asks_count && job.experiment.root().get("data").is_some() && fixes_counts(&job.engine())
        {
            console::warn(format!(
                "{}: the data fix how much there is to compute, so --reps and --until-mcse change nothing; `data.from` and `data.to` shorten the sample",
                job.experiment.name
            ));
        }
        Ok(job)
    };
    if !args.experiments.is_empty() {
        return args.experiments.iter().map(|name| job(Source::open(name)?)).collect();
    }
    let sources =
        BUILT_INS.iter().map(|(name, _)| Source::built_in(name)).collect::<Result<Vec<_>>>()?;
    let jobs: Vec<_> = sources
        .into_iter()
        .filter(|source| source.root.get("data").is_none())
        .map(|source| (source.root.place.clone(), job(source)))
        .collect();
    // A key that is set for all built-ins may belong to only some.
    let some_fit = !args.overrides.set.is_empty() && jobs.iter().any(|(_, job)| job.is_ok());
    let fitting = jobs.into_iter().filter(|(name, job)| match job {
        Err(error) if some_fit => {
            console::warn(format!("{name} is left out: {error}"));
            false
        }
        _ => true,
    });
    fitting.map(|(_, job)| job).collect()
}

fn engine<'a>(job: &'a Job, args: &Args) -> Engine<'a> {
    let store = |out: &Path| folder::store(&out.join(&job.experiment.name), &job.design);
    let engine =
        job.engine().with_store(store(&args.out)).with_shard(args.shard.unwrap_or(Shard::WHOLE));
    engine.with_sources(args.reuse.as_deref().map(store).into_iter().collect())
}

/// Whether every cell has its own count, as a backtest has its origins.
fn fixes_counts(engine: &Engine) -> bool {
    engine.layouts().iter().all(|layout| layout.fixed_count.is_some())
}

fn dry_run(job: &Job, args: &Args) -> Result<()> {
    let (name, engine) = (&job.experiment.name, engine(job, args));
    let asked = engine.counts(&job.experiment.replications);
    let total: u64 = asked.iter().sum();
    let (left, seconds) = match folder::admit(&args.out.join(name), job, asked, args.force)? {
        Admission::Run(counts) => engine.remaining(&counts)?,
        Admission::Keep => (0, 0.0),
    };
    let threads = rayon::current_num_threads();
    let time = indicatif::HumanDuration(
        Duration::try_from_secs_f64(seconds / threads as f64)
            .unwrap_or(Duration::MAX)
            .max(Duration::from_secs(1)),
    );
    let open = if args.until_mcse.is_some() { "; --until-mcse may need more or fewer" } else { "" };
    let (cells, threads) =
        (counted(job.experiment.sweep.cells(), "cell"), counted(threads, "thread"));
    console::print(format!(
        "{name}: {cells} with {total} replications in all; {left} to compute, in {seconds:.1} CPU seconds: about {time} on {threads}{open}"
    ));
    Ok(())
}

/// Runs one job into its folder, and prints the result.
pub(crate) fn run(job: &Job, args: &Args) -> Result<()> {
    console::catch_interrupts();
    let (name, began) = (&job.experiment.name, Instant::now());
    let folder = Folder::open(args.out.join(name))?;
    let meter = Meter::new(name);
    let engine = engine(job, args).with_progress(&meter);
    let shards = args.shard.map_or(1, Shard::count);
    let admit = |counts| folder::admit(&folder.path, job, counts, args.force);
    let compute = |counts: &[u64], target: Option<f64>| {
        folder.begin(&Manifest::new(job, counts, shards))?;
        let outcome =
            target.map_or_else(|| engine.run(counts), |target| engine.run_until(target, counts));
        meter.finish();
        let first_try =
            !Manifest::read(&folder.path).is_ok_and(|stored| stored.design == job.design);
        outcome.map_err(Error::from).inspect_err(|error| {
            if first_try && matches!(error, Error::Input(_)) {
                folder.abandon(&job.design);
            }
        })
    };

    let mut asked = engine.counts(&job.experiment.replications);
    let mut reached = None;
    if let Some(target) = args.until_mcse {
        admit(asked.clone())?;
        let multiple = if args.overrides.reps.is_some() { 1 } else { CAP_MULTIPLE };
        let caps: Vec<_> =
            asked.iter().map(|count| (count * multiple).min(1_000_000_000)).collect();
        let outcome = compute(&engine.counts(&caps), Some(target))?;
        warn_of_caps(&outcome, target);
        (asked, reached) = (outcome.counts.clone(), Some(outcome));
    }
    let outcome = match (admit(asked)?, reached) {
        (_, Some(outcome)) if !outcome.is_complete() => outcome,
        (Admission::Run(counts), Some(outcome)) if counts == outcome.counts => outcome,
        (Admission::Run(counts), _) => compute(&counts, None)?,
        (Admission::Keep, _) => return keep(&folder, job, args),
    };
    if outcome.damaged > 0 {
        console::warn(format!(
            "{name}: {} bytes of the chunk store were torn or corrupt; their chunks are computed again",
            outcome.damaged
        ));
    }
    let stopped = console::interrupted() && !outcome.is_complete();
    if save(&folder, job, &outcome, shards, stopped, args.printed)? {
        let reused = outcome.done() - outcome.computed.min(outcome.done());
        let (seconds, path) = (began.elapsed().as_secs_f64(), folder.path.display());
        let unit = if fixes_counts(&engine) { "origins" } else { "replications" };
        let work = match outcome.done() {
            0 if fixes_counts(&engine) => "done".into(),
            _ => {
                format!("computed {} {unit} over all cells and reused {reused},", outcome.computed)
            }
        };
        console::note(format!("{name}: {work} in {seconds:.1} s; wrote {path}"));
    }
    if stopped {
        let (done, all) = (outcome.done(), outcome.counts.iter().sum::<u64>());
        return Err(Error::Failed(format!(
            "interrupted with {done} of {all} replications done over all cells; the same command goes on from them"
        )));
    }
    if args.keep_draws {
        keep_draws(&engine, job, &outcome.counts, &folder.path)?;
    }
    Ok(())
}

/// Saves and prints an outcome, unless it is partial and would replace a complete result of its own
/// design, or of any design if the run was `stopped`. Says whether it did.
pub(super) fn save(
    folder: &Folder,
    job: &Job,
    outcome: &Outcome,
    shards: u64,
    stopped: bool,
    printed: bool,
) -> Result<bool> {
    let shielded = Manifest::read(&folder.path)
        .is_ok_and(|stored| stored.complete && (stopped || stored.design == job.design));
    if shielded && !outcome.is_complete() {
        console::note(format!(
            "{}: the new chunks are stored, and the earlier result stays until they are complete",
            folder.path.display()
        ));
        return Ok(false);
    }
    folder.save(job, outcome, shards)?.print(printed);
    Ok(true)
}

/// Prints the stored result, which is larger than the one asked for.
fn keep(folder: &Folder, job: &Job, args: &Args) -> Result<()> {
    let Stored { manifest, experiment, results, .. } = Stored::open(&folder.path)?;
    Report::new(&experiment, &results, &manifest)?.print(args.printed);
    let (cells, most) = (
        counted(experiment.sweep.cells(), "cell"),
        manifest.counts().into_iter().max().unwrap_or(0),
    );
    console::note(format!(
        "{} holds a larger result ({cells}, up to {most} replications), which is kept; --force replaces it",
        folder.path.display()
    ));
    if args.keep_draws {
        keep_draws(&engine(job, args), job, &job.experiment.replications, &folder.path)?;
    }
    Ok(())
}

fn warn_of_caps(outcome: &Outcome, target: f64) {
    let mut short: Vec<_> = outcome
        .results
        .cells
        .iter()
        .filter(|record| record.estimate.mcse >= Some(target))
        .collect();
    short.dedup_by_key(|record| &record.levels);
    if let Some(first) = short.first().filter(|_| outcome.is_complete()) {
        let (cells, first) = (counted(short.len(), "cell"), outcome.results.describe(first));
        console::warn(format!(
            "{cells} reached the cap with a standard error of {target} or more, first {first}; --reps raises the cap"
        ));
    }
}

/// Simulates again, this time writing each value: draws are too many to keep in the chunk store.
fn keep_draws(engine: &Engine, job: &Job, counts: &[u64], folder: &Path) -> Result<()> {
    let (path, draft) = (folder.join(folder::DRAWS), folder.join(".draws.csv.draft"));
    let write = || {
        let mut out = tidy::Writer::new(BufWriter::new(std::fs::File::create(&draft)?));
        out.row(job.experiment.keys(&["rep", "method", "quantity", "value"]))?;
        engine.visit_draws(counts, |cell, draws| {
            let levels: Vec<_> =
                job.experiment.sweep.levels(cell).iter().map(ToString::to_string).collect();
            for (row, replication) in draws.replications().enumerate() {
                for (index, draw) in engine.layouts()[cell].draws.iter().enumerate() {
                    let own = [
                        &replication.to_string(),
                        &draw.method,
                        &draw.quantity,
                        &tidy::number(draws.column(index)[row]),
                    ];
                    out.row(levels.iter().chain(own))?;
                }
            }
            Ok(())
        })?;
        out.finish()?;
        Ok(std::fs::rename(&draft, &path)?)
    };
    write().map_err(|error: harness::RunError| {
        let _ = std::fs::remove_file(&draft);
        Error::writing(&path, error)
    })
}
