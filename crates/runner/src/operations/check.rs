//! Computing a stored result again, and comparing.

mod judge;

use super::runner::Runner;
use crate::error::{Error, Result};
use crate::folder::{Kinship, Stored};
use crate::job::Job;
use crate::words::counted;
use harness::Part;
use judge::Judge;
use std::path::Path;

pub use judge::TOLERANCE;

/// A result whose estimated cost exceeds this many CPU seconds is sampled, unless all is asked for.
const SLOW: f64 = 30.0;

/// How a result came out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// All that was compared agrees.
    Same,
    /// Something does not.
    Differs,
    /// Nothing was compared.
    #[default]
    Skipped,
}

/// What checking one result found.
#[derive(Clone, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The result's folder.
    pub result: String,
    /// How it came out.
    pub status: Status,
    /// What was done, in words.
    pub extent: String,
    /// Whether only some chunks were computed again.
    pub sampled: bool,
    /// Whether the result lacks some of the replications that were asked for.
    pub partial: bool,
    /// The values that agree only within [`TOLERANCE`].
    pub tolerated: usize,
    /// What differs, in a sentence each.
    pub differences: Vec<String>,
    /// The tables and figures that should be there and are not.
    pub missing: Vec<String>,
    /// What else the user should know, such as why the tolerance was allowed.
    pub remarks: Vec<String>,
}

impl Check {
    /// Whether nothing was skipped, partial or missing. A sampled check is whole.
    pub fn is_whole(&self) -> bool {
        self.status != Status::Skipped && !self.partial && self.missing.is_empty()
    }
}

/// Whether a message places its fault in a file of this name.
fn is_about(message: &str, file: &str) -> bool {
    let before = message.split_once(file).filter(|(_, after)| after.starts_with([',', ':']));
    before.is_some_and(|(before, _)| !before.contains(": "))
}

impl Runner {
    /// Computes a stored result again from its manifest, and compares its values and its files. Of
    /// a slow result it computes a sample of chunks, unless `full`.
    ///
    /// # Errors
    ///
    /// If the result cannot be read, or the check is cancelled. A difference is no error.
    pub fn check(&self, result: &Path, full: bool) -> Result<Check> {
        let mut check = Check { result: result.display().to_string(), ..Check::default() };
        if crate::folder::unfinished(result) {
            check.extent =
                "it has no manifest.json: its run never ended, or the file is lost".into();
            return Ok(check);
        }
        self.pool.install(|| {
            let stored = Stored::open(result, self.vocabulary())?;
            let manifest = &stored.manifest;
            check.partial = !manifest.complete;
            match self.job_of(manifest, result) {
                Err(Error::MissingData(why)) => {
                    check.extent = format!("not recomputed without its data: {why}");
                }
                // An earlier version may have read what is now refused as ambiguous.
                Err(Error::Input(why)) if manifest.inputs.keys().any(|file| is_about(&why, file)) => {
                    check.extent = "not recomputed".into();
                    check.differences.push(format!("its data are now refused: {why}"));
                }
                job => self.recompute(&job?, &stored, full, &mut check)?,
            }
            let changed = stored.altered.iter().cloned().chain(stored.altered_drawings());
            check.differences.extend(changed.map(|file| format!("{file} has changed since it was written")));
            for file in stored.missing() {
                match manifest.digests.contains_key(&file) {
                    true => check.differences.push(format!("{file} is missing")),
                    false => check.missing.push(file),
                }
            }
            if manifest.drawn.is_empty() {
                check.remarks.push("its manifest has no digests of its tables and figures, so they were not checked; `runner report` records them".into());
            }
            if manifest.is_outdated(result, self.vocabulary()) {
                let what = match &manifest.file {
                    Some(file) => format!("{} has since been changed", file.display()),
                    None => "the built-in has since been revised".into(),
                };
                check.remarks.push(format!("{what}; this is the result of its earlier form"));
            }
            if !check.differences.is_empty() {
                check.status = Status::Differs;
            }
            Ok(check)
        })
    }

    fn recompute(&self, job: &Job, stored: &Stored, full: bool, check: &mut Check) -> Result<()> {
        let Stored { folder, manifest, results, .. } = stored;
        job.session.start()?;
        check.remarks.extend(job.session.sources().substitutions());
        let progress = self.watch.progress(job.name());
        let (engine, counts) = (job.engine().with_progress(&progress), &job.replications);
        let kinship = manifest.kinship(folder, job);
        let excuse = match kinship {
            Kinship::Equivalent { .. } | Kinship::Corrected
                if manifest.since(job).any(|revision| revision.rounding) =>
            {
                Some("made before a rounding revision")
            }
            _ if !job.code.is_empty() => {
                Some("made by code, whose libraries can round otherwise here")
            }
            _ => manifest.is_foreign().then_some("made on another platform"),
        };
        let altered =
            Part::ALL.iter().any(|part| stored.altered.iter().any(|own| own == part.file()));
        let mut judge = Judge::new(excuse.is_some() && !altered, altered);
        let work = engine.layouts().iter().zip(counts);
        let cost: f64 =
            work.map(|(layout, &count)| layout.setup + layout.cost * count as f64).sum();
        check.sampled = !manifest.complete || cost > SLOW && !full;
        let mut compared;
        if check.sampled {
            compared = judge.sample(&engine, &manifest.probes, counts, results)?;
            check.extent =
                format!("sampled: recomputed {} against their digests", counted(compared, "chunk"));
            if engine.layouts().iter().any(|layout| layout.setup > 0.0) {
                check.extent += ", at the bandwidths that were chosen";
            }
            check.extent += if check.partial {
                "; the result is partial"
            } else {
                "; --full recomputes everything"
            };
        } else {
            let fresh = engine.run(counts)?;
            if !fresh.is_complete() {
                return Err(Error::Failed("interrupted".into()));
            }
            let parts = Part::ALL.into_iter().filter(|part| folder.join(part.file()).exists());
            compared = parts.map(|part| judge.compare(part, results, &fresh.results)).sum();
            check.extent = format!("recomputed all {}", counted(compared, "value"));
            if let Some(digest) =
                manifest.digests.get(Part::Curves.file()).filter(|_| compared == 0)
            {
                // The result has only curves, and they are not here.
                check.extent = "recomputed curves.csv against its digest".into();
                if *digest == harness::digest(&fresh.results.to_csv(Part::Curves)) {
                    compared = fresh.results.curves.len();
                } else if excuse.is_none() {
                    judge.differences.push("curves.csv does not have its stored digest".into());
                }
            }
        }
        if compared > 0 {
            check.status = Status::Same;
        }

        let how = || manifest.differences(folder, job);
        let untouched = !check.sampled && compared > 0 && judge.differences.is_empty();
        match kinship {
            Kinship::Same => {}
            Kinship::Equivalent { .. } => check.remarks.push(how()),
            Kinship::Corrected if untouched && manifest.values_version == job.values_version => {
                check.remarks.push(format!("{}, which moves none of these values", how()));
            }
            Kinship::Corrected => {
                check.differences.push(format!("it was made before a correction: {}", how()))
            }
            Kinship::Other => {
                check.differences.push(format!("it was made under other conditions: {}", how()))
            }
        }
        let software = job.session.software();
        if !judge.differences.is_empty() && !software.is_subset(&manifest.software) {
            let [then, now] =
                [&manifest.software, &software].map(|own| Vec::from_iter(own.clone()).join(", "));
            check.remarks.push(format!("its code was run by {then}; here it is run by {now}"));
        }
        check.differences.extend(judge.differences);
        check.tolerated = judge.tolerated;
        check.remarks.extend(excuse.filter(|_| check.tolerated > 0).map(|excuse| {
            let values = counted(check.tolerated, if check.sampled { "chunk" } else { "value" });
            format!("{excuse}: {values} needed the relative tolerance of {TOLERANCE:e}")
        }));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::revisions::Revision;
    use crate::{Overrides, RunOptions, Source};

    const ROUNDING: Revision = Revision {
        number: u32::MAX,
        rounding: true,
        what: "sums are reordered",
        touches: |_, _| true,
    };

    const CORRECTION: Revision = Revision { number: u32::MAX - 1, rounding: false, ..ROUNDING };

    #[test]
    fn a_rounding_revision_is_tolerated_and_run_again_with_no_old_chunk() {
        let (runner, out) = (Runner::new().unwrap(), tempfile::tempdir().unwrap());
        let text = "name = 'l'\nstudy = 'linex'\ndgp = { kind = 'normal', size = 9 }\nlinex.c = 1\nfigure = []";
        let source = Source::text(text, "l.toml").unwrap();
        let mut job = runner.prepare(source, &Overrides::default()).unwrap();
        let run = |job: &Job| runner.run(job, out.path(), &RunOptions::default()).unwrap();
        let folder = run(&job).folder;
        let check = |job: &Job, factor: f64| {
            let (mut stored, mut check) =
                (Stored::open(&folder, runner.vocabulary()).unwrap(), Check::default());
            stored.results.cells[0].estimate.value *= factor;
            runner.recompute(job, &stored, true, &mut check).unwrap();
            check
        };
        assert_eq!(check(&job, 1.0 + 1e-11).differences.len(), 1);

        job.revisions.push(&ROUNDING);
        job.design = harness::digest(b"the revised design");
        let close = check(&job, 1.0 + 1e-11);
        assert_eq!((close.differences.len(), close.tolerated), (0, 1));
        assert!(close.remarks.concat().contains("sums are reordered"));
        assert_eq!(check(&job, 1.0 + 1e-7).differences.len(), 1);

        // A correction that moves none of its values does not take the tolerance away.
        job.revisions.insert(0, &CORRECTION);
        let close = check(&job, 1.0 + 1e-11);
        assert!(close.differences.is_empty() && close.remarks.concat().contains("moves none"));
        assert!(check(&job, 1.0 + 1e-7).differences.concat().contains("before a correction"));
        job.revisions.remove(0);
        assert_eq!(run(&job).computed, 1000);
        assert_eq!(run(&job).computed, 0);
    }
}
