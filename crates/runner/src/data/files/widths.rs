//! Rows with more or fewer fields than the header, whose values may stand in the wrong columns.

use std::ops::Range;

use super::dates::formats::Setting;
use super::dates::written;
use super::error::DataError;
use super::grid::Grid;
use super::names::names_dates;
use super::number::{is_number, whole};

/// Whether every row has one field more than the header, and the first is not the one that the
/// header calls a date.
fn may_have_row_names(grid: &Grid, header: usize, mut rows: impl Iterator<Item = usize>) -> bool {
    let is_dated = |row: usize| {
        names_dates(grid.cell(header, 0))
            && written::is_date(grid.cell(row, 0))
            && !written::is_date(grid.cell(row, 1))
    };
    grid.delimiter.is_some()
        && rows.all(|row| grid.fields(row) == grid.fields(header) + 1 && !is_dated(row))
}

fn is_text_date(cell: &str) -> bool {
    !is_number(cell) && written::is_date(cell)
}

/// R's `write.table` starts each row with a name that has no heading. An unquoted decimal comma
/// adds a field too, so without the option the names must be row numbers, and either be quoted or
/// stand before the dates.
pub(super) fn has_row_names(
    Setting { grid, options }: Setting,
    header: usize,
    rows: Range<usize>,
    notes: &mut Vec<DataError>,
) -> bool {
    options.row_names.unwrap_or_else(|| {
        let before_dates = rows.clone().all(|row| is_text_date(grid.cell(row, 1)));
        let found = !rows.is_empty()
            && may_have_row_names(grid, header, rows.clone())
            && rows.clone().all(|row| whole(grid.cell(row, 0)).is_some())
            && (grid.quotes_first_field || before_dates);
        if found && !before_dates {
            let note =
                DataError::new("each row's first field has no heading, and was taken for its name");
            notes.push(note.offer(&[("row_names", "true".into())], "if that is right"));
        }
        found
    })
}

/// Offers each unusual delimiter that the file's last lines hold.
pub(super) fn offer_delimiters(grid: &Grid, error: DataError) -> DataError {
    let rows = || (0..grid.rows()).rev().take(3);
    let splits = |delimiter: char| {
        rows().any(|row| {
            grid.cells(row)
                .any(|cell| cell.contains(delimiter) && cell.split(delimiter).any(is_number))
        })
    };
    let found = [",", ";", "\t", "|", ":", "~", "^", "#", " "].into_iter();
    found
        .filter(|own| grid.delimiter.is_some() && own.chars().all(splits))
        .fold(error, |error, own| {
            error.offer_text("delimiter", own, "if that stands between the fields")
        })
}

/// Refuses a row of `body` that has not the `named` number of fields.
pub(super) fn check(
    Setting { grid, options }: Setting,
    header: usize,
    named: usize,
    body: &[usize],
) -> Result<(), DataError> {
    let is_long = |row: usize| grid.extent(row) > named;
    let is_odd = |&row: &usize| is_long(row) || grid.fields(row) < named && !options.short_rows;
    // A sheet's cells have their own addresses, so they cannot slip.
    let Some(at) = body.iter().position(is_odd).filter(|_| grid.delimiter.is_some()) else {
        return Ok(());
    };
    let row = body[at];
    let fields = if is_long(row) { grid.extent(row) } else { grid.fields(row) };
    let problem = format!(
        "the row has {fields} fields, but the header on line {} has {named}",
        grid.line(header)
    );
    let mut error = DataError::new(problem).at_line(grid.line(row));
    if is_long(row) {
        error = error.mend("name every column, and quote numbers that hold the delimiter");
        if options.row_names.is_none() && may_have_row_names(grid, header, body.iter().copied()) {
            let when = "if the first field is the one without a heading, as in R";
            error = error.offer(&[("row_names", "true".into())], when);
        }
    } else {
        error = error.mend("complete the row");
        error = error.offer(&[("short_rows", "true".into())], "if its last values are missing");
    }
    if at > 0 && body[at..].iter().all(|row| is_odd(row) && !written::is_date(grid.cell(*row, 0))) {
        let line = grid.line(body[at - 1]).to_string();
        error = error.offer(&[("last_line", line)], "if the data end there");
    }
    Err(error)
}
