//! `runner submit`: a Slurm job array of shards, and a job that merges them.

mod slurm;

use super::console;
use super::flags::{Changes, Machine};
use crate::error::{Error, Result};
use crate::operations::{Runner, Stage, Staged};
use crate::words::{quote, quote_path};
use slurm::{Record, Submission};
use std::path::{Path, PathBuf};

/// Slurm's default `MaxArraySize`, which every index must be below.
const USUAL_ARRAY_SIZE: u64 = 1001;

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
    /// Print a shell script that submits the jobs, instead of submitting them; nothing is written
    #[arg(long, visible_alias = "dry-run")]
    print: bool,
    /// Replace a result of another design or seed, or a larger one
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    machine: Machine,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    let runner = args.machine.runner()?;
    let job = runner.prepare(runner.open(&args.experiment)?, &args.changes.overrides())?;
    job.warnings().iter().for_each(console::warn);
    let name = job.name();
    let out = std::path::absolute(&args.out).map_err(|error| Error::in_file(&args.out, error))?;
    let record = Record::of(&out.join(name));
    // A script is for another time, and perhaps for a machine that has Slurm.
    let vacant = || match record.queued() {
        Err(error) if args.print => {
            console::warn(error);
            Ok(())
        }
        queued => queued?.map_or(Ok(()), |refusal| Err(Error::Failed(refusal))),
    };
    let mut stage = match runner.stage(&job, &out, args.shards, args.force, args.print, vacant)? {
        Staged::Shards(stage) => stage,
        Staged::Nothing(run) => {
            console::note(format!("{name}: every chunk is done, so nothing is submitted"));
            let Some(run) = run else { return Ok(()) };
            console::show_run(&run);
            return runner.index(&out).map(drop);
        }
    };
    let [array, merge] = submissions(args, &runner, name, &out, &stage.work, &stage.missing)?;
    let last = stage.missing.last().copied().unwrap_or(0);
    let too_many = (last >= USUAL_ARRAY_SIZE).then(|| format!(
        "--shards {}: the array's indices must be below the cluster's MaxArraySize, which is {USUAL_ARRAY_SIZE} by default; `scontrol show config` gives it",
        args.shards
    ));
    if args.print {
        too_many.iter().for_each(console::warn);
        console::print(shell_script(&stage, &record, &array, &merge));
        return Ok(());
    }
    stage.freeze()?;
    record.write(&[])?;
    let array = array.submit(None).map_err(|error| match too_many {
        Some(hint) => Error::Failed(format!("{error}. {hint}")),
        None => error,
    })?;
    record.write(&[&array])?;
    stage.commit()?;
    let merge = merge.submit(Some(&array)).map_err(|error| Error::Failed(format!(
        "the shards are queued as job {array}, but their merge is not: {error}. When they have ended, the same command pools them"
    )))?;
    record.write(&[&array, &merge])?;
    console::print(format!(
        "submitted {} of {} shards as job {array}, and their merge as job {merge}; the logs go to {}",
        stage.missing.len(),
        args.shards,
        stage.work.display()
    ));
    Ok(())
}

fn submissions(
    args: &Args,
    runner: &Runner,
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
    flags += &runner.code_flags();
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

/// A script that does what `submit` would: it freezes the experiment, and submits and records the jobs.
fn shell_script(stage: &Stage, record: &Record, array: &Submission, merge: &Submission) -> String {
    let work = quote_path(&stage.work);
    let frozen = stage.frozen.iter().map(|(name, bytes)| {
        let (text, name) = (quote(&String::from_utf8_lossy(bytes)), quote(name));
        format!("printf %s {text} >{work}/{name}\n")
    });
    format!(
        "#!/bin/sh\nset -e\nmkdir -p {work}\n{}{}",
        frozen.collect::<String>(),
        record.script(array, merge)
    )
}
