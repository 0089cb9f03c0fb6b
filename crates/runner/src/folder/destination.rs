//! The one way in which files are written. It replaces only what the program wrote there, never
//! an input, and a failure leaves the old files.

use super::ledger::{Ledger, digest_of, has_digest};
use super::superseded;
use crate::error::{Error, Result};
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// The names and contents of files.
pub(crate) type Files = Vec<(String, Vec<u8>)>;

/// Tells from a file's name and first bytes that the program wrote it.
type Recognize = fn(&OsStr, &[u8]) -> bool;

/// How much of a file is read to recognize it.
const START: u64 = 1 << 16;

const DRAFT: &str = ".runner-draft-";

/// What is under a name.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Absent,
    /// As the program wrote it.
    Ours,
    /// Written by the program, and changed since.
    Edited,
    Foreign,
    /// Read by the command at work.
    Input,
}

/// A folder to write in. The program knows its own files there by a result's manifest, by their
/// contents, or by the folder's [`Ledger`].
pub(crate) struct Destination {
    folder: PathBuf,
    /// The files that a manifest lists, with their digests where it has them.
    pub(super) listed: BTreeMap<String, Option<String>>,
    /// What any other file counts as.
    pub(super) unlisted: Standing,
    pub(super) ledger: Ledger,
    recognize: Recognize,
    inputs: Vec<PathBuf>,
}

/// A file under a temporary name, which is removed unless it is moved into place.
struct Draft(PathBuf);

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

impl Destination {
    /// Makes the folder if need be.
    pub fn new(folder: &Path) -> Result<Self> {
        Self::recognizing(folder, |_, _| false)
    }

    /// For files that show by themselves that the program wrote them.
    pub fn recognizing(folder: &Path, recognize: Recognize) -> Result<Self> {
        fs::create_dir_all(folder).map_err(|error| Error::writing(folder, error))?;
        Ok(Self {
            folder: folder.into(),
            listed: BTreeMap::new(),
            unlisted: Standing::Foreign,
            ledger: Ledger::read(folder),
            recognize,
            inputs: Vec::new(),
        })
    }

    /// Never replaces or removes these files, under whatever path.
    pub fn sparing(mut self, inputs: &[PathBuf]) -> Self {
        self.inputs.extend(inputs.iter().filter_map(|path| path.canonicalize().ok()));
        self
    }

    pub fn refusal(path: &Path) -> Error {
        Error::in_file(
            path,
            "this file holds something other than what runner wrote there, so it is not replaced; move it, or choose another --out",
        )
    }

    fn recognizes(&self, name: &OsStr, path: &Path) -> bool {
        let mut start = Vec::new();
        File::open(path).and_then(|file| file.take(START).read_to_end(&mut start)).is_ok()
            && (self.recognize)(name, &start)
    }

    pub(super) fn standing(&self, name: &OsStr) -> Standing {
        let path = self.folder.join(name);
        if path.symlink_metadata().is_err() {
            return Standing::Absent;
        }
        if path.canonicalize().is_ok_and(|whole| self.inputs.contains(&whole)) {
            return Standing::Input;
        }
        match name.to_str().and_then(|name| self.listed.get(name)) {
            _ if !path.is_file() => Standing::Foreign,
            Some(None) => Standing::Ours,
            Some(Some(digest)) if has_digest(&path, digest) => Standing::Ours,
            _ if self.ledger.has(&path) || self.recognizes(name, &path) => Standing::Ours,
            Some(Some(_)) => Standing::Edited,
            None => self.unlisted,
        }
    }

    /// Refuses if a file of this name could not be written; else says whether an edited one is there.
    pub fn admit(&self, name: impl AsRef<OsStr>) -> Result<bool> {
        let path = self.folder.join(name.as_ref());
        match self.standing(name.as_ref()) {
            Standing::Absent | Standing::Ours => Ok(false),
            Standing::Edited => Ok(true),
            Standing::Foreign => Err(Self::refusal(&path)),
            Standing::Input => Err(Error::in_file(
                &path,
                "the command reads this file, and would write over it; move it, or choose another --out",
            )),
        }
    }

    /// Writes every file under a temporary name, and only then moves them into place, in order.
    /// Returns a warning if files that had been edited were copied aside.
    pub fn write(&mut self, files: &Files) -> Result<Option<String>> {
        let mut drafts = Vec::new();
        for (name, bytes) in files {
            let failed = |error| Error::writing(&self.folder.join(name), error);
            let fill = |out: &mut dyn Write| out.write_all(bytes).map_err(failed);
            drafts.push((name.as_ref(), self.draft(name.as_ref(), fill)?));
        }
        self.settle(&drafts)
    }

    /// Writes one file that may be too large to hold.
    pub fn stream(
        &mut self,
        name: &OsStr,
        fill: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        let draft = self.draft(name, fill)?;
        self.settle(&[(name, draft)]).map(drop)
    }

    fn draft(
        &self,
        name: &OsStr,
        fill: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<Draft> {
        static DRAFTS: AtomicU64 = AtomicU64::new(0);
        let failed = |error: io::Error| Error::writing(&self.folder.join(name), error);
        let (draft, file) = loop {
            let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
            let path = self.folder.join(format!("{DRAFT}{}-{number}", std::process::id()));
            match File::create_new(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) => return Err(failed(error)),
                Ok(file) => break (Draft(path), file),
            }
        };
        let mut out = BufWriter::new(file);
        fill(&mut out)?;
        let file = out.into_inner().map_err(|error| failed(error.into_error()))?;
        // What can be drawn again from the values need not outlive a power cut.
        if Path::new(name).extension().is_some_and(|own| own == "csv" || own == "json") {
            file.sync_all().map_err(failed)?;
        }
        Ok(draft)
    }

    fn settle(&mut self, drafts: &[(&OsStr, Draft)]) -> Result<Option<String>> {
        let (mut edited, mut entries, mut moves) = (Vec::new(), Vec::new(), Vec::new());
        for (name, Draft(draft)) in drafts {
            let path = self.folder.join(name);
            let digest = digest_of(draft).map_err(|error| Error::writing(&path, error))?;
            // A file that is as it should be stays untouched, whoever's it is.
            if path.is_file() && digest_of(&path).is_ok_and(|own| own == digest) {
                continue;
            }
            if self.admit(name)? {
                edited.push(name.to_string_lossy().into_owned());
            }
            if !self.recognizes(name, draft) {
                entries.push((*name, digest));
            }
            if let Some(folder) = path.parent() {
                fs::create_dir_all(folder).map_err(|error| Error::writing(folder, error))?;
            }
            moves.push((draft, path));
        }
        // Entered first, so that the files are known even if the process dies among them.
        self.ledger.enter(&entries)?;
        let kept = (!edited.is_empty()).then(|| superseded::keep(&self.folder, "edited-", &edited));
        let kept = kept.transpose()?;
        for (draft, path) in moves {
            fs::rename(draft, &path).map_err(|error| Error::writing(&path, error))?;
        }
        Ok(kept.map(|kept| {
            format!(
                "{}: {} had been changed, and is written anew; what was there is kept in {}",
                self.folder.display(),
                edited.join(", "),
                kept.display()
            )
        }))
    }

    /// Removes a file if it is as the program wrote it.
    pub(super) fn remove(&self, name: &str) {
        if self.standing(name.as_ref()) == Standing::Ours {
            // A file that stays takes room and does no other harm.
            let _ = fs::remove_file(self.folder.join(name));
        }
    }

    /// Removes the drafts of processes that were killed. No other may be at work in the folder.
    pub(super) fn sweep(folder: &Path) {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(DRAFT) {
                drop(Draft(entry.path()));
            }
        }
    }
}
