//! `.runner-files`: the digests of the files that the program wrote in a folder and that no
//! manifest there lists. Each line is a SHA-256 digest, two spaces and a name.

use crate::error::{Error, Result};
use sha2::{Digest, Sha256};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

const LEDGER: &str = ".runner-files";

/// A file above this size is not read whole to try other line ends.
const MOST_CONVERTED: u64 = 256 << 20;

pub(super) struct Ledger {
    path: PathBuf,
    lines: Vec<String>,
}

fn line(name: &OsStr, digest: &str) -> String {
    let name = Path::new(name).file_name().unwrap_or_default();
    format!("{digest}  {}", name.to_string_lossy().escape_debug())
}

impl Ledger {
    pub fn read(folder: &Path) -> Self {
        let path = folder.join(LEDGER);
        let text = String::from_utf8_lossy(&fs::read(&path).unwrap_or_default()).into_owned();
        Self { path, lines: text.lines().map(String::from).collect() }
    }

    /// Whether the program wrote the file that is now at `path`.
    pub fn has(&self, path: &Path) -> bool {
        let name = path.as_os_str();
        let ending = line(name, "");
        self.lines.iter().any(|own| own.ends_with(&ending))
            && digest_of(path).is_ok_and(|digest| self.lines.contains(&line(name, &digest)))
    }

    /// Whether the file under the ledger's name is a ledger.
    fn is_ours(&self) -> bool {
        let entry = |(digest, _): (&str, &str)| {
            digest.len() == 64 && digest.bytes().all(|byte| byte.is_ascii_hexdigit())
        };
        self.lines.first().is_none_or(|first| first.split_once("  ").is_some_and(entry))
    }

    /// Adds names and digests, in one write, since other processes may be adding theirs.
    pub fn enter(&mut self, files: &[(&OsStr, String)]) -> Result<()> {
        let mut new: Vec<_> = files.iter().map(|(name, digest)| line(name, digest)).collect();
        new.retain(|line| !self.lines.contains(line));
        if new.is_empty() {
            return Ok(());
        }
        if !self.is_ours() {
            return Err(Error::in_file(
                &self.path,
                "runner lists the files that it wrote under this name; move the file, or choose another --out",
            ));
        }
        let file = File::options().create(true).append(true).open(&self.path);
        file.and_then(|mut file| file.write_all((new.join("\n") + "\n").as_bytes()))
            .map_err(|error| Error::writing(&self.path, error))?;
        self.lines.extend(new);
        Ok(())
    }

    /// Removes the ledger if it names only files that a manifest now lists.
    pub fn settle<'a>(&mut self, listed: impl Iterator<Item = &'a String>) {
        let endings: Vec<_> = listed.map(|name| line(name.as_ref(), "")).collect();
        if self.lines.iter().all(|own| endings.iter().any(|ending| own.ends_with(ending)))
            && !self.lines.is_empty()
            && self.is_ours()
        {
            // A ledger that stays does no harm.
            let _ = fs::remove_file(&self.path);
            self.lines.clear();
        }
    }
}

/// The SHA-256 digest of a file of any size.
pub(super) fn digest_of(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher, mut block) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut block)? {
            0 => return Ok(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()),
            length => hasher.update(&block[..length]),
        }
    }
}

/// Whether a file has a digest, or would have it with other line ends, as Git and editors on
/// Windows give them.
pub(super) fn has_digest(path: &Path, digest: &str) -> bool {
    if digest_of(path).is_ok_and(|own| own == digest) {
        return true;
    }
    let small = path.metadata().is_ok_and(|file| file.len() <= MOST_CONVERTED);
    let Some(bytes) = small.then(|| fs::read(path).ok()).flatten() else { return false };
    let lines = || bytes.split_inclusive(|&byte| byte == b'\n');
    [&b"\n"[..], b"\r\n"].into_iter().any(|ending| {
        let parts = lines().flat_map(|line| match line.strip_suffix(b"\n") {
            Some(text) => [text.strip_suffix(b"\r").unwrap_or(text), ending],
            None => [line, &[]],
        });
        harness::digest(&parts.collect::<Vec<_>>().concat()) == digest
    })
}
