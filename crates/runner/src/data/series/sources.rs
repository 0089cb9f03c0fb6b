//! Finds and reads the files of a `[data]` table.

use crate::data::files::{ReadOptions, Table};
use crate::document::{Key, Node, Takes, Value};
use crate::error::{Error, Result, suggest};
use crate::studies::Inputs;
use std::collections::HashMap;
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
/// How to read a file. `ReadOptions::set` reads each from its text.
pub(super) const OPTIONS: &[Key] = &[
    Key::text("encoding", "The code page of a file that is not Unicode, such as windows-1250."),
    Key::plain("delimiter", "One character, `tab`, or `space` for aligned columns."),
    Key::text("decimal", "The decimal mark: a point or a comma."),
    Key::plain("sheet", "The name of a workbook's sheet."),
    Key::number("header_line", "The line that names the columns, from 1."),
    Key::number("first_line", "The first line of data, from 1."),
    Key::number("last_line", "The last line of data, from 1."),
    Key::plain("date_column", "The name of the column of dates, or `none`."),
    Key::text("date_format", "day-first, month-first, serial, or a pattern like %d/%m/%y."),
    Key::text("time_of_day", "Whether to `ignore` a time, or `round` it to the nearest midnight."),
    Key::plain("missing", "Codes for a missing value, in place of -999.99.").many(),
    Key::plain("short_rows", "Whether a line may leave out its last fields."),
    Key::text("frequency", "daily, monthly, quarterly or annual. Finer rows need aggregate."),
    Key::text("aggregate", "How rows of one period become one: first, last, mean or sum."),
];
pub(super) const FILES: Key = Key::new(
    "files",
    Takes::Either(&[Takes::Text, Takes::Table(&[FILE, OPTIONS])]),
    "Each a path, or a table with its options. The first gives the calendar.",
)
.many();

/// The files read so far, by path and options.
pub(super) type Tables = HashMap<String, Arc<Table>>;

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
        let key = format!("{path:?} {options:?}");
        if !tables.contains_key(&key) {
            tables.insert(key.clone(), Arc::new(Table::read(&path, &options)?));
        }
        let table = tables[&key].clone();
        inputs.digests.insert(written.to_owned(), table.digest().to_owned());
        entry.each("columns", |column| Ok(table.find(column.text()?)?))?;
        let stem = Path::new(written).file_stem().unwrap_or_default().to_string_lossy();
        let name = entry.optional("name", Node::string)?.unwrap_or_else(|| stem.into_owned());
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

/// A file's own options, or else those that `[data]` gives for all files.
fn options(data: &Node, entry: &Node) -> Result<ReadOptions> {
    let mut options = ReadOptions::default();
    for key in OPTIONS.iter().map(|key| key.name) {
        let Some(node) = entry.get(key).or(data.get(key)) else { continue };
        if key == "missing" {
            options.missing = Some(Vec::new());
        }
        for item in if key == "missing" { node.items() } else { std::slice::from_ref(node) } {
            let text = match item.value {
                Value::Flag(flag) => flag.to_string(),
                Value::Integer(_) | Value::Float(_) => item.number()?.to_string(),
                _ => item.string()?,
            };
            options.set(key, &text).map_err(|error| item.error(error))?;
        }
    }
    Ok(options)
}
