//! A result's folder while it is ours to write in.

use super::destination::{Destination, Files, Standing};
use super::lock::Lock;
use super::manifest::{MANIFEST, Manifest, TABLES, is_manifest};
use super::{chunks, superseded};
use crate::error::Result;
use crate::job::Job;
use crate::observer::Watch;
use harness::{Part, Store};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

pub(crate) const DRAWS: &str = "draws.csv";
/// The columns of [`DRAWS`] after those of the axes.
pub(crate) const DRAW_COLUMNS: [&str; 4] = ["rep", "method", "quantity", "value"];

/// A folder that is ours to write in.
pub(crate) struct Folder {
    pub path: PathBuf,
    /// The files that the command reads.
    inputs: Vec<PathBuf>,
    _lock: Lock,
}

/// The files of a result that its manifest does not list.
fn is_unlisted_part(name: &OsStr, start: &[u8]) -> bool {
    let header = start.split(|&byte| byte == b'\n').next().unwrap_or_default().trim_ascii_end();
    name == MANIFEST && is_manifest(start)
        || name == DRAWS && header.ends_with(DRAW_COLUMNS.join(",").as_bytes())
}

fn destination(folder: &Path, inputs: &[PathBuf]) -> Result<Destination> {
    let mut destination = Destination::recognizing(folder, is_unlisted_part)?.sparing(inputs);
    match Manifest::read(folder) {
        Ok(manifest) => destination.listed = manifest.files(),
        // What a damaged manifest listed cannot be told, so all that is replaced is kept.
        Err(_) if destination.standing(MANIFEST.as_ref()) == Standing::Ours => {
            destination.unlisted = Standing::Edited;
        }
        Err(_) => {}
    }
    Ok(destination)
}

/// Leaves out each PDF and each table's own file whose name a user's file has, and warns of it. Users
/// make such files by hand, and the result is whole without them.
fn give_way(destination: &Destination, folder: &Path, drawn: &mut Files) -> Vec<String> {
    let is_taken = |name: &str, bytes: &[u8]| {
        (name.ends_with(".pdf") || name.starts_with(TABLES))
            && destination.admit(name).is_err()
            && !std::fs::read(folder.join(name)).is_ok_and(|own| own == bytes)
    };
    let warning = |(name, _): (String, _)| {
        let path = folder.join(name);
        format!("{}: runner did not write this file, so it is not drawn anew", path.display())
    };
    drawn.extract_if(.., |(name, bytes)| is_taken(name, bytes)).map(warning).collect()
}

impl Folder {
    /// Makes the folder if need be, and waits for any other run in it.
    pub fn open(path: PathBuf, inputs: Vec<PathBuf>, watch: &Watch) -> Result<Self> {
        let lock = Lock::acquire(&path, watch)?;
        Destination::sweep(&path);
        Ok(Self { path, inputs, _lock: lock })
    }

    /// Refuses, before any work is done, if a file that every result has could not be written.
    pub(super) fn foresee_refusal(folder: &Path, job: &Job) -> Result<()> {
        if !folder.is_dir() {
            return Ok(());
        }
        let destination = destination(folder, &job.files())?;
        [MANIFEST, Part::Cells.file(), "table.md", "table.tex", "report.html"]
            .iter()
            .try_for_each(|name| destination.admit(name).map(drop))
    }

    /// For writing files beside the result, which leaves the manifest as it is.
    pub fn destination(&self) -> Result<Destination> {
        destination(&self.path, &self.inputs)
    }

    /// Records what is about to be computed, and gives its store. The request learns who made the
    /// chunks that are there already.
    pub fn begin(&self, request: &mut Manifest) -> Result<Store> {
        chunks::begin(&self.path, request)
    }

    /// The design of the result that is there; if its manifest cannot be read, any that it may be.
    pub fn designs_of_result(&self) -> Vec<String> {
        let manifests = match Manifest::read(&self.path) {
            Err(_) if self.path.join(MANIFEST).exists() => chunks::requests(&self.path),
            read => Vec::from_iter(read),
        };
        manifests.into_iter().map(|manifest| manifest.design).collect()
    }

    /// Removes the chunks of a design that was faulty, or whose result has been replaced.
    pub fn forget(&self, design: &str) -> Result<()> {
        chunks::remove(&self.path, design)
    }

    /// Copies the whole result that the folder holds to where it is safe, and says where.
    pub fn set_aside(&self, manifest: &Manifest) -> Result<PathBuf> {
        let mut names: Vec<_> = manifest.files().into_keys().collect();
        names.extend(chunks::files(&manifest.design));
        names.extend([DRAWS, MANIFEST].map(String::from));
        superseded::keep(&self.path, "", &names)
    }

    /// Writes any new `files` of values, what is `drawn` from the values, and last the manifest,
    /// to which those are added. Removes what only the earlier manifest lists. Returns warnings.
    pub fn publish(
        &self,
        mut files: Files,
        mut drawn: Files,
        mut manifest: Manifest,
    ) -> Result<Vec<String>> {
        let mut destination = self.destination()?;
        let mut warnings = give_way(&destination, &self.path, &mut drawn);
        for (name, bytes) in &drawn {
            manifest.drawn.insert(name.clone(), harness::digest(bytes));
            if !manifest.rendered.contains(name) {
                manifest.rendered.push(name.clone());
            }
        }
        files.extend(drawn);
        files.push((MANIFEST.into(), manifest.to_bytes()));

        let moved = Manifest::read(&self.path).is_ok_and(|own| own.digests != manifest.digests);
        warnings.extend(destination.write(&files)?);
        let listed = manifest.files();
        let stale = destination.listed.keys().filter(|name| !listed.contains_key(*name));
        stale
            .map(String::as_str)
            .chain(moved.then_some(DRAWS))
            .for_each(|name| destination.remove(name));
        destination.ledger.settle(listed.keys());
        Ok(warnings)
    }
}
