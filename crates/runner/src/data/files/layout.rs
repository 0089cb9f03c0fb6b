//! Finds the header, the dates and the rows of data among a file's cells.

use std::collections::HashSet;
use std::ops::Range;

use super::dates::find::DateColumns;
use super::dates::formats::Setting;
use super::dates::{look, written};
use super::error::DataError;
use super::grid::Grid;
use super::names::{names_dates, same_name};
use super::number::{is_amount, is_missing, is_number};
use super::options::ReadOptions;
use super::{stacked, widths};

/// The rows in which the header and the first data are looked for.
const SEARCHED_ROWS: usize = 500;

/// The parts of a table, as rows and columns of its grid.
#[derive(Debug)]
pub(super) struct Layout {
    pub header: usize,
    /// Each column's name, which may be empty.
    pub names: Vec<String>,
    /// The rows of data, in the file's order. There is at least one.
    pub body: Vec<usize>,
    pub dates: DateColumns,
    /// The row of McCracken and Ng's transformation codes.
    pub transform_row: Option<usize>,
}

fn is_label(grid: &Grid, row: usize, label: &str) -> bool {
    grid.cells(row).any(|cell| cell.trim_end_matches(':').eq_ignore_ascii_case(label))
}

impl Layout {
    pub fn find(
        grid: &Grid,
        options: &ReadOptions,
        notes: &mut Vec<DataError>,
    ) -> Result<Self, DataError> {
        if grid.rows() == 0 {
            return Err(DataError::new("the file is empty"));
        }
        let end = options.last_line.map_or(grid.rows(), |line| grid.rows_to(line));
        let setting = Setting { grid, options };
        let finder = Finder { setting, end };
        let top = finder.header()?;
        notes.extend(finder.rows_above(top));
        let start = options.first_line.map_or(0, |line| grid.rows_to(line.saturating_sub(1)));
        let has_values = |row: usize| finder.has_values(row);
        let (header, end) = stacked::choose(setting, top, start..end, &has_values, notes)?;
        let below = start.max(header + 1)..end;

        let row_names = widths::has_row_names(setting, header, below.clone(), notes);
        let names = row_names.then_some("").into_iter().chain(grid.cells(header));
        let mut names: Vec<String> = names.map(String::from).collect();
        if grid.delimiter.is_none() && !below.is_empty() {
            names.resize(names.len().max(grid.extent(below.start)), String::new());
        }
        let mut dates = look::Finder { setting, names: &names, rows: below.clone() }
            .find()
            .map_err(|error| error.at_line(grid.line(header)))?;
        notes.extend(dates.note.take());
        // After the last name, only dates may stand without one.
        let dated = dates.main.iter().map(|main| main.0).chain(dates.others.iter().copied()).max();
        names.truncate(
            (grid.extent(header) + usize::from(row_names)).max(dated.map_or(0, |last| last + 1)),
        );

        let date_column = dates.main.first().map(|main| main.0);
        let rows = finder.body(header, below, date_column)?;
        if rows.end < end {
            let line = grid.line(rows.end);
            notes.push(DataError::new(format!(
                "the text from line {line} on is not data and was left out"
            )));
        }
        let transform_row = (header + 1..rows.start).find(|&row| is_label(grid, row, "transform"));
        // Files that were joined end to end keep their headers. Their dates show whether they fit.
        let is_header =
            |&row: &usize| date_column.is_some() && grid.cells(row).eq(grid.cells(header));
        let body: Vec<usize> = rows.filter(|row| !is_header(row)).collect();
        if body.is_empty() {
            return Err(no_data(grid, header));
        }
        widths::check(setting, header, names.len(), &body)?;
        Ok(Self { header, names, body, dates, transform_row })
    }

    /// A column's name, or its number where it has none.
    pub fn label(&self, column: usize) -> String {
        match self.names[column].as_str() {
            "" => (column + 1).to_string(),
            name => name.to_owned(),
        }
    }
}

fn no_data(grid: &Grid, header: usize) -> DataError {
    DataError::new("there are no rows of data below the header").at_line(grid.line(header))
}

struct Finder<'a> {
    setting: Setting<'a>,
    /// The number of rows up to `last_line`.
    end: usize,
}

impl Finder<'_> {
    fn is_value(&self, cell: &str) -> bool {
        is_number(cell) || self.setting.is_date(cell)
    }

    /// A heading may be `5%`, `(1)` or `Dec-16`. So below the first row, amounts count where they
    /// fill half of a row, and a short date where it stands with an amount or with `NA`.
    fn has_values(&self, row: usize) -> bool {
        let cells = || self.setting.grid.cells(row);
        // Dates come first in a row and are slower to try than numbers.
        cells().rev().any(is_number)
            || cells().any(|cell| self.setting.is_date(cell))
            || row > 0 && {
                let amounts = cells().filter(|cell| is_amount(cell)).count();
                let has_entry =
                    amounts > 0 || cells().any(|cell| !cell.is_empty() && is_missing(cell));
                amounts > 0 && 2 * amounts >= cells().filter(|cell| !is_missing(cell)).count()
                    || has_entry
                        && cells().any(|cell| cell.len() <= 18 && written::resembles_date(cell))
            }
    }

    /// The most usual width of the rows that hold values.
    fn usual_width(&self, rows: Range<usize>) -> usize {
        let with_values = rows.filter(|&row| self.has_values(row));
        let mut widths: Vec<usize> = with_values.map(|row| self.setting.grid.extent(row)).collect();
        widths.sort_unstable();
        widths.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(0, |run| run[0])
    }

    fn header(&self) -> Result<usize, DataError> {
        let Setting { grid, options } = self.setting;
        if let Some(line) = options.header_line {
            let row = grid.rows_to(line).checked_sub(1).filter(|&row| grid.line(row) == line);
            return row.ok_or_else(|| {
                DataError::new("this line is empty").at_line(line).mend("correct `header_line`")
            });
        }
        let searched = 0..self.end.min(SEARCHED_ROWS);
        let width = self.usual_width(searched.clone());
        if width == 0 && grid.rows() == 1 {
            return Err(no_data(grid, 0));
        }
        if width == 0 {
            return Err(widths::offer_delimiters(
                grid,
                DataError::new("no row holds a number or a date"),
            ));
        }
        let is_wide = |row: usize| grid.extent(row) >= width;
        let is_wanted = |cell: &str| {
            options.date_column.iter().any(|name| !name.is_empty() && same_name(cell, name))
        };
        let names_date = |row: usize| {
            grid.cells(row).any(|cell| names_dates(cell) || is_wanted(cell))
                // "Date: 2024-01-31" is a title line.
                && !grid.cells(row).any(|cell| !is_number(cell) && self.setting.is_date(cell))
        };
        // Title lines may be as wide as a narrow table, and some hold a count or a date.
        let is_record = |row: usize| {
            let mut cells = grid.cells(row).filter(|cell| !is_missing(cell));
            let is_entry =
                |cell: &str| self.is_value(cell) || is_amount(cell) || written::is_short_date(cell);
            cells.next().is_some_and(is_entry) && !names_date(row)
        };
        // Without a word for the dates, the header must be all text.
        let may_be_header = |row: usize| names_date(row) || !self.has_values(row);
        let first_wide = searched.clone().find(|&row| is_wide(row) && may_be_header(row));
        let Some(top) = first_wide.or_else(|| self.narrow_header(searched.clone())) else {
            let error = DataError::new("no line above the data names the columns");
            let line = [("header_line", grid.line(0).to_string())];
            return Err(error
                .at_line(grid.line(0))
                .mend("add one")
                .offer(&line, "if these are their names"));
        };
        let above_records = (top..searched.end).take_while(|&row| row == top || !is_record(row));
        if let Some(row) = above_records.filter(|&row| is_wide(row) && names_date(row)).last() {
            return Ok(row);
        }
        let stacked = (top..searched.end).take_while(|&row| !self.has_values(row));
        let all_missing = |row: usize| grid.cells(row).all(is_missing);
        let distinct = |row: usize| {
            let mut seen = HashSet::new();
            grid.cells(row).all(|cell| seen.insert(cell) || cell.is_empty())
        };
        let named = stacked.filter(|&row| is_wide(row) && distinct(row) && !all_missing(row));
        Ok(named.last().unwrap_or(top))
    }

    /// The line of text just above the first values, for the check of widths to speak of.
    fn narrow_header(&self, mut rows: Range<usize>) -> Option<usize> {
        rows.find(|&row| self.has_values(row))?.checked_sub(1)
    }

    /// The note on a narrower table above the header that was found.
    fn rows_above(&self, header: usize) -> Option<DataError> {
        let Setting { grid, options } = self.setting;
        let is_dated = |row: usize| grid.extent(row) > 1 && written::is_date(grid.cell(row, 0));
        let first = (1..header.saturating_sub(2)).find(|&row| (row..row + 3).all(is_dated))?;
        let problem = format!("the rows above line {} were left out", grid.line(header));
        let line = [("header_line", grid.line(first - 1).to_string())];
        options.header_line.is_none().then(|| DataError::new(problem).offer(&line, "to read them"))
    }

    /// The rows below the header, less units and codes above the data and notes below them.
    fn body(
        &self,
        header: usize,
        mut body: Range<usize>,
        date_column: Option<usize>,
    ) -> Result<Range<usize>, DataError> {
        let Setting { grid, options } = self.setting;
        let is_prose = |row: usize| !self.has_values(row) && !grid.cells(row).all(is_missing);
        // Without dates, only a row that is narrower than the table is surely no observation.
        let is_remark = |row: usize| match date_column.map(|column| grid.cell(row, column)) {
            Some(date) => {
                let is_short = grid.extent(row) < grid.extent(header);
                !self.has_values(row)
                    && !date.starts_with(char::is_numeric)
                    && (is_short || !written::resembles_date(date))
            }
            None => is_prose(row) && grid.extent(row) < grid.extent(header),
        };
        let is_codes = |row: usize| {
            date_column.is_some()
                && (is_label(grid, row, "transform") || is_label(grid, row, "factors"))
        };
        if options.first_line.is_none() {
            body.start += body.clone().take_while(|&row| is_remark(row) || is_codes(row)).count();
        }
        body.end -= body.clone().rev().take_while(|&row| is_remark(row)).count();
        match (body.is_empty(), options.header_line.or(options.first_line).or(options.last_line)) {
            (false, _) => Ok(body),
            (true, None) => Err(no_data(grid, header)),
            (true, _) => {
                Err(no_data(grid, header).mend("check `header_line`, `first_line` and `last_line`"))
            }
        }
    }
}
