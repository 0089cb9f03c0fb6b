//! Reading a result back.

use super::chunks::requests;
use super::ledger::{Ledger, has_digest};
use super::manifest::{MANIFEST, Manifest, TABLES};
use crate::error::{Error, Result};
use crate::experiment::{Experiment, PUBLISHED, Vocabulary};
use harness::{Part, Results};
use std::fs;
use std::path::{Path, PathBuf};

pub(crate) struct Stored {
    pub folder: PathBuf,
    pub manifest: Manifest,
    pub experiment: Experiment,
    pub results: Results,
    /// The files of values, ours or published, that are there but are not as they were written.
    pub altered: Vec<String>,
}

impl Stored {
    /// Opens a result. Of its files of values only `cells.csv` must be there, since others may hold
    /// series that cannot be passed on.
    pub fn open(folder: &Path, vocabulary: &Vocabulary) -> Result<Self> {
        let manifest = Manifest::read(folder)?;
        let experiment = manifest.experiment(folder, vocabulary)?;
        let mut results = Results::new(experiment.axes.clone());
        (results.notes, results.warnings) = (manifest.notes.clone(), manifest.warnings.clone());
        results.heavy_tails = manifest.heavy_tails.clone();
        let mut altered = Vec::new();
        for (name, digest) in
            manifest.digests.iter().filter(|(name, _)| crate::experiment::is_file_name(name))
        {
            let path = folder.join(name);
            let bytes = match fs::read(&path) {
                Err(error)
                    if error.kind() == std::io::ErrorKind::NotFound
                        && name != Part::Cells.file() =>
                {
                    continue;
                }
                read => read.map_err(|error| Error::in_file(&path, error))?,
            };
            if harness::digest(&bytes) != *digest && !has_digest(&path, digest) {
                altered.push(name.clone());
            }
            if let Some(part) = Part::ALL.into_iter().find(|part| part.file() == name) {
                let place = |(line, problem)| {
                    Error::Input(format!("{}, line {line}: {problem}", path.display()))
                };
                results.read_csv(part, &bytes).map_err(place)?;
            }
        }
        let stored = Self { folder: folder.into(), manifest, experiment, results, altered };
        Ok(stored.with_published())
    }

    fn with_published(mut self) -> Self {
        let path = self.folder.join(PUBLISHED);
        let edited = |digest: &String| path.exists() && !has_digest(&path, digest);
        self.altered.extend(
            self.manifest.drawn.get(PUBLISHED).is_some_and(edited).then(|| PUBLISHED.into()),
        );
        self
    }

    /// The tables, figures and pages that are there but are not as they were written.
    pub fn altered_drawings(&self) -> Vec<String> {
        let ledger = Ledger::read(&self.folder);
        let altered = |(name, digest): (String, Option<String>)| {
            let (path, digest) = (self.folder.join(&name), digest?);
            let drawn = self.manifest.drawn.contains_key(&name) && !self.altered.contains(&name);
            (drawn && path.exists() && !has_digest(&path, &digest) && !ledger.has(&path))
                .then_some(name)
        };
        self.manifest.files().into_iter().filter_map(altered).collect()
    }

    /// The files that are absent, but for those that may be left out: the page, the PNG and PDF copies
    /// of the figures, the tables' own files and, of a result on data, all that could give the data away.
    pub fn missing(&self) -> Vec<String> {
        let on_data = !self.manifest.inputs.is_empty();
        let optional = |name: &str| {
            let series = self.manifest.digests.contains_key(name) && name != Part::Details.file();
            [".html", ".png", ".pdf"].iter().any(|ending| name.ends_with(ending))
                || name.starts_with(TABLES)
                || on_data && (series || name.ends_with(".svg"))
        };
        let names = self.manifest.files().into_keys();
        names.filter(|name| !optional(name) && !self.folder.join(name).exists()).collect()
    }
}

/// The results that a command line names: each folder itself, or else the results inside it.
/// With none named, those in `results`.
pub(crate) fn find(named: &[PathBuf]) -> Result<Vec<PathBuf>> {
    Ok(find_begun(named)?.into_iter().filter(|folder| !unfinished(folder)).collect())
}

/// As [`find`], with the [`unfinished`] folders that lie beside those results.
pub(crate) fn find_begun(named: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let usual = [PathBuf::from("results")];
    let mut found = Vec::new();
    for folder in if named.is_empty() { &usual } else { named } {
        let mut own = if is_result(folder) { vec![folder.clone()] } else { entries(folder) };
        own.retain(|path| is_result(path) || unfinished(path));
        if !own.iter().any(|path| is_result(path)) {
            return Err(Error::in_file(
                folder,
                format!(
                    "no result is here: a result is a folder with a {MANIFEST}, as `runner run` writes"
                ),
            ));
        }
        found.extend(own);
    }
    Ok(found)
}

fn is_result(folder: &Path) -> bool {
    folder.join(MANIFEST).is_file()
}

/// Whether a folder has values or chunks but no manifest.
pub(crate) fn unfinished(folder: &Path) -> bool {
    !is_result(folder) && (folder.join(Part::Cells.file()).exists() || !requests(folder).is_empty())
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// The results directly inside a folder, in order of name.
pub(crate) fn inside(folder: &Path) -> Vec<PathBuf> {
    entries(folder).into_iter().filter(|path| is_result(path)).collect()
}
