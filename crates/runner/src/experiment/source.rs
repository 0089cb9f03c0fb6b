//! Where experiments come from: the built-ins, files, and the manifests of results.

use crate::document::text;
use crate::document::{Node, document};
use crate::error::{Error, Result, suggest};
use std::io::Read;
use std::path::{Path, PathBuf};

/// The largest experiment file, or file of published values.
const MOST_BYTES: u64 = 4 << 20;

type Files = &'static [(&'static str, &'static str)];

const EMBEDDED: (Files, Files, Files) = include!(concat!(env!("OUT_DIR"), "/builtins.rs"));

/// The names and texts of the built-in experiments.
pub(crate) const BUILT_INS: Files = EMBEDDED.0;

/// A result's copy of the published values.
pub(crate) const PUBLISHED: &str = "published.csv";

/// An experiment as written, and where it lives.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) root: Node,
    /// The experiment file, as the user named it; `None` for a built-in.
    pub(crate) file: Option<PathBuf>,
    /// The result folder that it was read back from, if it was.
    pub(crate) result: Option<PathBuf>,
    /// The command that runs it as it stands.
    pub(crate) command: String,
    /// The text of its records of known differences, if it has any.
    pub(crate) known: Option<String>,
    /// What the user should know of how its files were read.
    pub(crate) warnings: Vec<String>,
}

/// The text of a built-in experiment.
pub(crate) fn built_in(name: &str) -> Result<&'static str> {
    BUILT_INS.iter().find(|(own, _)| *own == name).map(|(_, text)| *text).ok_or_else(|| {
        let offer = suggest(name, BUILT_INS.iter().map(|(name, _)| *name));
        Error::Input(format!("`{name}` is neither a file nor a built-in experiment; {offer}"))
    })
}

impl Source {
    /// The names of the built-in experiments.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_INS.iter().map(|(name, _)| *name)
    }

    /// A built-in experiment.
    ///
    /// # Errors
    ///
    /// If there is none of that name.
    pub fn built_in(name: &str) -> Result<Self> {
        let known = EMBEDDED.2.iter().find(|(own, _)| *own == name).map(|(_, text)| (*text).into());
        Ok(Self { file: None, known, ..Self::text(built_in(name)?, name)? })
    }

    /// An experiment file, in TOML or JSON.
    ///
    /// # Errors
    ///
    /// If it cannot be read or parsed.
    pub fn file(path: impl AsRef<Path>) -> Result<Self> {
        let mut warnings = Vec::new();
        let source = Self::text(&read_text(path.as_ref(), &mut warnings)?, path)?;
        let known = source.known_file().filter(|path| path.is_file());
        let known = known.map(|path| read_text(&path, &mut warnings)).transpose()?;
        Ok(Self { known, warnings, ..source })
    }

    /// An experiment in TOML or JSON, as if it were in a file at `path`: messages name that, and
    /// data files are sought beside it.
    ///
    /// # Errors
    ///
    /// If it cannot be parsed.
    pub fn text(text: &str, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Ok(Self {
            root: document(text, &path.to_string_lossy())?,
            file: Some(path.into()),
            result: None,
            known: None,
            command: format!("runner run {}", crate::words::quote_path(path)),
            warnings: Vec::new(),
        })
    }

    /// Whether it reads data files.
    pub fn needs_data(&self) -> bool {
        self.root.get("data").is_some()
    }

    /// The folder that holds the experiment file.
    pub(crate) fn beside(&self) -> Option<&Path> {
        self.file.as_deref().and_then(Path::parent)
    }

    /// Where the records of an experiment file `NAME.toml` are kept: in `known/NAME.csv` beside it.
    pub(crate) fn known_file(&self) -> Option<PathBuf> {
        let name = self.file.as_deref()?.file_stem()?.to_string_lossy();
        Some(self.beside()?.join("known").join(format!("{name}.csv")))
    }

    /// The user's files that it stands in: its own, and that of its published values.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let published =
            self.published_file().and_then(|name| Some(self.beside()?.join(name.text().ok()?)));
        self.file.iter().cloned().chain(published).collect()
    }

    fn published_file(&self) -> Option<&Node> {
        self.root.get("published")?.get("file")
    }

    /// The text of the file of published values: a result's own copy, or one beside the experiment
    /// file, or one of the built-ins'.
    pub(super) fn published(&mut self) -> Result<Option<String>> {
        let Some(name) = self.published_file() else { return Ok(None) };
        let file = name.text()?;
        let copy = self.result.as_ref().map(|folder| folder.join(PUBLISHED));
        let mut places = copy.into_iter().chain(self.beside().map(|folder| folder.join(file)));
        if let Some(path) = places.find(|path| path.is_file()) {
            return read_text(&path, &mut self.warnings).map(Some);
        }
        let embedded = EMBEDDED.1.iter().find(|(own, _)| format!("published/{own}.csv") == file);
        embedded
            .map(|(_, text)| Some((*text).to_owned()))
            .ok_or_else(|| name.error(format!("there is no file `{file}` beside the experiment")))
    }
}

/// Reads a small text file. One that is not Unicode is read as Windows-1252 and the user is told,
/// since the syntax is ASCII and only names and comments can suffer.
fn read_text(path: &Path, warnings: &mut Vec<String>) -> Result<String> {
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
        warnings.push(format!(
            "{at}: {fault}, and is read as Windows-1252; save the file as UTF-8 if names look wrong"
        ));
        Ok::<_, Error>(text)
    })?;
    // Text pasted from a web page or a PDF often has no-break spaces; the end-of-file mark is DOS's.
    Ok(text.trim_end_matches('\u{1a}').replace('\u{a0}', " "))
}
