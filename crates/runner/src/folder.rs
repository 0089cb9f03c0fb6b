//! A result folder: what may be run into it, and how results are saved there.
//!
//! `chunks/` holds, under the name of each design's digest, its chunk store and the manifest of the
//! latest request for it. So a run that replaces a result leaves the old one whole until it succeeds.

mod files;
mod manifest;
mod stored;

use crate::error::{Error, Result};
use crate::experiment::is_file_name;
use crate::job::Job;
use crate::report::Report;
use harness::{Outcome, Part, Store};
use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

pub(crate) use files::{Files, Lock, replace};
pub(crate) use manifest::{MANIFEST, Manifest, platform};
pub(crate) use stored::{Stored, find, inside};

/// A result's copy of the published values.
pub(crate) const PUBLISHED: &str = "published.csv";
pub(crate) const DRAWS: &str = "draws.csv";
const CHUNKS: &str = "chunks";

fn chunk_file(design: &str, extension: &str) -> String {
    format!(
        "{}.{extension}",
        design.chars().filter(char::is_ascii_hexdigit).take(16).collect::<String>()
    )
}

/// A folder's chunk store for one design.
pub(crate) fn store(folder: &Path, design: &str) -> Store {
    Store::new(folder.join(CHUNKS).join(chunk_file(design, "bin")))
}

/// The manifests of the latest requests that were made of a folder, finished or not.
fn requests(folder: &Path) -> Vec<Manifest> {
    let paths =
        fs::read_dir(folder.join(CHUNKS)).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|own| own == "json")).collect();
    paths.sort();
    paths.iter().filter_map(|path| Manifest::read_file(path).ok()).collect()
}

/// What a folder was last asked for: there even if the run was killed before it wrote results.
pub(crate) fn latest_request(folder: &Path) -> Result<Manifest> {
    let result = Manifest::read(folder);
    let ours =
        |request: &Manifest| result.as_ref().map_or(true, |result| result.design == request.design);
    requests(folder).into_iter().find(ours).map_or(result, Ok)
}

/// What running a job into a folder should do.
pub(crate) enum Admission {
    /// Compute each cell to these counts.
    Run(Vec<u64>),
    /// Nothing: the folder has all that is asked for, and more.
    Keep,
}

/// Decides what a run of `counts` does to `folder`, and refuses one that would lose results.
pub(crate) fn admit(folder: &Path, job: &Job, counts: Vec<u64>, force: bool) -> Result<Admission> {
    let refuse = |reason: String| {
        Err(Error::in_file(
            folder,
            format!("{reason}. Use another --out, or --force to replace it"),
        ))
    };
    if force {
        return Ok(Admission::Run(counts));
    }
    let stored = match Manifest::read(folder) {
        Ok(stored) => stored,
        Err(error) if folder.join(MANIFEST).exists() => {
            return refuse(format!("it holds a result that cannot be read ({error})"));
        }
        Err(_) => {
            match requests(folder).into_iter().min_by_key(|request| request.design != job.design) {
                Some(request) => request,
                None if folder.join(Part::Cells.file()).exists() => {
                    return refuse("it holds values with no manifest".into());
                }
                None => return Ok(Admission::Run(counts)),
            }
        }
    };
    if stored.design != job.design {
        return refuse(format!("it holds another experiment: {}", stored.differences(folder, job)));
    }
    if !stored.complete {
        return Ok(Admission::Run(counts));
    }
    let (before, now) = (stored.experiment(folder)?.sweep, &job.experiment.sweep);
    let mut held: HashMap<_, _> = stored
        .counts()
        .into_iter()
        .enumerate()
        .map(|(cell, count)| (before.identify(cell), (cell, count)))
        .collect();
    let held_counts: Vec<_> = (0..now.cells())
        .map(|cell| held.remove(&now.identify(cell)).map(|(_, count)| count))
        .collect();
    let pairs = || held_counts.iter().zip(&counts).map(|(&held, &asked)| (held, Some(asked)));
    let adds = pairs().any(|(held, asked)| held < asked);
    match held.into_values().min() {
        Some((cell, _)) if adds => refuse(format!(
            "it holds cells that this sweep lacks, such as {}; list them too to keep them",
            before.describe(cell)
        )),
        Some(_) => Ok(Admission::Keep),
        None if !adds && pairs().any(|(held, asked)| held > asked) => Ok(Admission::Keep),
        None => {
            Ok(Admission::Run(pairs().map(|(held, asked)| held.max(asked).unwrap_or(0)).collect()))
        }
    }
}

/// A folder that is ours to write in.
pub(crate) struct Folder {
    pub path: PathBuf,
    _lock: Lock,
}

impl Folder {
    pub fn open(path: PathBuf) -> Result<Self> {
        Ok(Self { _lock: Lock::acquire(&path)?, path })
    }

    /// Records what is about to be computed, and gives its store.
    pub fn begin(&self, request: &Manifest) -> Result<Store> {
        let chunks = self.path.join(CHUNKS);
        fs::create_dir_all(&chunks).map_err(|error| Error::writing(&chunks, error))?;
        replace(&chunks, &vec![(chunk_file(&request.design, "json"), request.to_bytes())])?;
        Ok(store(&self.path, &request.design))
    }

    /// Removes the stores and requests of the designs that `unwanted` picks by file name.
    fn remove_chunks(&self, unwanted: impl Fn(&str) -> bool) {
        for entry in fs::read_dir(self.path.join(CHUNKS)).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if ["bin", "json"].iter().any(|extension| name == chunk_file(&name, extension))
                && unwanted(&name)
            {
                // A file that stays takes room and does no other harm.
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    /// Forgets a design that turned out to be faulty, so that the mended one is not refused.
    pub fn abandon(&self, design: &str) {
        self.remove_chunks(|name| name.starts_with(&chunk_file(design, "")));
    }

    /// Writes the values and all that is drawn from them, and last the manifest.
    pub fn save<'a>(&self, job: &'a Job, outcome: &'a Outcome, shards: u64) -> Result<Report<'a>> {
        let results = &outcome.results;
        let parts = Part::ALL
            .into_iter()
            .filter(|&part| part == Part::Cells || !results.part(part).is_empty());
        let mut files: Files =
            parts.map(|part| (part.file().into(), results.to_csv(part))).collect();
        files.extend(
            results.sheets.iter().map(|sheet| (format!("{}.csv", sheet.name), sheet.to_csv())),
        );
        let manifest = Manifest {
            complete: outcome.is_complete(),
            notes: results.notes.clone(),
            warnings: results.warnings.clone(),
            digests: files
                .iter()
                .map(|(name, bytes)| (name.clone(), harness::digest(bytes)))
                .collect(),
            probes: outcome.probes.clone(),
            ..Manifest::new(job, &outcome.counts, shards)
        };
        let report = Report::new(&job.experiment, results, &manifest)?;
        self.publish(files, &report, manifest)?;
        self.remove_chunks(|name| !name.starts_with(&chunk_file(&job.design, "")));
        Ok(report)
    }

    /// Writes `files`, the report and the manifest, and removes what an earlier manifest lists and
    /// this one does not.
    pub fn publish(&self, mut files: Files, report: &Report, mut manifest: Manifest) -> Result<()> {
        let rendered = report.render()?;
        manifest.rendered = rendered.iter().map(|(name, _)| name.clone()).collect();
        manifest.claims = report.judgement.records();
        files.extend(rendered);
        files.push((MANIFEST.into(), manifest.to_bytes()));
        let earlier = Manifest::read(&self.path);
        replace(&self.path, &files)?;
        let Ok(earlier) = earlier else { return Ok(()) };
        let draws = (earlier.digests != manifest.digests).then(|| DRAWS.to_owned());
        let stale = |name: &String| {
            is_file_name(name)
                && !manifest.rendered.contains(name)
                && !manifest.digests.contains_key(name)
        };
        for name in earlier
            .rendered
            .into_iter()
            .chain(earlier.digests.into_keys())
            .chain(draws)
            .filter(stale)
        {
            let _ = fs::remove_file(self.path.join(name));
        }
        Ok(())
    }
}
