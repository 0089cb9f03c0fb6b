//! How a stored result is related to a job.

use super::ledger::has_digest;
use super::manifest::Manifest;
use crate::experiment::{Experiment, Overrides, Source, Vocabulary, differences};
use crate::job::Job;
use crate::revisions::Revision;
use crate::words::split;
use std::collections::{BTreeMap, HashSet};
use std::path::Path;

/// What a stored result is to a job.
#[derive(Debug, PartialEq)]
pub(crate) enum Kinship {
    /// The same design, whose chunks serve both.
    Same,
    /// The same experiment and data, whose values are the same or, if `rounded`, the same but for
    /// rounding. Their chunks are not mixed.
    Equivalent {
        rounded: bool,
    },
    /// The same experiment and data, whose values the program has since corrected.
    Corrected,
    Other,
}

impl Manifest {
    /// The revisions that have touched the experiment since this result was made.
    pub fn since<'a>(&self, job: &'a Job) -> impl Iterator<Item = &'a Revision> {
        job.revisions.iter().copied().filter(|revision| revision.number > self.revision)
    }

    /// Whether a job read the data file that this result records, but for its line ends.
    fn has_input(&self, job: &Job, name: &str) -> bool {
        self.inputs.get(name).is_some_and(|digest| {
            job.inputs.get(name) == Some(digest)
                || job.paths.get(name).is_some_and(|path| has_digest(path, digest))
        })
    }

    pub fn kinship(&self, folder: &Path, job: &Job) -> Kinship {
        if self.design == job.design {
            return Kinship::Same;
        }
        let alike = self.revision <= job.revision()
            && self.values_version <= job.values_version
            && self.code == job.code
            && self.inputs.keys().chain(job.inputs.keys()).all(|name| self.has_input(job, name))
            && self
                .experiment(folder, &job.experiment.vocabulary)
                .is_ok_and(|own| own.design() == job.experiment.design());
        let rounded = self.revision < job.revision();
        if !alike {
            Kinship::Other
        } else if self.values_version < job.values_version
            || self.since(job).any(|revision| !revision.rounding)
        {
            Kinship::Corrected
        } else if rounded || self.inputs != job.inputs {
            Kinship::Equivalent { rounded }
        } else {
            Kinship::Other
        }
    }

    /// In words, how the design stored in `folder` differs from a job's.
    pub fn differences(&self, folder: &Path, job: &Job) -> String {
        let identity = |mut design: serde_json::Value, version: u32, inputs: &BTreeMap<_, _>| {
            let other: BTreeMap<&String, &String> = inputs
                .iter()
                .filter(|(name, _): &(&String, _)| !self.has_input(job, name))
                .collect();
            design["the version of the study's values"] = version.into();
            design["the digest of data file"] = serde_json::json!(other);
            design
        };
        let here = identity(job.experiment.design(), job.values_version, &job.inputs);
        let there = self
            .experiment(folder, &job.experiment.vocabulary)
            .map(|stored| identity(stored.design(), self.values_version, &self.inputs));
        let mut found =
            there.map(|there| differences("", Some(&there), Some(&here))).unwrap_or_default();
        let edited = job
            .code
            .iter()
            .filter(|&(name, own)| self.code.get(name).is_some_and(|then| then != own));
        found.extend(edited.map(|(name, _)| format!("the code in {name} has been edited")));
        if found.len() > 5 {
            found[4] = format!("and {} more", found.len() - 4);
            found.truncate(5);
        }
        for (name, digest) in &job.inputs {
            if self.inputs.get(name) != Some(digest) && self.has_input(job, name) {
                found.push(format!("the digest of {name} differs only by its line ends"));
            }
        }
        if found.is_empty() && self.revision > job.revision() {
            found.push(format!("a newer program made it, at revision {}", self.revision));
        }
        found.extend(self.since(job).map(|Revision { number, rounding, what, .. }| {
            let kind = if *rounding { "rounding revision" } else { "correction" };
            format!("since then, {what} ({kind} {number})")
        }));
        if found.is_empty() { "its manifest names another design".into() } else { found.join("; ") }
    }

    /// What the result's command names, as it is today, and the flags there that change an experiment.
    fn origin(&self, folder: &Path) -> Option<(Source, Overrides)> {
        let words = split(&self.command);
        let [_, command, name, flags @ ..] = &words[..] else { return None };
        let source = match self.source(folder).ok().filter(|_| command == "run")?.file {
            Some(file) => file.is_file().then(|| Source::file(file))?.ok()?,
            None => Source::built_in(name).ok()?,
        };
        let (mut overrides, mut flags) = (Overrides::default(), flags.iter());
        while let Some(flag) = flags.next() {
            match flag.as_str() {
                "--full" => overrides.full = true,
                "--set" => overrides.set.push(flags.next()?.clone()),
                "--seed" => overrides.seed = Some(flags.next()?.parse().ok()?),
                _ => {}
            }
        }
        Some((source, overrides))
    }

    /// Whether the result's own command now gives another design, or drops some of its cells. For a
    /// built-in, only a release can have brought that about.
    pub fn is_outdated(&self, folder: &Path, vocabulary: &Vocabulary) -> bool {
        let now = self
            .origin(folder)
            .and_then(|(source, flags)| Experiment::new(source, &flags, vocabulary).ok());
        let Some((now, then)) = now.zip(self.experiment(folder, vocabulary).ok()) else {
            return false;
        };
        !continues(&then, &now)
    }

    /// Whether a job has this result's design and all its cells, as when the folder itself is run.
    fn is_repeated_by(&self, folder: &Path, job: &Job) -> bool {
        self.experiment(folder, &job.experiment.vocabulary)
            .is_ok_and(|then| continues(&then, &job.experiment))
    }

    /// Whether a job is today's form of the built-in that this result was run from, with the same
    /// seed, `--set`s and data, and a release has since revised that built-in or corrected its values.
    pub fn is_superseded_by(&self, folder: &Path, job: &Job) -> bool {
        if self.file.is_some() || job.experiment.source.file.is_some() {
            return false;
        }
        let Some((source, overrides)) = self.origin(folder) else { return false };
        let gives_job = |full| {
            Experiment::new(
                source.clone(),
                &Overrides { full, ..overrides.clone() },
                &job.experiment.vocabulary,
            )
            .is_ok_and(|now| now.design() == job.experiment.design())
        };
        let same_data =
            |name: &String| !self.inputs.contains_key(name) || self.has_input(job, name);
        (self.kinship(folder, job) == Kinship::Corrected
            || self.is_outdated(folder, &job.experiment.vocabulary)
                && !self.is_repeated_by(folder, job))
            && self.revision <= job.revision()
            && job.inputs.keys().all(same_data)
            && (gives_job(false) || gives_job(true))
    }
}

/// Whether `now` has the design of `then`, and all its cells.
fn continues(then: &Experiment, now: &Experiment) -> bool {
    let cells: HashSet<_> = (0..now.sweep.cells()).map(|cell| now.sweep.identify(cell)).collect();
    now.design() == then.design()
        && (0..then.sweep.cells()).all(|cell| cells.contains(&then.sweep.identify(cell)))
}
