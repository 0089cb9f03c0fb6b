//! One file, read.

use std::ops::Range;
use std::path::Path;

use jiff::civil::Date;
use sha2::{Digest, Sha256};

use super::error::{DataError, listed, quoted};
use super::grid::Grid;
use super::layout::{Layout, folded};
use super::number::is_number;
use super::values::ColumnReader;
use super::{Aggregate, Frequency, ReadOptions, file, written_date};

/// The rows of one file, oldest first. A column is read as numbers only when it is asked for, so
/// text in the others does no harm.
#[derive(Debug)]
pub struct Table {
    file: String,
    digest: String,
    options: ReadOptions,
    grid: Grid,
    layout: Layout,
    /// The grid's rows of data, oldest first.
    order: Vec<usize>,
    /// For each row of the table, its part of `order`: empty for a period that the file skips.
    groups: Vec<Range<usize>>,
    dates: Option<Vec<Date>>,
    frequency: Frequency,
    notes: Vec<String>,
    decimal: std::sync::OnceLock<Option<super::DecimalMark>>,
}

impl Table {
    /// Reads a CSV, TSV or xlsx file. The format is told from the content.
    ///
    /// # Errors
    ///
    /// If the file is unreadable, past a size limit, or ambiguous in its layout or dates.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self, DataError> {
        let file = path.display().to_string();
        let bytes = file::read_bounded(path).map_err(|error| error.in_file(&file))?;
        Self::parse(&file, &bytes, options)
    }

    /// Reads a file's bytes; `file` names it in messages.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn parse(file: &str, bytes: &[u8], options: &ReadOptions) -> Result<Self, DataError> {
        let read = || {
            let mut notes = Vec::new();
            let grid = file::cells(bytes, options, &mut notes)?;
            let layout = Layout::find(&grid, options)?;
            let mut table = Self {
                file: file.to_owned(),
                digest: Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect(),
                options: options.clone(),
                order: layout.body.clone().collect(),
                groups: (0..layout.body.len()).map(|row| row..row + 1).collect(),
                grid,
                layout,
                dates: None,
                frequency: Frequency::Daily,
                notes,
                decimal: std::sync::OnceLock::new(),
            };
            table.note_skipped_lines();
            if let Some(column) = table.layout.date_column {
                let name = table.label(column);
                table.arrange_by_date(column).map_err(|error| error.in_column(name))?;
            }
            Ok(table)
        };
        read().map_err(|error: DataError| error.in_file(file))
    }

    /// The file's name in messages.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The SHA-256 of the file's bytes, in hexadecimal.
    pub fn digest(&self) -> &str {
        &self.digest
    }

    /// What the reader did that the user may not expect, such as leaving out a footnote.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The number of rows. A month, quarter or year that the file skips is a row of missing values.
    pub fn rows(&self) -> usize {
        self.groups.len()
    }

    /// Each row's date, ascending, if the file has dates.
    pub fn dates(&self) -> Option<&[Date]> {
        self.dates.as_deref()
    }

    /// The frequency of the dates.
    pub fn frequency(&self) -> Frequency {
        self.frequency
    }

    /// The line of the file that a row comes from.
    pub fn line(&self, row: usize) -> Option<u32> {
        self.order[self.groups[row].clone()].last().map(|&row| self.grid.line(row))
    }

    /// The position and name of each named column, other than the dates.
    pub fn columns(&self) -> impl Iterator<Item = (usize, &str)> {
        let all = self.grid.cells(self.layout.header).enumerate();
        all.filter(|&(column, name)| !name.is_empty() && Some(column) != self.layout.date_column)
    }

    /// The name of a column.
    pub fn name(&self, column: usize) -> &str {
        self.grid.cell(self.layout.header, column)
    }

    /// Whether any cell of the column is a number.
    pub fn holds_numbers(&self, column: usize) -> bool {
        self.order.iter().any(|&row| is_number(self.grid.cell(row, column)))
    }

    /// The columns called `name`: exactly, or else but for letter case and spaces.
    pub(crate) fn matches(&self, name: &str) -> Vec<usize> {
        let called = |is_it: &dyn Fn(&str) -> bool| -> Vec<usize> {
            self.columns().filter(|(_, own)| is_it(own)).map(|(column, _)| column).collect()
        };
        let (exact, name) = (called(&|own| own == name), folded(name));
        if exact.is_empty() { called(&|own| folded(own) == name) } else { exact }
    }

    /// The position of the column called `name`, in any letter case.
    ///
    /// # Errors
    ///
    /// If there is none, or more than one.
    pub fn find(&self, name: &str) -> Result<usize, DataError> {
        let error = match self.matches(name)[..] {
            [column] => return Ok(column),
            [] => no_such_column(name, self.columns().map(|(_, name)| name).collect()),
            [one, other, ..] => {
                let (one, other) = (one + 1, other + 1);
                DataError::new(format!("columns {one} and {other} are both {}", quoted(name)))
                    .mend("rename one, or set `header_line` if the names are on another line")
            }
        };
        Err(error.in_file(&self.file).at_line(self.grid.line(self.layout.header)))
    }

    /// A column's values by row, with NaN where one is missing.
    ///
    /// # Errors
    ///
    /// If a cell is text, or may mean two different numbers.
    pub fn values(&self, column: usize) -> Result<Vec<f64>, DataError> {
        let reader = ColumnReader {
            grid: &self.grid,
            rows: &self.order,
            options: &self.options,
            file_mark: &self.decimal,
        };
        let values = reader
            .read(column)
            .map_err(|error| error.in_file(&self.file).in_column(self.label(column)))?;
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
        Ok(self.groups.iter().map(combine).collect())
    }

    /// The column's entry in the file's row of transformation codes, with that row's line.
    pub(super) fn transform_code(&self, column: usize) -> Option<(u32, &str)> {
        self.layout.transform_row.map(|row| (self.grid.line(row), self.grid.cell(row, column)))
    }

    /// An error about one cell.
    pub(crate) fn error_at(&self, row: usize, column: usize, problem: String) -> DataError {
        let error = DataError::new(problem).in_file(&self.file).in_column(self.label(column));
        DataError { line: self.line(row), ..error }
    }

    fn label(&self, column: usize) -> String {
        match self.name(column) {
            "" => (column + 1).to_string(),
            name => name.to_owned(),
        }
    }

    fn note_skipped_lines(&mut self) {
        let (grid, layout) = (&self.grid, &self.layout);
        let end = self.options.last_line.map_or(grid.rows(), |line| grid.rows_to(line));
        if layout.body.end < end {
            let line = grid.line(layout.body.end);
            self.notes.push(format!("the text from line {line} on is not data and was left out"));
        }
    }

    fn arrange_by_date(&mut self, column: usize) -> Result<(), DataError> {
        let grid = &self.grid;
        let cells: Vec<(u32, &str)> =
            self.order.iter().map(|&row| (grid.line(row), grid.cell(row, column))).collect();
        let mut periods = written_date::read_column(&cells, self.options.date_format.as_ref())?;
        written_date::apply_times(&cells, &mut periods, self.options.time_of_day)?;
        let written = periods[0].length;
        if let Some(row) = periods.iter().position(|period| period.length != written) {
            let (first, (line, cell)) = (quoted(cells[0].1), cells[row]);
            return Err(DataError::new(format!(
                "{} is another kind of date than {first}",
                quoted(cell)
            ))
            .at_line(line)
            .mend("write all dates one way, or set `last_line` if another table starts here"));
        }
        let mut dated: Vec<(Date, usize)> =
            periods.iter().map(|period| period.start).zip(self.order.iter().copied()).collect();
        if !dated.is_sorted_by_key(|row| row.0) {
            if dated.is_sorted_by(|a, b| a.0 >= b.0) {
                dated.reverse();
            } else {
                let rising = dated[0].0 < dated[dated.len() - 1].0;
                let turn = dated.windows(2).position(|pair| (pair[0].0 < pair[1].0) != rising);
                let line = cells[turn.map_or(0, |row| row + 1)].0;
                self.notes
                    .push(format!("the dates are out of order at line {line}; rows were sorted"));
                dated.sort();
            }
        }
        let dates: Vec<Date> = dated.iter().map(|row| row.0).collect();
        self.order = dated.iter().map(|row| row.1).collect();
        self.frequency =
            self.options.frequency.unwrap_or_else(|| Frequency::of(&dates).max(written));
        if self.frequency < written {
            let (asked, found) = (self.frequency.name(), written.name());
            return Err(DataError::new(format!(
                "the dates are {found}, which cannot be made {asked}"
            ))
            .mend("remove `frequency`"));
        }
        self.group_by_period(&dates)
    }

    fn group_by_period(&mut self, dates: &[Date]) -> Result<(), DataError> {
        let frequency = self.frequency;
        let mut kept: Vec<Date> = Vec::with_capacity(dates.len());
        self.groups.clear();
        let mut start = 0;
        for run in dates.chunk_by(|a, b| frequency.period(*a) == frequency.period(*b)) {
            if run.len() > 1 && self.options.aggregate.is_none() {
                let [one, other] = [start, start + 1].map(|row| self.grid.line(self.order[row]));
                let problem =
                    format!("{} is also on line {}", frequency.label(run[0]), one.min(other));
                return Err(DataError::new(problem).at_line(one.max(other)).mend(
                    "remove a row, or set `aggregate` to \"first\", \"last\", \"mean\" or \"sum\"",
                ));
            }
            // A lag counts rows, so a skipped period must be a row too.
            if let Some(&before) = kept.last().filter(|_| frequency != Frequency::Daily) {
                let skipped = frequency.period(before) + 1..frequency.period(run[0]);
                kept.extend(skipped.filter_map(|period| frequency.first_day(period)));
                self.groups.resize(kept.len(), start..start);
            }
            kept.push(run[run.len() - 1]);
            self.groups.push(start..start + run.len());
            start += run.len();
        }
        self.dates = Some(kept);
        Ok(())
    }
}

pub(crate) fn no_such_column(name: &str, known: Vec<&str>) -> DataError {
    let wanted: String = folded(name).chars().take(64).collect();
    let likeness = |known: &str| match known.len() {
        0..=256 => strsim::normalized_damerau_levenshtein(&folded(known), &wanted),
        _ => 0.0,
    };
    let nearest = known.iter().map(|&known| (likeness(known), known)).rev();
    let hint = match nearest.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, nearest)) if likeness >= 0.5 => {
            format!("did you mean {}? ", quoted(nearest))
        }
        _ => String::new(),
    };
    let start = if hint.is_empty() { "the" } else { "The" };
    DataError::new(format!("there is no column {}", quoted(name)))
        .mend(format!("{hint}{start} columns are {}", listed(known)))
}
