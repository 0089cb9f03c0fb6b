//! `chunks/`: under the name of each design's digest, its chunk store and the manifest of the latest
//! request for it. So a run that replaces a result leaves the old one whole until it succeeds.

use super::destination::Destination;
use super::manifest::{Manifest, is_manifest};
use crate::error::{Error, Result};
use harness::Store;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

const CHUNKS: &str = "chunks";

fn file_name(design: &str, extension: &str) -> String {
    let stem: String = design.chars().filter(char::is_ascii_hexdigit).take(16).collect();
    format!("{stem}.{extension}")
}

/// A design's store and request, from the result's folder.
pub(super) fn files(design: &str) -> [String; 2] {
    ["bin", "json"].map(|extension| format!("{CHUNKS}/{}", file_name(design, extension)))
}

/// A folder's chunk store for one design.
pub(crate) fn store(folder: &Path, design: &str) -> Store {
    Store::new(folder.join(CHUNKS).join(file_name(design, "bin")))
}

fn request_files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder.join(CHUNKS)).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|own| own == "json"));
    paths.sort();
    paths
}

/// The manifests of the latest requests that were made of a folder, finished or not. Those that an
/// error has stopped come last.
pub(super) fn requests(folder: &Path) -> Vec<Manifest> {
    let read = |path: PathBuf| Manifest::read_file(&path).ok();
    let mut requests = Vec::from_iter(request_files(folder).into_iter().filter_map(read));
    requests.sort_by_key(|request| request.stopped.is_some());
    requests
}

/// The very last request that was made of a folder, if an error stopped it in this replication.
pub(crate) fn stopped_request(folder: &Path, replication: u64) -> Option<Manifest> {
    let written = |path: &PathBuf| path.metadata().and_then(|file| file.modified()).ok();
    let last = Manifest::read_file(&request_files(folder).into_iter().max_by_key(written)?).ok();
    last.filter(|request| request.stopped == Some(replication))
}

/// What a folder was last asked for: there even if the run was killed before it wrote results.
pub(crate) fn latest_request(folder: &Path) -> Result<Manifest> {
    let mut requests = requests(folder).into_iter();
    let result = match Manifest::read(folder) {
        Ok(result) => result,
        Err(error) => return requests.next().ok_or(error),
    };
    // The counts of a run to a precision are known only from its result.
    let pending = |request: &Manifest| {
        request.design == result.design
            && (request.counts != result.counts || !result.complete)
            && !request.command.contains(" --until-mcse ")
    };
    Ok(requests.find(pending).unwrap_or(result))
}

/// Records a request, with the makers of the chunks that are there already, and gives its store.
pub(super) fn begin(folder: &Path, request: &mut Manifest) -> Result<Store> {
    let store = store(folder, &request.design);
    let mut start = Vec::new();
    // A store that cannot be read fails when it is used.
    let _ = fs::File::open(store.path()).and_then(|file| file.take(4).read_to_end(&mut start));
    let earlier = requests(folder).into_iter().find(|own| own.design == request.design);
    match earlier {
        _ if start.is_empty() => {}
        Some(earlier) => request.pool_with(&earlier),
        None if start == b"MCH1" => {}
        None => return Err(Destination::refusal(store.path())),
    }
    let record = vec![(file_name(&request.design, "json"), request.to_bytes())];
    Destination::recognizing(&folder.join(CHUNKS), |_, bytes| is_manifest(bytes))?
        .write(&record)?;
    Ok(store)
}

/// Removes a design's store and request.
pub(super) fn remove(folder: &Path, design: &str) -> Result<()> {
    files(design)
        .iter()
        .map(|name| folder.join(name))
        .filter(|path| path.exists())
        .try_for_each(|path| fs::remove_file(&path).map_err(|error| Error::writing(&path, error)))
}
