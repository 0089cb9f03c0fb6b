//! The files of code that an experiment names, and a result's copies of them.

use crate::document::Node;
use crate::error::Result;
use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use tempfile::TempDir;

const MOST_BYTES: u64 = 64 << 20;

/// A result's folder, and the digests that it records for its code.
type Copies = (PathBuf, BTreeMap<String, String>);

/// Where files are sought, and those that have been read, by the names that the experiment gives.
#[derive(Default)]
pub(crate) struct Sources {
    beside: Option<PathBuf>,
    copies: Option<Copies>,
    files: BTreeMap<String, File>,
    /// Where they are written out, if the user's own are gone or have changed.
    restored: Option<TempDir>,
}

struct File {
    bytes: Vec<u8>,
    /// The folder from which its name leads to these bytes; none if they are a result's copy.
    home: Option<PathBuf>,
}

/// Git may change line ends, which changes no meaning.
fn digest(bytes: &[u8]) -> String {
    match std::str::from_utf8(bytes) {
        Ok(text) => harness::digest(text.replace("\r\n", "\n").as_bytes()),
        Err(_) => harness::digest(bytes),
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if std::fs::File::open(path)?.take(MOST_BYTES + 1).read_to_end(&mut bytes)? as u64 > MOST_BYTES
    {
        return Err(io::Error::other(format!("it passes the limit of {} MB", MOST_BYTES >> 20)));
    }
    Ok(bytes)
}

/// A name as a path that cannot leave its folder.
fn inward(name: &str) -> PathBuf {
    let path = Path::new(name);
    let parts = path.components().filter(|part| matches!(part, Component::Normal(_)));
    if path.has_root() { path.file_name().unwrap_or_default().into() } else { parts.collect() }
}

/// What a result calls its copy.
fn copy_name(name: &str) -> String {
    format!("code-{}", inward(name).to_string_lossy().replace(['/', '\\'], "-"))
}

impl Sources {
    /// Files are sought `beside` the experiment, and then from the working folder.
    pub fn new(beside: Option<&Path>, copies: Option<Copies>) -> Self {
        Self { beside: beside.map(Path::to_owned), copies, ..Self::default() }
    }

    /// Reads the file that `node` names, unless that has been done.
    pub(super) fn add(&mut self, node: &Node) -> Result<()> {
        let name = node.text()?;
        if self.files.contains_key(name) {
            return Ok(());
        }
        if let Some(other) = self.files.keys().find(|other| copy_name(other) == copy_name(name)) {
            return Err(node.error(format!(
                "a result could not keep this file apart from `{other}`; rename one, or spell them alike if they are one"
            )));
        }
        let unread = |path: &Path, error| node.error(format!("{}: {error}", path.display()));
        let mut homes = self.beside.iter().cloned().chain([".".into()]);
        let mut file = match homes.find(|home| home.join(name).is_file()) {
            Some(home) => {
                let path = home.join(name);
                Some(File { bytes: read(&path).map_err(|e| unread(&path, e))?, home: Some(home) })
            }
            None => None,
        };
        if let Some((folder, digests)) = &self.copies
            && let Some(recorded) = digests.get(name)
            && file.as_ref().is_none_or(|own| digest(&own.bytes) != *recorded)
            && let Ok(bytes) = read(&folder.join(copy_name(name)))
            && digest(&bytes) == *recorded
        {
            file = Some(File { bytes, home: None });
        }
        let absent = || node.error(format!("there is no file `{name}` beside the experiment"));
        self.files.insert(name.into(), file.ok_or_else(absent)?);
        Ok(())
    }

    pub fn digests(&self) -> BTreeMap<String, String> {
        self.files.iter().map(|(name, file)| (name.clone(), digest(&file.bytes))).collect()
    }

    /// What a result keeps.
    pub fn copies(&self) -> Vec<(String, Vec<u8>)> {
        self.files.iter().map(|(name, file)| (copy_name(name), file.bytes.clone())).collect()
    }

    /// The user's own files that were read.
    pub fn originals(&self) -> Vec<PathBuf> {
        self.files.iter().filter_map(|(name, file)| Some(file.home.as_ref()?.join(name))).collect()
    }

    /// Where each file was read, for someone who wants to look before it is run.
    pub(super) fn places(&self) -> Vec<String> {
        let place = |(name, file): (&String, &File)| match (&file.home, &self.copies) {
            (None, Some((folder, _))) => folder.join(copy_name(name)),
            (home, _) => home.clone().unwrap_or_default().join(name),
        };
        self.files.iter().map(|own| place(own).display().to_string()).collect()
    }

    /// A line for each file for which a result's copy stands in.
    pub fn substitutions(&self) -> Vec<String> {
        let copied = self.files.iter().filter(|(_, file)| file.home.is_none());
        let line = |(name, _)| {
            format!("{name} has changed or is not at hand, so the result's own copy of it is used")
        };
        copied.map(line).collect()
    }

    /// The working folder for a file that has been added, its whole path, and its text.
    pub(super) fn open(&mut self, name: &str) -> io::Result<(PathBuf, PathBuf, String)> {
        if self.restored.is_none() && self.files.values().any(|file| file.home.is_none()) {
            let folder = tempfile::tempdir()?;
            for (name, file) in &self.files {
                let path = folder.path().join(inward(name));
                path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
                std::fs::write(path, &file.bytes)?;
            }
            self.restored = Some(folder);
        }
        let file = &self.files[name];
        let (folder, path) = match &self.restored {
            Some(restored) => (restored.path().to_owned(), inward(name)),
            None => (file.home.clone().unwrap_or_default(), name.into()),
        };
        let folder = std::path::absolute(Path::new(".").join(folder))?;
        let text = match std::str::from_utf8(&file.bytes) {
            Ok(text) => text.trim_start_matches('\u{feff}').into(),
            Err(_) => encoding_rs::WINDOWS_1252.decode(&file.bytes).0,
        };
        Ok((folder.clone(), folder.join(path), text.replace("\r\n", "\n")))
    }
}
