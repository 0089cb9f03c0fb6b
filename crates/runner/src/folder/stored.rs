//! Reading a result back.

use super::{MANIFEST, Manifest};
use crate::error::{Error, Result};
use crate::experiment::Experiment;
use harness::{Part, Results};
use std::fs;
use std::path::{Path, PathBuf};

pub(crate) struct Stored {
    pub folder: PathBuf,
    pub manifest: Manifest,
    pub experiment: Experiment,
    pub results: Results,
    /// The files of values that are there but are not as they were written.
    pub altered: Vec<String>,
}

impl Stored {
    /// Opens a result. Of its files of values only `cells.csv` must be there, since others may hold
    /// series that cannot be passed on.
    pub fn open(folder: &Path) -> Result<Self> {
        let manifest = Manifest::read(folder)?;
        let experiment = manifest.experiment(folder)?;
        let mut results = Results::new(experiment.axes.clone());
        (results.notes, results.warnings) = (manifest.notes.clone(), manifest.warnings.clone());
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
            // Git on Windows may have changed the line ends.
            let unchanged = |bytes: &[u8]| harness::digest(bytes) == *digest;
            if !unchanged(&bytes)
                && !unchanged(String::from_utf8_lossy(&bytes).replace("\r\n", "\n").as_bytes())
            {
                altered.push(name.clone());
            }
            if let Some(part) = Part::ALL.into_iter().find(|part| part.file() == name) {
                let place = |(line, problem)| {
                    Error::Input(format!("{}, line {line}: {problem}", path.display()))
                };
                results.read_csv(part, &bytes).map_err(place)?;
            }
        }
        Ok(Self { folder: folder.into(), manifest, experiment, results, altered })
    }
}

/// The results that a command line names: each folder itself, or else the results inside it.
/// With none named, those in `results`.
pub(crate) fn find(named: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let usual = [PathBuf::from("results")];
    let mut found = Vec::new();
    for folder in if named.is_empty() { &usual } else { named } {
        let own =
            if folder.join(MANIFEST).is_file() { vec![folder.clone()] } else { inside(folder) };
        if own.is_empty() {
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

/// The results directly inside a folder, in order of name.
pub(crate) fn inside(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut results: Vec<_> =
        entries.map(|entry| entry.path()).filter(|path| path.join(MANIFEST).is_file()).collect();
    results.sort();
    results
}
