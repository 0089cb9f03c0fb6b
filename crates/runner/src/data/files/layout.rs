//! Finds the header, the dates and the rows of data among a file's cells.

use std::collections::HashSet;
use std::ops::Range;

use super::error::{DataError, listed, quoted};
use super::grid::Grid;
use super::number::{is_missing, is_number};
use super::{ReadOptions, written_date};

/// The rows in which the header and the first data are looked for.
const SEARCHED_ROWS: usize = 500;

/// The parts of a table, as rows and columns of its grid.
#[derive(Debug)]
pub(super) struct Layout {
    pub header: usize,
    pub body: Range<usize>,
    pub date_column: Option<usize>,
    /// The row of McCracken and Ng's transformation codes.
    pub transform_row: Option<usize>,
}

/// A name in lower case with single spaces.
pub(super) fn folded(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

pub(super) fn same_name(one: &str, other: &str) -> bool {
    folded(one) == folded(other)
}

/// Names that promise dates, so that anything else below them is an error.
fn names_dates(cell: &str) -> bool {
    const NAMES: [&str; 12] = [
        "date",
        "dates",
        "sasdate",
        "observation_date",
        "dateid",
        "datetime",
        "timestamp",
        "datum",
        "fecha",
        "time_period",
        "yyyymm",
        "yyyymmdd",
    ];
    NAMES.iter().any(|name| name.eq_ignore_ascii_case(cell))
}

/// Names under which a number like 2020 is a date, though they may also head a plain count.
fn names_periods(cell: &str) -> bool {
    ["year", "month", "quarter", "day", "time", "period", "obs"]
        .iter()
        .any(|name| name.eq_ignore_ascii_case(cell))
}

fn is_label(grid: &Grid, row: usize, label: &str) -> bool {
    grid.cells(row).any(|cell| cell.trim_end_matches(':').eq_ignore_ascii_case(label))
}

fn is_annotation(grid: &Grid, row: usize) -> bool {
    is_label(grid, row, "transform") || is_label(grid, row, "factors")
}

struct Finder<'a> {
    grid: &'a Grid,
    options: &'a ReadOptions,
    /// The number of rows up to `last_line`.
    end: usize,
}

impl Layout {
    pub fn find(grid: &Grid, options: &ReadOptions) -> Result<Self, DataError> {
        if grid.rows() == 0 {
            return Err(DataError::new("the file is empty"));
        }
        let end = options.last_line.map_or(grid.rows(), |line| grid.rows_to(line));
        let finder = Finder { grid, options, end };
        let header = finder.header()?;
        let date_column = finder.date_column(header)?;
        let body = finder.body(header, date_column)?;
        let transform_row = (header + 1..body.start).find(|&row| is_label(grid, row, "transform"));
        finder.check_widths(header, body.clone())?;
        Ok(Self { header, body, date_column, transform_row })
    }
}

impl Finder<'_> {
    fn is_date(&self, cell: &str) -> bool {
        written_date::is_date_in(cell, self.options.date_format.as_ref())
    }

    fn has_values(&self, row: usize) -> bool {
        self.grid.cells(row).any(|cell| is_number(cell) || self.is_date(cell))
    }

    /// The most usual width of the rows that hold values.
    fn usual_width(&self, rows: Range<usize>) -> usize {
        let with_values = rows.filter(|&row| self.has_values(row));
        let mut widths: Vec<usize> = with_values.map(|row| self.grid.extent(row)).collect();
        widths.sort_unstable();
        widths.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(0, |run| run[0])
    }

    fn header(&self) -> Result<usize, DataError> {
        let grid = self.grid;
        if let Some(line) = self.options.header_line {
            let row = grid.rows_to(line).checked_sub(1).filter(|&row| grid.line(row) == line);
            return row.ok_or_else(|| {
                DataError::new("this line is empty").at_line(line).mend("correct `header_line`")
            });
        }
        let searched = 0..self.end.min(SEARCHED_ROWS);
        let width = self.usual_width(searched.clone());
        if width == 0 && grid.rows() == 1 {
            return Err(
                DataError::new("there are no rows of data below the header").at_line(grid.line(0))
            );
        }
        if width == 0 {
            return Err(DataError::new("no row holds a number or a date").mend(
                "if it should, set `delimiter` (\"space\" for aligned columns) or `header_line`",
            ));
        }
        let is_wide = |row: usize| grid.extent(row) >= width;
        let wanted = self.options.date_column.as_deref();
        let names_date = |row: usize| {
            grid.cells(row).any(|c| names_dates(c) || wanted.is_some_and(|name| same_name(c, name)))
                // "Date: 2024-01-31" is a title line.
                && !grid.cells(row).any(|cell| !is_number(cell) && self.is_date(cell))
        };
        // Without a word for the dates, the header must be all text.
        let may_be_header = |row: usize| names_date(row) || !self.has_values(row);
        let first_wide = searched.clone().find(|&row| is_wide(row) && may_be_header(row));
        let Some(top) = first_wide.or_else(|| self.narrow_header(searched.clone())) else {
            return Err(DataError::new("no line above the data names the columns")
                .at_line(grid.line(0))
                .mend("add one, or set `header_line` if the names are numbers"));
        };
        // Title lines may be as wide as a narrow table, and some hold a count or a date.
        let is_record = |row: usize| {
            let mut cells = grid.cells(row).filter(|cell| !is_missing(cell));
            cells.next().is_some_and(|cell| is_number(cell) || self.is_date(cell))
                && !names_date(row)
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

    fn date_column(&self, header: usize) -> Result<Option<usize>, DataError> {
        let grid = self.grid;
        if let Some(wanted) = &self.options.date_column {
            return match grid.cells(header).position(|name| same_name(name, wanted)) {
                None if same_name(wanted, "none") => Ok(None),
                None => Err(DataError::new(format!("there is no column {}", quoted(wanted)))
                    .at_line(grid.line(header))
                    .mend(format!("set `date_column` to one of {}", listed(grid.cells(header))))),
                found => Ok(found),
            };
        }
        let sample = header + 1..self.end.min(header + 50);
        let holds_dates = |&column: &usize| {
            let name = grid.cell(header, column);
            let cells = sample.clone().map(|row| grid.cell(row, column));
            // A number is a date only in the first column, and a year only where the name says so.

            let dates = cells.filter(|cell| {
                self.is_date(cell)
                    && (!is_number(cell) || names_periods(name) || (column == 0 && cell.len() > 4))
                    || written_date::has_short_year(cell)
            });
            2 * dates.count() > sample.len()
        };
        let columns = 0..grid.extent(header);
        let named = |&column: &usize| names_dates(grid.cell(header, column));
        let mut found: Vec<usize> = columns.clone().filter(named).collect();
        if found.is_empty() {
            found = columns.filter(holds_dates).collect();
        }
        if found.len() > 1 {
            let names = listed(found.iter().map(|&column| grid.cell(header, column)));
            return Err(DataError::new(format!("several columns hold dates: {names}"))
                .at_line(grid.line(header))
                .mend("set `date_column`"));
        }
        Ok(found.pop())
    }

    /// The rows below the header, less units and codes above the data and notes below them.
    fn body(&self, header: usize, date_column: Option<usize>) -> Result<Range<usize>, DataError> {
        let grid = self.grid;
        let is_prose = |row: usize| !self.has_values(row) && !grid.cells(row).all(is_missing);
        // Without dates, only a row that is narrower than the table is surely no observation.
        let is_remark = |row: usize| match date_column {
            Some(column) => {
                !self.has_values(row) && !grid.cell(row, column).starts_with(char::is_numeric)
            }
            None => is_prose(row) && grid.extent(row) < grid.extent(header),
        };
        let is_codes = |row: usize| date_column.is_some() && is_annotation(grid, row);
        let mut body = header + 1..self.end;
        match self.options.first_line {
            Some(line) => body.start = body.start.max(grid.rows_to(line.saturating_sub(1))),
            None => body.start += body.clone().take_while(|&r| is_remark(r) || is_codes(r)).count(),
        }
        body.end -= body.clone().rev().take_while(|&row| is_remark(row)).count();
        if body.is_empty() {
            return Err(DataError::new("there are no rows of data below the header")
                .at_line(grid.line(header))
                .mend("check `header_line`, `first_line` and `last_line`"));
        }
        Ok(body)
    }

    /// A row with more or fewer fields than the header may have its values in the wrong columns.
    fn check_widths(&self, header: usize, body: Range<usize>) -> Result<(), DataError> {
        let grid = self.grid;
        let named = grid.extent(header);
        // A sheet's cells have their own addresses, so they cannot slip.
        if grid.delimiter.is_none() {
            return Ok(());
        }
        for row in body {
            let (fields, mend) = if grid.extent(row) > named {
                (
                    grid.extent(row),
                    "name every column, quote numbers that hold the delimiter, or set `delimiter` or `header_line`",
                )
            } else if grid.fields(row) < named && !self.options.short_rows {
                (
                    grid.fields(row),
                    "complete the row, set `last_line` if the data end above it, or set `short_rows` to true if its last values are missing",
                )
            } else {
                continue;
            };
            let line = grid.line(header);
            let problem =
                format!("the row has {fields} fields, but the header on line {line} has {named}");
            return Err(DataError::new(problem).at_line(grid.line(row)).mend(mend));
        }
        Ok(())
    }
}
