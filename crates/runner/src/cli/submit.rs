//! `runner submit`: a Slurm job array of shards, and a job that merges them.
//!
//! The result's folder gets a folder `slurm` with a frozen copy of the experiment, the logs and each
//! shard's own results, so that no two nodes write one file.

use crate::cli::console;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, Overrides, Source};
use crate::folder::{self, Admission, Files, Folder, Manifest};
use crate::job::{Job, Machine};
use crate::words::{quote, quote_path};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The file that holds the numbers of the jobs last submitted.
const JOBS: &str = "jobs.txt";

#[derive(clap::Args)]
pub(super) struct Args {
    /// A built-in experiment or an experiment file
    #[arg(value_name = "NAME|FILE")]
    experiment: PathBuf,
    /// The folder in which the experiment gets a folder of results; every node must see it
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    /// The number of tasks in the array
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..=100_000))]
    shards: u64,
    /// CPUs for each task
    #[arg(long, visible_alias = "cpus-per-task", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    cpus: Option<u16>,
    /// Slurm partition
    #[arg(long)]
    partition: Option<String>,
    /// Time limit of each task, as Slurm writes it
    #[arg(long)]
    time: Option<String>,
    /// Memory of each task, as Slurm writes it
    #[arg(long)]
    mem: Option<String>,
    /// Slurm account
    #[arg(long)]
    account: Option<String>,
    /// Any other option for sbatch, as in --sbatch=--qos=long; may be given more than once
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Print a shell script that submits the jobs, instead of submitting them
    #[arg(long, visible_alias = "dry-run")]
    print: bool,
    /// Replace a result of another design or seed, or a larger one
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    machine: Machine,
}

/// The options and the script of one call of `sbatch`.
struct Submission {
    options: Vec<String>,
    script: String,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    args.machine.start()?;
    let job = Job::new(
        Experiment::new(Source::open(&args.experiment)?, &args.overrides)?,
        &args.machine,
    )?;
    let name = &job.experiment.name;
    let out = std::path::absolute(&args.out).map_err(|error| Error::in_file(&args.out, error))?;
    let folder = Folder::open(out.join(name))?;
    let Admission::Run(counts) = folder::admit(
        &folder.path,
        &job,
        job.engine().counts(&job.experiment.replications),
        args.force,
    )?
    else {
        console::note(format!(
            "{} holds a larger result, which is kept; --force replaces it",
            folder.path.display()
        ));
        return Ok(());
    };
    refuse_if_queued(&folder.path.join("slurm").join(JOBS))?;
    let work = folder.path.join("slurm").join(&job.design[..16]);
    let request = Manifest::new(&job, &counts, args.shards);
    let store = folder.begin(&request)?;
    freeze(&job, &request, &work)?;

    // What the shards have done so far moves to the result's own store, which every task reads.
    let earlier = std::fs::read_dir(&work)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path().join(name));
    let earlier: Vec<_> = earlier
        .filter(|path| path.is_dir())
        .map(|path| folder::store(&path, &job.design))
        .collect();
    store.absorb(&earlier).map_err(|error| Error::writing(store.path(), error))?;
    let engine = job.engine().with_store(store);
    let outcome = engine.collect(&counts)?;
    let missing = engine.shards_missing(&outcome, args.shards);
    if missing.is_empty() {
        console::note(format!("{name}: every chunk is done, so nothing is submitted"));
        return if args.print {
            Ok(())
        } else {
            super::run::save(&folder, &job, &outcome, 1, false, false).map(drop)
        };
    }
    let [array, merge] = submissions(args, name, &out, &work, &missing)?;
    if args.print {
        console::print(shell_script(&array, &merge));
        return Ok(());
    }
    let array = sbatch(&array, None)?;
    let merge = sbatch(&merge, Some(&array))?;
    folder::replace(
        &folder.path.join("slurm"),
        &vec![(JOBS.into(), format!("{array},{merge}").into())],
    )?;
    console::print(format!(
        "submitted {} of {} shards as job {array}, and their merge as job {merge}; the logs go to {}",
        missing.len(),
        args.shards,
        work.display()
    ));
    Ok(())
}

/// Writes the experiment where the tasks read it, so that editing its file meanwhile does no harm.
fn freeze(job: &Job, request: &Manifest, work: &Path) -> Result<()> {
    std::fs::create_dir_all(work).map_err(|error| Error::writing(work, error))?;
    let mut files: Files = vec![(folder::MANIFEST.into(), request.to_bytes())];
    files.extend(
        job.experiment.published.iter().map(|text| (folder::PUBLISHED.into(), text.clone().into())),
    );
    folder::replace(work, &files)
}

fn refuse_if_queued(record: &Path) -> Result<()> {
    let Ok(jobs) = std::fs::read_to_string(record) else { return Ok(()) };
    let queued = |job: &&str| {
        Command::new("squeue")
            .args(["--noheader", "--format=%i", &format!("--jobs={job}")])
            .output()
            .is_ok_and(|queue| !queue.stdout.is_empty())
    };
    match jobs.split(',').find(queued) {
        Some(job) => Err(Error::Failed(format!(
            "job {job} of this experiment is still in the queue; wait for it, or `scancel {}`",
            jobs.replace(',', " ")
        ))),
        None => Ok(()),
    }
}

fn submissions(
    args: &Args,
    name: &str,
    out: &Path,
    work: &Path,
    missing: &[u64],
) -> Result<[Submission; 2]> {
    let located = |path: std::io::Result<PathBuf>| {
        path.map_err(|error| Error::Failed(format!("cannot tell where this program runs: {error}")))
    };
    let (program, here) = (located(std::env::current_exe())?, located(std::env::current_dir())?);
    if let Some(path) = [&program, &here, work]
        .into_iter()
        .chain(args.machine.data.iter().map(PathBuf::as_path))
        .find(|path| path.to_str().is_none())
    {
        return Err(Error::in_file(path, "a path in a job script must be valid Unicode"));
    }
    let (program, here, work_word, out) =
        (quote_path(&program), quote_path(&here), quote_path(work), quote_path(out));
    let mut flags: String =
        args.machine.data.iter().map(|folder| format!(" --data={}", quote_path(folder))).collect();
    flags += if args.machine.no_simd { " --no-simd" } else { "" };
    flags += " --threads \"${SLURM_CPUS_PER_TASK:-1}\"";
    let settings = [
        ("partition", &args.partition),
        ("time", &args.time),
        ("mem", &args.mem),
        ("account", &args.account),
    ];
    let mut options: Vec<_> = settings
        .iter()
        .filter_map(|(key, value)| Some(format!("--{key}={}", value.as_ref()?)))
        .collect();
    options
        .extend(args.cpus.or(args.machine.threads).map(|cpus| format!("--cpus-per-task={cpus}")));
    let submission = |own: &[String], log: (&str, &str), command: String| {
        // Slurm reads % and \ in a log's path as patterns; the script then opens the log alone.
        let path = work.join(log.0).display().to_string();
        let output =
            if work.display().to_string().contains(['%', '\\']) { "/dev/null" } else { &path };
        let usual = [
            "--parsable".into(),
            format!("--job-name={name}"),
            format!("--output={output}"),
            "--open-mode=append".into(),
        ];
        let script = format!(
            "#!/bin/sh\nexec >>{work_word}/{} 2>&1\ncd {here} || exit 1\nexec {program} {command}{flags}\n",
            log.1
        );
        Submission { options: [&usual[..], own, &options, &args.sbatch].concat(), script }
    };
    let runs = missing.chunk_by(|a, b| a + 1 == *b).map(|run| {
        if let [only] = run {
            only.to_string()
        } else {
            format!("{}-{}", run[0], run[run.len() - 1])
        }
    });
    let array = [format!("--array={}", runs.collect::<Vec<_>>().join(","))];
    let task = "\"$SLURM_ARRAY_TASK_ID\"";
    let run = format!(
        "run {work_word} --shard {task}/{} --out {work_word}/{task} --reuse {out}",
        args.shards
    );
    let merge = format!(
        "merge {work_word} {work_word}/[0-9]*/{} --out {out}{}",
        quote(name),
        if args.force { " --force" } else { "" }
    );
    Ok([
        submission(&array, ("shard-%a.log", &format!("shard-{task}.log")), run),
        submission(&[], ("merge.log", "merge.log"), merge),
    ])
}

/// The merge runs however the tasks end, so that it can name the gaps.
fn dependency(array: &str) -> String {
    format!("--dependency=afterany:{array}")
}

fn shell_script(array: &Submission, merge: &Submission) -> String {
    let call = |own: &Submission, more: &str| {
        let options: Vec<_> = own.options.iter().map(|option| quote(option)).collect();
        format!("printf %s {} |\n    sbatch {}{more}", quote(&own.script), options.join(" "))
    };
    let after = format!(" \"{}\"", dependency("${array%%;*}"));
    format!(
        "#!/bin/sh\nset -e\narray=$({})\necho \"$array\"\n{}",
        call(array, ""),
        call(merge, &after)
    )
}

/// Submits a script, and returns the job's number.
fn sbatch(submission: &Submission, after: Option<&str>) -> Result<String> {
    let unavailable = |error| {
        Error::Failed(format!("cannot run sbatch: {error}; --print shows the script instead"))
    };
    let mut command = Command::new("sbatch");
    command
        .args(&submission.options)
        .args(after.map(dependency))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.spawn().map_err(unavailable)?;
    // An sbatch that stops reading has refused its options, and says so itself.
    let _ = child.stdin.take().map(|mut input| input.write_all(submission.script.as_bytes()));
    let output = child.wait_with_output().map_err(unavailable)?;
    let answer = String::from_utf8_lossy(&output.stdout);
    let job = answer
        .trim()
        .split(';')
        .next()
        .filter(|job| output.status.success() && job.parse::<u64>().is_ok());
    job.map(String::from).ok_or_else(|| Error::Failed("sbatch refused the job".into()))
}
