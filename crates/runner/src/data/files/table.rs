//! One table of a file, read.

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::calendar::{Frequency, Stamp};
use super::contents::Contents;
use super::dating::Dating;
use super::error::{DataError, quoted};
use super::marks::{ColumnReader, FileMarks};
use super::names::{matches, no_such_column};
use super::number::is_amount;
use super::options::{Aggregate, ReadOptions};
use super::own_dates::Block;
use super::rows::Rows;
use super::select;

/// The rows of one file, oldest first. A column is read as numbers only when it is asked for, so
/// text in the others does no harm.
#[derive(Debug)]
pub struct Table {
    pub(super) contents: Arc<Contents>,
    pub(super) options: ReadOptions,
    pub(super) dating: Dating,
    marks: OnceLock<FileMarks>,
}

impl Table {
    /// Reads a text file or a workbook, which may be compressed.
    ///
    /// # Errors
    ///
    /// If the file is unreadable, past a size limit, or ambiguous in its layout or dates.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self, DataError> {
        Self::new(Arc::new(Contents::read(path, options)?), options)
    }

    /// The table in `contents`, which were read with the same options but for `where`.
    ///
    /// # Errors
    ///
    /// If no row is picked, or the dates are ambiguous or repeat.
    pub fn new(contents: Arc<Contents>, options: &ReadOptions) -> Result<Self, DataError> {
        let named = |error: DataError| error.in_file(&contents.file);
        let mut notes = Vec::new();
        let picked = select::rows(&contents, options, &mut notes).map_err(named)?;
        let mut dating = Dating::of(&contents, options, picked).map_err(named)?;
        dating.notes.extend(notes);
        Ok(Self { contents, options: options.clone(), dating, marks: OnceLock::new() })
    }

    /// The file's name in messages.
    pub fn file(&self) -> &str {
        &self.contents.file
    }

    /// The SHA-256 of the file's bytes, in hexadecimal.
    pub fn digest(&self) -> &str {
        &self.contents.digest
    }

    /// What the reader did that the user may not expect, such as leaving out a footnote, with the
    /// table and with the given columns. The notes do not name the file.
    pub fn notes(&self, columns: &[usize]) -> Vec<String> {
        let on_values = self.reader(&self.dating.rows).notes(columns, &self.contents.layout.names);
        self.contents
            .notes
            .iter()
            .chain(&self.dating.notes)
            .chain(&on_values)
            .map(DataError::to_string)
            .collect()
    }

    /// The number of rows. A week, month, quarter or year that the file skips is a row of missing values.
    pub fn rows(&self) -> usize {
        self.dating.rows.groups.len()
    }

    /// Each row's date, ascending, if the file has dates.
    pub fn dates(&self) -> Option<&[Stamp]> {
        self.dating.rows.dates.as_deref()
    }

    /// The frequency of the dates.
    pub fn frequency(&self) -> Frequency {
        self.dating.rows.frequency
    }

    /// Whether the file has a row, or skips its period.
    pub fn is_listed(&self, row: usize) -> bool {
        !self.dating.rows.groups[row].is_empty()
    }

    /// The position and name of each named column, other than the dates.
    pub fn columns(&self) -> impl Iterator<Item = (usize, &str)> {
        self.named_columns().filter(|(column, _)| !self.dating.dated_by.contains(column))
    }

    fn named_columns(&self) -> impl Iterator<Item = (usize, &str)> {
        self.contents
            .layout
            .names
            .iter()
            .map(String::as_str)
            .enumerate()
            .filter(|own| !own.1.is_empty())
    }

    /// The name of a column.
    pub fn name(&self, column: usize) -> &str {
        &self.contents.layout.names[column]
    }

    /// Whether any cell of the column is a number.
    pub fn holds_numbers(&self, column: usize) -> bool {
        self.cells(column).any(is_amount)
    }

    /// The named columns that hold numbers, other than the dates.
    pub fn numeric_columns(&self) -> Vec<usize> {
        self.columns().map(|own| own.0).filter(|&column| self.holds_numbers(column)).collect()
    }

    /// A column's cells, oldest first.
    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        let rows = self.block_of(column).map_or(&self.dating.rows, |block| &block.rows);
        rows.order.iter().map(move |&row| self.contents.grid.cell(row, column))
    }

    /// The columns called `name`: exactly, or else but for letter case and spaces. Dates that are
    /// numbers, such as years, count only if `with_dates`.
    pub(crate) fn matches(&self, name: &str, with_dates: bool) -> Vec<usize> {
        let found = matches(self.columns(), name);
        if !found.is_empty() || !with_dates {
            return found;
        }
        let mut dates = matches(self.named_columns(), name);
        dates.retain(|&column| self.holds_numbers(column));
        dates
    }

    /// The position of the column called `name`, in any letter case.
    ///
    /// # Errors
    ///
    /// If there is none, or more than one.
    pub fn find(&self, name: &str) -> Result<usize, DataError> {
        let error = match self.matches(name, true)[..] {
            [column] => return Ok(column),
            [] => no_such_column(name, self.columns().map(|(_, name)| name).collect()),
            [one, other, ..] => {
                let (one, other) = (one + 1, other + 1);
                DataError::new(format!("columns {one} and {other} are both {}", quoted(name)))
                    .mend("rename one")
            }
        };
        Err(error
            .in_file(self.file())
            .at_line(self.contents.grid.line(self.contents.layout.header)))
    }

    /// A column's values by row, with NaN where one is missing.
    ///
    /// # Errors
    ///
    /// If a cell is text, or may mean two different numbers.
    pub fn values(&self, column: usize) -> Result<Vec<f64>, DataError> {
        let block = self.block_of(column);
        let rows = block.map_or(&self.dating.rows, |block| &block.rows);
        let placed = |error: DataError| {
            error.in_file(self.file()).in_column(self.contents.layout.label(column))
        };
        let values = self.reader(rows).read(column).map_err(placed)?;
        let combine = |group: &Range<usize>| {
            let mut present = values[group.clone()].iter().copied().filter(|value| !value.is_nan());
            let count = present.clone().count();
            match self.options.aggregate {
                Some(Aggregate::Sum) if count > 0 => present.sum(),
                Some(Aggregate::Mean) if count > 0 => present.sum::<f64>() / count as f64,
                Some(Aggregate::Last) => present.next_back().unwrap_or(f64::NAN),
                _ => present.next().unwrap_or(f64::NAN),
            }
        };
        Ok(match block {
            None => rows.groups.iter().map(combine).collect(),
            Some(block) => block
                .joined
                .iter()
                .map(|row| row.map_or(f64::NAN, |row| combine(&rows.groups[row])))
                .collect(),
        })
    }

    fn reader<'a>(&'a self, rows: &'a Rows) -> ColumnReader<'a> {
        ColumnReader {
            grid: &self.contents.grid,
            rows: &rows.order,
            options: &self.options,
            marks: &self.marks,
        }
    }

    fn block_of(&self, column: usize) -> Option<&Block> {
        self.dating.blocks.iter().find(|block| block.columns.contains(&column))
    }

    /// The column's entry in the file's row of transformation codes, with that row's line.
    pub(super) fn transform_code(&self, column: usize) -> Option<(u32, &str)> {
        let grid = &self.contents.grid;
        self.contents.layout.transform_row.map(|row| (grid.line(row), grid.cell(row, column)))
    }

    /// The error of a cell at which an operation is not defined.
    pub(crate) fn undefined_at(&self, row: usize, column: usize, problem: String) -> DataError {
        let Contents { file, grid, layout, .. } = &*self.contents;
        let error = DataError::new(problem).in_file(file).in_column(layout.label(column));
        let block = self.block_of(column);
        let (rows, row) =
            block.map_or((&self.dating.rows, Some(row)), |own| (&own.rows, own.joined[row]));
        let Some(&row) = row.and_then(|row| rows.order[rows.groups[row].clone()].last()) else {
            return error;
        };
        let error = error.at_line(grid.line(row)).mend("correct the value");
        self.reader(rows).offer_missing(
            error,
            &[grid.cell(row, column)],
            "if it marks a missing value",
        )
    }
}
