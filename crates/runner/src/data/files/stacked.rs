//! Tables that stand one below another in a file, as in Kenneth French's.

use std::ops::Range;

use super::dates::formats::Setting;
use super::error::{DataError, quoted};
use super::grid::Grid;
use super::number::is_missing;

/// A table's first row, which may be a title, its header, and its first row of values.
#[derive(Clone, Copy)]
struct Start {
    top: usize,
    header: usize,
    values: usize,
}

/// The header and the end of the table to read, among `rows` below the `header` of the first.
pub(super) fn choose(
    Setting { grid, options }: Setting,
    header: usize,
    rows: Range<usize>,
    has_values: &dyn Fn(usize) -> bool,
    notes: &mut Vec<DataError>,
) -> Result<(usize, usize), DataError> {
    let starts = starts(grid, header, rows.start.max(header + 1)..rows.end, has_values);
    let offer_all = |error: DataError, from: usize| {
        (1_usize..).zip(&starts).skip(from).take(12).fold(error, |error, (number, start)| {
            let title = Some(start.top).filter(|&top| top < start.header);
            let title = title.map(|top| format!(", {}", quoted(grid.cell(top, 0))));
            let when = format!(
                "for the one on line {}{}",
                grid.line(start.header),
                title.unwrap_or_default()
            );
            error.offer(&[("table", number.to_string())], &when)
        })
    };
    let chosen = options.table.map_or(0, |number| number as usize - 1);
    if chosen >= starts.len() {
        return Err(offer_all(DataError::new(format!("there is no table {}", chosen + 1)), 0));
    }
    if let (None, [first, second, ..]) = (options.table, &starts[..]) {
        let line = grid.line(second.top);
        // Under the same header, a table that starts at another date may be the rest of the first.
        let [one, other] = [first, second].map(|start| grid.cell(start.values, 0));
        let same_header = grid.cells(first.header).eq(grid.cells(second.header));
        if same_header && one.len() == other.len() && one != other {
            let error =
                DataError::new("a second table with the same columns starts here").at_line(line);
            return Err(offer_all(
                error.mend("remove the lines between the two if they are one"),
                0,
            ));
        }
        let problem = format!("another table starts on line {line}, and only the first was read");
        notes.push(offer_all(DataError::new(problem), 0));
    }
    Ok((starts[chosen].header, starts.get(chosen + 1).map_or(rows.end, |next| next.top)))
}

/// A further table is a line of names above values, set off from earlier values by a title or by
/// an empty line.
fn starts(
    grid: &Grid,
    header: usize,
    rows: Range<usize>,
    has_values: &dyn Fn(usize) -> bool,
) -> Vec<Start> {
    let mut with_values = rows.filter(|&row| has_values(row));
    let mut before = with_values.next().unwrap_or(header);
    let mut starts = vec![Start { top: header, header, values: before }];
    let lines_to = |row: usize| grid.line(row) - grid.line(row.saturating_sub(1));
    for row in with_values {
        let (top, header) = (before + 1, row - 1);
        // One column, of dates, may lack a name.
        let names = || grid.cells(header).filter(|cell| !is_missing(cell)).count();
        if top <= header
            && (grid.fields(header) >= 2 || grid.delimiter.is_none())
            && names() + 1 >= grid.extent(row).max(2)
            && !grid.cell(header, 0).starts_with(char::is_numeric)
            && (top < header && grid.extent(top) == 1 || lines_to(top) > lines_to(before))
        {
            starts.push(Start { top, header, values: row });
        }
        before = row;
    }
    starts
}
