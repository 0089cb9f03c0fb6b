//! `runner run`.

use super::flags::{Changes, Machine};
use super::summary::{self, Summary};
use super::{console, signals};
use crate::error::{Error, Result};
use crate::experiment::Source;
use crate::job::Job;
use crate::operations::{Counts, DryRun, Fate, RunOptions, Runner};
use crate::words::counted;
use harness::Shard;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub(super) struct Args {
    /// Built-in experiments, experiment files or results [default: every built-in that needs no data]
    #[arg(value_name = "NAME|FILE")]
    experiments: Vec<PathBuf>,
    /// The folder in which each experiment gets a folder of results
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    machine: Machine,
    /// Compute only part I of N, with I from 0; `runner merge` pools the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Run each cell until its standard errors are below X, up to --reps or 100 times the experiment's replications
    #[arg(long, value_name = "X", conflicts_with = "shard", value_parser = positive)]
    until_mcse: Option<f64>,
    /// Each cell's replications, in the order of the cells, as in 700x2,1000 for three cells
    #[arg(long, value_name = "LIST", overrides_with = "until_mcse")]
    counts: Option<Counts>,
    /// Say what would be computed and about how long it would take
    #[arg(long)]
    dry_run: bool,
    /// Also write each replication's values to draws.csv
    #[arg(long)]
    keep_draws: bool,
    /// Take finished chunks from the results in another --out folder instead of computing them
    #[arg(long, value_name = "DIR", hide = true)]
    reuse: Option<PathBuf>,
    /// Replace a result of another design or seed, or a larger one
    #[arg(long)]
    force: bool,
    /// Show the published values below ours
    #[arg(long)]
    printed: bool,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|x: &f64| *x > 0.0 && x.is_finite())
        .ok_or("expected a positive number")
}

pub(super) fn execute(args: &Args) -> Result<()> {
    let runner = args.machine.runner()?;
    let options = RunOptions {
        shard: args.shard,
        until_mcse: args.until_mcse,
        counts: args.counts.clone(),
        keep_draws: args.keep_draws,
        reuse: args.reuse.clone(),
        force: args.force,
        printed: args.printed,
    };
    // The memory that reading the jobs leaves free is then at hand for running them.
    runner.on_own_threads(|| {
        let jobs = jobs(&runner, args)?;
        if !args.dry_run {
            return run_all(&runner, &jobs, &args.out, &options);
        }
        admit(&runner, &jobs, &args.out, &options)?;
        jobs.iter().try_for_each(|job| dry_run(&runner, job, &args.out, &options))
    })
}

fn jobs(runner: &Runner, args: &Args) -> Result<Vec<Job>> {
    let overrides = args.changes.overrides();
    let job = |source| runner.prepare(source, &overrides);
    if !args.experiments.is_empty() {
        return args.experiments.iter().map(|name| job(runner.open(name)?)).collect();
    }
    let mut jobs = Vec::new();
    for name in Source::built_in_names() {
        let source = Source::built_in(name)?;
        if !source.needs_data() {
            jobs.push((name, job(source)));
        }
    }
    // A key that is set for all built-ins may belong to only some.
    let some_fit = !overrides.set.is_empty() && jobs.iter().any(|(_, job)| job.is_ok());
    let fitting = jobs.into_iter().filter(|(name, job)| match job {
        Err(error) if some_fit => {
            console::warn(format!("{name} is left out: {error}"));
            false
        }
        _ => true,
    });
    fitting.map(|(_, job)| job).collect()
}

/// Gives the jobs' warnings, and refuses if any one of them would be refused.
fn admit(runner: &Runner, jobs: &[Job], out: &Path, options: &RunOptions) -> Result<()> {
    for (index, job) in jobs.iter().enumerate() {
        job.warnings().iter().for_each(console::warn);
        let name = job.name();
        if jobs[..index].iter().any(|other| other.name() == name) {
            return Err(Error::Input(format!(
                "two of the experiments have the name `{name}`, and would share a folder; rename one"
            )));
        }
        runner.admit(job, out, options)?;
    }
    Ok(())
}

fn dry_run(runner: &Runner, job: &Job, out: &Path, options: &RunOptions) -> Result<()> {
    let DryRun { cells, asked, left, seconds } = runner.dry_run(job, out, options)?;
    let time = indicatif::HumanDuration(
        Duration::try_from_secs_f64(seconds / runner.threads() as f64)
            .unwrap_or(Duration::MAX)
            .max(Duration::from_secs(1)),
    );
    let open =
        if options.until_mcse.is_some() { "; --until-mcse may need more or fewer" } else { "" };
    let (name, cells, threads) =
        (job.name(), counted(cells, "cell"), counted(runner.threads(), "thread"));
    console::print(format!(
        "{name}: {cells} with {asked} replications in all; {left} to compute, in {seconds:.1} CPU seconds: about {time} on {threads}{open}"
    ));
    Ok(())
}

/// Runs jobs into their folders, prints their results, and writes the index.
pub(super) fn run_all(
    runner: &Runner,
    jobs: &[Job],
    out: &Path,
    options: &RunOptions,
) -> Result<()> {
    admit(runner, jobs, out, options)?;
    signals::catch(runner.cancellation());
    let mut summary = (jobs.len() > 1).then(Summary::default);
    let ran = run_each(runner, jobs, out, options, summary.as_mut());
    summary.iter().for_each(Summary::warn);
    ran?;
    let index = runner.index(out)?;
    summary.iter().for_each(|summary| summary.print(index.as_deref()));
    Ok(())
}

fn run_each(
    runner: &Runner,
    jobs: &[Job],
    out: &Path,
    options: &RunOptions,
    mut summary: Option<&mut Summary>,
) -> Result<()> {
    for job in jobs {
        let began = Instant::now();
        let mut run = runner.run(job, out, options)?;
        summary.iter_mut().for_each(|summary| summary.add(job, &mut run.output));
        console::show_run(&run);
        summary::hint(job, &run.output)
            .filter(|_| summary.is_none())
            .iter()
            .for_each(console::note);
        if run.fate == Fate::Written {
            let unit = if run.of_origins { "origins" } else { "replications" };
            let work = match (run.done, run.computed) {
                (0, _) if run.of_origins => "done".into(),
                (done, computed) => format!(
                    "computed {computed} {unit} over all cells and reused {},",
                    done.saturating_sub(computed)
                ),
            };
            let (seconds, path) = (began.elapsed().as_secs_f64(), run.folder.display());
            console::note(format!("{}: {work} in {seconds:.1} s; wrote {path}", job.name()));
        }
        if run.interrupted {
            return Err(Error::Failed(format!(
                "interrupted with {} of {} replications done over all cells; the same command goes on from them",
                run.done, run.asked
            )));
        }
    }
    Ok(())
}
