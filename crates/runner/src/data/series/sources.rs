//! Finds and reads the files of a `[data]` table.

use crate::data::files::{Contents, OPTIONS, ReadOptions, Table};
use crate::document::{Key, Node, Takes, Value};
use crate::error::{Error, Result, suggest};
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const MOST_FILES: usize = 100;

const FILE: &[Key] = &[
    Key::text("file", "The path, looked for in each --data folder and then beside the experiment."),
    Key::text("name", "What formulas call the file; by default its name without the extension."),
    Key::flag("transform", "Applies the codes in the transform row of FRED-MD and FRED-QD."),
    Key::text("publisher", "Who publishes the file; shown if it is missing."),
    Key::text("url", "Where to get the file; shown if it is missing."),
    Key::text("columns", "Columns that must exist; shown if the file is missing.").many(),
];
pub(super) const FILES: Key = Key::new(
    "files",
    Takes::Either(&[Takes::Text, Takes::Table(&[FILE, OPTIONS])]),
    "Each a path, or a table with its options. The first gives the calendar.",
)
.many();

/// Where a study looks for data files, and the digests of those that it has read.
#[derive(Default)]
pub(crate) struct Inputs {
    /// The `--data` folders, and then that of the experiment file.
    pub folders: Vec<PathBuf>,
    pub digests: BTreeMap<String, String>,
    /// Whether an earlier version found no dates in one of them, and whether it misread one.
    pub was_undated: bool,
    pub was_misread: bool,
}

/// The files read so far, by path and options.
#[derive(Default)]
pub(super) struct Tables {
    contents: HashMap<String, Arc<Contents>>,
    tables: HashMap<String, Arc<Table>>,
}

impl Tables {
    /// A long file is parsed once, however many series are picked from it.
    fn read(&mut self, path: &Path, options: &ReadOptions) -> Result<Arc<Table>> {
        let key = format!("{path:?} {options:?}");
        if !self.tables.contains_key(&key) {
            let whole =
                format!("{path:?} {:?}", ReadOptions { pick: Vec::new(), ..options.clone() });
            if !self.contents.contains_key(&whole) {
                self.contents.insert(whole.clone(), Arc::new(Contents::read(path, options)?));
            }
            let table = Table::new(self.contents[&whole].clone(), options)?;
            self.tables.insert(key.clone(), Arc::new(table));
        }
        Ok(self.tables[&key].clone())
    }
}

#[derive(Debug)]
pub(super) struct File {
    /// The path as the experiment gives it.
    pub written: String,
    /// What formulas call it.
    pub name: String,
    pub table: Arc<Table>,
    /// Whether its transformation codes apply.
    pub transform: bool,
    /// For each row of the first file, this one's row of the same date.
    pub rows: Vec<Option<usize>>,
}

impl File {
    /// A column's values, by the file's own rows.
    pub fn values(&self, column: usize) -> Result<Vec<f64>> {
        Ok(if self.transform { self.table.transformed(column) } else { self.table.values(column) }?)
    }
}

/// The position of the file that `node` names.
pub(super) fn named(files: &[File], node: &Node) -> Result<usize> {
    let name = node.text()?;
    files.iter().position(|file| file.name == name || file.written == name).ok_or_else(|| {
        let hint = suggest(name, files.iter().map(|file| file.name.as_str()));
        node.error(format!("no file in `files` has the name `{name}`; {hint}"))
    })
}

/// The file and column that `name` or `file.name` stands for, if any.
pub(super) fn find_column(
    files: &[File],
    name: &str,
    node: &Node,
) -> Result<Option<(usize, usize)>> {
    let mut found = Vec::new();
    // A column of years serves as a series only if no file has another of that name.
    let mut all = files.iter().flat_map(|file| spellings(file, name).map(move |own| (file, own)));
    let with_dates = all.all(|(file, own)| file.table.matches(own, false).is_empty());
    for (index, file) in files.iter().enumerate() {
        if let Some(own) =
            spellings(file, name).find(|own| !file.table.matches(own, with_dates).is_empty())
        {
            found.push((index, file.table.find(own)?));
        }
    }
    if let [(one, _), (other, _), ..] = found[..] {
        let (one, other) = (&files[one], &files[other]);
        return Err(node.error(format!(
            "both {} and {} have a column \"{name}\"; write `{}.{name}` or `{}.{name}`",
            one.written, other.written, one.name, other.name
        )));
    }
    Ok(found.pop())
}

/// A name as it stands, and without the file's name before it.
fn spellings<'a>(file: &File, name: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
    let qualified = name.strip_prefix(file.name.as_str()).and_then(|rest| rest.strip_prefix('.'));
    [name].into_iter().chain(qualified)
}

pub(super) fn read(data: &Node, inputs: &mut Inputs, tables: &mut Tables) -> Result<Vec<File>> {
    let list = data.need("files")?;
    if !(1..=MOST_FILES).contains(&list.items().len()) {
        return Err(list.error(format!("list from 1 to {MOST_FILES} files")));
    }
    let mut files: Vec<File> = Vec::new();
    let mut absent = Vec::new();
    for entry in list.items() {
        let written = match entry.is_table() {
            true => entry.allow_keys(&[FILE, OPTIONS])?.need("file")?.text()?,
            false => entry.text()?,
        };
        let options = options(data, entry)?;
        let Some(path) = locate(written, &inputs.folders) else {
            absent.push(describe(written, entry)?);
            continue;
        };
        let table = tables.read(&path, &options)?;
        inputs.digests.insert(written.to_owned(), table.digest().to_owned());
        inputs.was_undated |= table.was_undated();
        inputs.was_misread |= table.was_misread();
        entry.each("columns", |column| Ok(table.find(column.text()?)?))?;
        let name = entry.optional("name", Node::string)?.unwrap_or_else(|| stem(written));
        if files.iter().any(|file| file.name == name) {
            return Err(
                entry.error(format!("two files are called `{name}`; give one another `name`"))
            );
        }
        let rows = match files.first() {
            Some(first) => first.table.rows_in(&table)?,
            None => (0..table.rows()).map(Some).collect(),
        };
        let transform = entry.optional("transform", Node::flag)?.unwrap_or(false);
        files.push(File { written: written.to_owned(), name, table, transform, rows });
    }
    if absent.is_empty() {
        return Ok(files);
    }
    let shown = |folder: &PathBuf| Path::new(".").join(folder).display().to_string();
    let searched: Vec<String> = inputs.folders.iter().map(shown).collect();
    let searched =
        if searched.is_empty() { String::new() } else { format!(" in {}", searched.join(", ")) };
    Err(Error::MissingData(format!(
        "{}: not found{searched}:\n  {}\nName the folder that holds the data with --data DIR",
        list.place,
        absent.join("\n  ")
    )))
}

fn locate(written: &str, folders: &[PathBuf]) -> Option<PathBuf> {
    let absolute = Path::new(written).is_absolute().then(|| PathBuf::from(written));
    absolute
        .into_iter()
        .chain(folders.iter().map(|folder| folder.join(written)))
        .find(|path| path.is_file())
}

/// A missing file, with what the experiment says about getting it.
fn describe(written: &str, entry: &Node) -> Result<String> {
    let columns = entry.each("columns", Node::text)?;
    let parts = [
        Some(written.to_owned()),
        entry.optional("publisher", Node::text)?.map(|who| format!("published by {who}")),
        entry.optional("url", Node::text)?.map(|url| format!("get it from {url}")),
        (!columns.is_empty()).then(|| format!("columns needed: {}", columns.join(", "))),
    ];
    Ok(parts.into_iter().flatten().collect::<Vec<_>>().join("; "))
}

/// A file's name without its extension, and without that of its compression.
fn stem(written: &str) -> String {
    let path = Path::new(written.strip_suffix(".gz").unwrap_or(written));
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    stem.strip_suffix(".csv").filter(|_| written.ends_with(".zip")).unwrap_or(&stem).to_owned()
}

/// A file's own options, or else those that `[data]` gives for all files.
fn options(data: &Node, entry: &Node) -> Result<ReadOptions> {
    let mut options = ReadOptions::default();
    let text = |node: &Node| match node.value {
        Value::Flag(flag) => Ok(flag.to_string()),
        Value::Integer(number) => Ok(number.to_string()),
        Value::Float(number) => Ok(number.to_string()),
        _ => node.string(),
    };
    for Key { name: key, many, .. } in OPTIONS {
        let Some(node) = entry.get(key).or(data.get(key)) else { continue };
        if *key == "where" {
            for (column, value) in node.entries()? {
                options.pick.push((column.clone(), text(value)?.trim().to_owned()));
            }
            continue;
        }
        if *key == "missing" {
            options.missing = Some(Vec::new());
        }
        for item in if *many { node.items() } else { std::slice::from_ref(node) } {
            options.set(key, &text(item)?).map_err(|error| item.error(error))?;
        }
    }
    Ok(options)
}
