//! `superseded/`: copies of what a result's folder held, where no command takes them for results.

use crate::error::{Error, Result};
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

/// Copies those of the named files that exist to a new numbered folder, and returns it.
pub(super) fn keep(folder: &Path, prefix: &str, names: &[String]) -> Result<PathBuf> {
    let all = folder.join("superseded");
    fs::create_dir_all(&all).map_err(|error| Error::writing(&all, error))?;
    let mut number = 1;
    let kept = loop {
        let kept = all.join(format!("{prefix}{number}"));
        match fs::create_dir(&kept) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            made => break made.map(|()| kept).map_err(|error| Error::writing(&all, error))?,
        }
    };
    for name in names.iter().filter(|name| folder.join(name).is_file()) {
        let copy = kept.join(name);
        fs::create_dir_all(copy.parent().unwrap_or(&kept))
            .and_then(|()| fs::copy(folder.join(name), &copy))
            .map_err(|error| Error::writing(&copy, error))?;
    }
    Ok(kept)
}
