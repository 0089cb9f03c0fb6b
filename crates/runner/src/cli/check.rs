//! `runner check`.

use crate::cli::console::{self, Meter};
use crate::error::{Error, Result};
use crate::folder::{self, Stored};
use crate::job::{Job, Machine};
use crate::words::counted;
use harness::{Engine, Part, Record, Results};
use rayon::prelude::*;
use std::collections::HashMap;
use std::path::PathBuf;

/// A result whose estimated cost exceeds this many CPU seconds is sampled, unless `--full` is given.
const SLOW: f64 = 30.0;

/// The relative gap allowed on a result from another platform.
const TOLERANCE: f64 = 1e-9;

const MOST_NAMED: usize = 10;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Result folders, or folders of them [default: results]
    #[arg(value_name = "RESULT")]
    results: Vec<PathBuf>,
    /// Compute everything again, even where that is slow
    #[arg(long)]
    full: bool,
    /// Print the outcome as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    machine: Machine,
}

/// What checking one result found.
#[derive(Default, serde::Serialize)]
struct Finding {
    result: String,
    /// `same`, `differs` or `skipped`.
    status: &'static str,
    /// What was done, in words.
    extent: String,
    sampled: bool,
    /// The values that agree only within the tolerance.
    tolerated: usize,
    differences: Vec<String>,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    args.machine.start()?;
    let mut findings = Vec::new();
    for path in folder::find(&args.results)? {
        let mut finding = check(Stored::open(&path)?, args)?;
        finding.result = path.display().to_string();
        if finding.status.is_empty() {
            finding.status = if finding.differences.is_empty() { "same" } else { "differs" };
        }
        if !args.json {
            print(&finding);
        }
        findings.push(finding);
    }
    if args.json {
        console::print(format!("{:#}", serde_json::json!({ "results": findings })));
    }
    match findings.iter().filter(|finding| !finding.differences.is_empty()).count() {
        0 => Ok(()),
        count => {
            Err(Error::Failed(format!("{} did not come out the same", counted(count, "result"))))
        }
    }
}

fn print(Finding { result, status, extent, tolerated, differences, .. }: &Finding) {
    console::print(format!("{result}: {status} ({extent})"));
    if *tolerated > 0 {
        console::print(format!(
            "  made on another platform: {} needed the relative tolerance of {TOLERANCE:e}",
            counted(tolerated, "value")
        ));
    }
    differences
        .iter()
        .take(MOST_NAMED)
        .for_each(|difference| console::print(format!("  {difference}")));
    if differences.len() > MOST_NAMED {
        console::print(format!("  and {} more", differences.len() - MOST_NAMED));
    }
}

fn check(
    Stored { folder, manifest, experiment, results, altered }: Stored,
    args: &Args,
) -> Result<Finding> {
    let changed: Vec<_> =
        altered.iter().map(|file| format!("{file} has changed since it was written")).collect();
    let job = match Job::new(experiment, &args.machine) {
        Err(Error::MissingData(why)) => {
            let status = if changed.is_empty() { "skipped" } else { "differs" };
            return Ok(Finding {
                status,
                extent: format!("not recomputed without its data: {why}"),
                differences: changed,
                ..Finding::default()
            });
        }
        job => job?,
    };
    let meter = Meter::new(&job.experiment.name);
    let (engine, counts) = (job.engine().with_progress(&meter), manifest.counts());
    let mut judge = Judge {
        tolerant: manifest.platform != folder::platform() && altered.is_empty(),
        altered: !altered.is_empty(),
        finding: Finding::default(),
    };
    if job.design != manifest.design {
        judge.finding.differences.push(format!(
            "it was made under other conditions: {}",
            manifest.differences(&folder, &job)
        ));
    }
    let cost: f64 = engine
        .layouts()
        .iter()
        .zip(&counts)
        .map(|(layout, &count)| layout.setup + layout.cost * count as f64)
        .sum();
    if !manifest.complete || cost > SLOW && !args.full {
        judge.sample(&engine, &manifest.probes, &counts, &results)?;
        judge.finding.extent += if manifest.complete {
            "; --full recomputes everything"
        } else {
            "; the result is partial"
        };
        if manifest.probes.is_empty() && changed.is_empty() && judge.finding.differences.is_empty()
        {
            judge.finding.status = "skipped";
        }
    } else {
        let fresh = engine.run(&counts)?.results;
        meter.finish();
        let parts = Part::ALL.into_iter().filter(|part| folder.join(part.file()).exists());
        let compared: usize = parts.map(|part| judge.compare(part, &results, &fresh)).sum();
        judge.finding.extent = format!("recomputed all {}", counted(compared, "value"));
        if let Some(digest) = manifest.digests.get(Part::Curves.file()).filter(|_| compared == 0) {
            // The result has only curves, and they are not here.
            judge.finding.extent = "recomputed curves.csv against its digest".into();
            match *digest == harness::digest(&fresh.to_csv(Part::Curves)) {
                true => {}
                false if judge.tolerant => judge.finding.status = "skipped",
                false => judge
                    .finding
                    .differences
                    .push("curves.csv does not have its stored digest".into()),
            }
        }
    }
    judge.finding.differences.extend(changed);
    Ok(judge.finding)
}

struct Judge {
    tolerant: bool,
    altered: bool,
    finding: Finding,
}

impl Judge {
    /// Whether two numbers that are not the same bits are close enough; `scale` keeps values near zero in proportion.
    fn tolerates(&mut self, stored: f64, fresh: f64, scale: f64) -> bool {
        let close = self.tolerant && (stored - fresh).abs() <= TOLERANCE * stored.abs().max(scale);
        self.finding.tolerated += usize::from(close);
        close
    }

    fn sample(
        &mut self,
        engine: &Engine,
        probes: &[harness::Probe],
        counts: &[u64],
        results: &Results,
    ) -> Result<()> {
        let fresh: Result<Vec<_>, _> =
            probes.par_iter().map(|probe| engine.probe_again(probe, counts, results)).collect();
        for (stored, fresh) in probes.iter().zip(fresh?) {
            if stored.digest != fresh.digest
                && !self.tolerates(stored.fingerprint, fresh.fingerprint, 0.0)
            {
                let last = fresh.first + fresh.count - 1;
                self.finding.differences.push(format!(
                    "replications {} to {last} of cell {} do not have their stored digest",
                    fresh.first,
                    fresh.cell + 1
                ));
            }
        }
        self.finding.sampled = true;
        self.finding.extent =
            format!("sampled: recomputed {} against their digests", counted(probes.len(), "chunk"));
        if engine.layouts().iter().any(|layout| layout.setup > 0.0) {
            self.finding.extent += ", at the bandwidths that were chosen";
        }
        Ok(())
    }

    /// Compares one file's values, and returns their number.
    fn compare(&mut self, part: Part, stored: &Results, fresh: &Results) -> usize {
        let key = |record: &Record| {
            (
                record.levels.clone(),
                record.method.clone(),
                record.statistic.clone(),
                record.at.map(f64::to_bits),
            )
        };
        let mut unseen: HashMap<_, Vec<_>> = HashMap::new();
        fresh
            .part(part)
            .iter()
            .rev()
            .for_each(|record| unseen.entry(key(record)).or_default().push(record));
        for (record, line) in stored.part(part).iter().zip(2..) {
            let place = format!("{}, line {line}: {}", part.file(), stored.describe(record));
            let Some(again) = unseen.get_mut(&key(record)).and_then(Vec::pop) else {
                self.finding
                    .differences
                    .push(format!("{place} is not among the recomputed values"));
                continue;
            };
            let columns = |own: harness::Estimate| {
                [own.value, own.mcse.unwrap_or(f64::NAN), own.reps as f64, own.failed as f64]
            };
            let pairs = ["value", "mcse", "reps", "failed"]
                .into_iter()
                .zip(columns(record.estimate).into_iter().zip(columns(again.estimate)));
            let scale = record.estimate.mcse.unwrap_or(0.0).max(1e-6 * record.estimate.value.abs());
            let mut differing = pairs.filter(|&(_, (a, b))| {
                a != b && !(a.is_nan() && b.is_nan()) && !self.tolerates(a, b, scale)
            });
            if let Some((column, (a, b))) = differing.next() {
                self.finding
                    .differences
                    .push(format!("{place}: the {column} is stored as {a} and recomputed as {b}"));
            }
        }
        if !self.altered {
            // What files lack that are as they were written is a statistic newer than they are.
            return stored.part(part).len();
        }
        let lacking = fresh
            .part(part)
            .iter()
            .filter(|record| unseen.get(&key(record)).is_some_and(|left| !left.is_empty()));
        self.finding.differences.extend(
            lacking.map(|record| format!("{} lacks {}", part.file(), fresh.describe(record))),
        );
        fresh.part(part).len()
    }
}
