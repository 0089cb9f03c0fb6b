//! From a name or a text to a job.

use super::request::without_counts;
use super::runner::Runner;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, Overrides, Source};
use crate::folder::{self, Manifest};
use crate::job::Job;
use crate::report::Presentation;
use std::collections::HashMap;
use std::path::Path;

impl Runner {
    /// Opens what a command line names: a file, a built-in, or a result's folder, in that order.
    ///
    /// # Errors
    ///
    /// If it is none of them, or cannot be read as TOML or JSON.
    pub fn open(&self, name: impl AsRef<Path>) -> Result<Source> {
        let name = name.as_ref();
        if name.exists() && !name.is_dir() {
            return Source::file(name);
        }
        match Source::built_in(&name.to_string_lossy()) {
            Err(_) if name.is_dir() => folder::latest_request(name)?.source(name),
            Err(_) if name.extension().is_some() => {
                Err(Error::in_file(name, "there is no such file"))
            }
            opened => opened,
        }
    }

    /// Checks an experiment throughout, and reads its data. One that comes from a result's folder
    /// asks for the replications that the result has, unless the overrides ask for others.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for the first fault, with its place; [`Error::MissingData`] if a data file
    /// is not found.
    pub fn prepare(&self, source: Source, overrides: &Overrides) -> Result<Job> {
        let mut experiment = Experiment::new(source, overrides, self.vocabulary())?;
        // A fault in a table or a claim should not wait for the end of the run.
        Presentation::read(&experiment)?;
        let stored = experiment.source.result.as_deref().map(folder::latest_request).transpose()?;
        let session = self.session(&mut experiment, stored.as_ref());
        let mut job = Job::new(experiment, &self.catalog, &self.data, session)?;
        job.counted = overrides.reps.is_some();
        if let Some((stored, folder)) = stored.zip(job.experiment.source.result.clone()) {
            resume(&mut job, &stored, &folder)?;
        }
        let name = &job.experiment.name;
        job.warnings.extend(job.experiment.idle_axes().iter().map(|axis| format!(
            "{name}: nothing uses the axis `{axis}`, so its cells are alike; write \"${axis}\" where it should act"
        )));
        if job.counted {
            job.warnings.extend(idle_count(&job));
        }
        Ok(job)
    }

    /// The job that a manifest describes.
    pub(super) fn job_of(&self, manifest: &Manifest, folder: &Path) -> Result<Job> {
        let mut experiment = manifest.experiment(folder, self.vocabulary())?;
        let session = self.session(&mut experiment, Some(manifest));
        let job = Job::new(experiment, &self.catalog, &self.data, session)?;
        Ok(Job { replications: manifest.counts(), ..job })
    }
}

/// Gives each cell the count that it has in a folder, where no flag has changed what it asks for.
fn resume(job: &mut Job, stored: &Manifest, folder: &Path) -> Result<()> {
    let (then, now) = (stored.experiment(folder, &job.experiment.vocabulary)?, &job.experiment);
    let held = stored.counts().into_iter().enumerate();
    let held: HashMap<_, _> = held
        .map(|(cell, count)| ((then.sweep.identify(cell), then.replications[cell]), count))
        .collect();
    for (cell, count) in job.replications.iter_mut().enumerate().filter(|_| !job.counted) {
        *count = held.get(&(now.sweep.identify(cell), *count)).copied().unwrap_or(*count);
    }
    if job.command != stored.command {
        job.command = without_counts(&job.command);
    }
    Ok(())
}

/// Whether every cell has its own count, as a backtest has its origins.
pub(super) fn fixes_counts(job: &Job) -> bool {
    job.fixed.iter().all(Option::is_some)
}

/// The warning for asking a number of replications of a study of data.
pub(super) fn idle_count(job: &Job) -> Option<String> {
    (job.experiment.root().get("data").is_some() && fixes_counts(job)).then(|| format!(
        "{}: the data fix how much there is to compute, so --reps and --until-mcse change nothing; `data.from` and `data.to` shorten the sample",
        job.name()
    ))
}
