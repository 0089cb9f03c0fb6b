//! Where experiments come from: the built-ins, files, and the manifests of results.

use crate::cli::console;
use crate::document::text;
use crate::document::{Node, document};
use crate::error::{Error, Result, suggest};
use std::io::Read;
use std::path::{Path, PathBuf};

/// The largest experiment file, or file of published values.
const MOST_BYTES: u64 = 4 << 20;

type Files = &'static [(&'static str, &'static str)];

const EMBEDDED: (Files, Files) = include!(concat!(env!("OUT_DIR"), "/builtins.rs"));

/// The names and texts of the built-in experiments.
pub(crate) const BUILT_INS: Files = EMBEDDED.0;

/// An experiment as written, and where it lives.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub root: Node,
    /// The experiment file, as the user named it; `None` for a built-in.
    pub file: Option<PathBuf>,
    /// The result folder that it was read back from, if it was.
    pub result: Option<PathBuf>,
    /// The command that runs it as it stands.
    pub command: String,
}

/// The text of a built-in experiment.
pub(crate) fn built_in(name: &str) -> Result<&'static str> {
    BUILT_INS.iter().find(|(own, _)| *own == name).map(|(_, text)| *text).ok_or_else(|| {
        let offer = suggest(name, BUILT_INS.iter().map(|(name, _)| *name));
        Error::Input(format!("`{name}` is neither a file nor a built-in experiment; {offer}"))
    })
}

impl Source {
    pub fn built_in(name: &str) -> Result<Self> {
        let root = document(built_in(name)?, name)?;
        Ok(Self { root, file: None, result: None, command: format!("runner run {name}") })
    }

    /// Opens what a command line names: a file, a built-in, or a result folder, in that order.
    pub fn open(name: &Path) -> Result<Self> {
        let label = name.to_string_lossy();
        if name.exists() && !name.is_dir() {
            let root = document(&read_text(name)?, &label)?;
            let command = format!("runner run {}", crate::words::quote_path(name));
            return Ok(Self { root, file: Some(name.into()), result: None, command });
        }
        match Self::built_in(&label) {
            Err(_) if name.is_dir() => crate::folder::latest_request(name)?.source(name),
            Err(_) if name.extension().is_some() => {
                Err(Error::in_file(name, "there is no such file"))
            }
            opened => opened,
        }
    }

    /// The folder that holds the experiment file.
    pub fn beside(&self) -> Option<&Path> {
        self.file.as_deref().and_then(Path::parent)
    }

    /// The text of a file of published values: a result's own copy, or one beside the experiment
    /// file, or one of the built-ins'.
    pub(super) fn published(&self, name: &Node) -> Result<String> {
        let file = name.text()?;
        let copy = self.result.as_ref().map(|folder| folder.join(crate::folder::PUBLISHED));
        if let Some(path) = copy
            .into_iter()
            .chain(self.beside().map(|folder| folder.join(file)))
            .find(|path| path.is_file())
        {
            return read_text(&path);
        }
        let embedded = EMBEDDED.1.iter().find(|(own, _)| format!("published/{own}.csv") == file);
        embedded
            .map(|(_, text)| (*text).to_owned())
            .ok_or_else(|| name.error(format!("there is no file `{file}` beside the experiment")))
    }
}

/// Reads a small text file. One that is not Unicode is read as Windows-1252 and the user is told,
/// since the syntax is ASCII and only names and comments can suffer.
fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path)
        .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| Error::in_file(path, error))? as u64 > MOST_BYTES {
        return Err(Error::in_file(
            path,
            format!("the file is larger than the limit of {} MB", MOST_BYTES >> 20),
        ));
    }
    let text = text::decode(&bytes, None).or_else(|fault| {
        let at = format!("{}, line {}", path.display(), fault.line);
        let text = text::decode(&bytes, Some(encoding_rs::WINDOWS_1252));
        let text =
            text.map_err(|_| Error::Input(format!("{at}: {fault}; save the file as UTF-8")))?;
        console::warn(format!(
            "{at}: {fault}, and is read as Windows-1252; save the file as UTF-8 if names look wrong"
        ));
        Ok::<_, Error>(text)
    })?;
    // Text pasted from a web page or a PDF often has no-break spaces; the end-of-file mark is DOS's.
    Ok(text.trim_end_matches('\u{1a}').replace('\u{a0}', " "))
}
