//! Files with a second column of dates, which may be the calendar of the columns beside it.

use std::ops::Range;

use super::calendar::Frequency;
use super::contents::Contents;
use super::dates::find::{are_twins, disagreement};
use super::dates::formats::Setting;
use super::dates::parts::{self, Part};
use super::error::{DataError, quoted};
use super::layout::Layout;
use super::names::names_origins;
use super::options::ReadOptions;
use super::rows::{Arranger, Rows};

/// Columns that have dates of their own.
#[derive(Debug)]
pub(super) struct Block {
    pub columns: Range<usize>,
    pub rows: Rows,
    /// For each row of the table, the block's row of that date.
    pub joined: Vec<Option<usize>>,
}

/// Whether columns other than dates stand between two columns.
fn are_apart(layout: &Layout, one: usize, other: usize) -> bool {
    (one.min(other) + 1..one.max(other)).any(|column| !layout.dates.others.contains(&column))
}

/// Each further column of dates that is a calendar, with the columns that it dates: those to its
/// right, or to its left in a file whose last column holds dates. Without `own_dates`, only a
/// repeat of the first one's heading is.
pub(super) fn calendars(
    layout: &Layout,
    options: &ReadOptions,
    main: usize,
) -> Vec<(usize, Range<usize>)> {
    let is_twin = |column: usize| {
        are_twins(&layout.names[column], &layout.names[main]) && are_apart(layout, main, column)
    };
    let mut all = layout.dates.others.clone();
    all.retain(|&column| column != main && options.own_dates.unwrap_or_else(|| is_twin(column)));
    all.push(main);
    all.sort_unstable();
    let trailing = all[0] > 0 && all[all.len() - 1] + 1 == layout.names.len();
    let columns = |at: usize| match trailing {
        true => at.checked_sub(1).map_or(0, |before| all[before] + 1)..all[at],
        false => all[at] + 1..all.get(at + 1).copied().unwrap_or(layout.names.len()),
    };
    (0..all.len()).filter(|&at| all[at] != main).map(|at| (all[at], columns(at))).collect()
}

/// Reads the `columns` that `column` dates, and joins them to the table's rows.
pub(super) fn block(
    (contents, options): (&Contents, &ReadOptions),
    (column, columns): (usize, Range<usize>),
    picked: &[usize],
    table: &Rows,
    notes: &mut Vec<DataError>,
) -> Result<Block, DataError> {
    let grid = &contents.grid;
    let is_filled =
        |&row: &usize| columns.clone().chain([column]).any(|own| !grid.cell(row, own).is_empty());
    let filled: Vec<usize> = picked.iter().copied().filter(is_filled).collect();
    if filled.is_empty() {
        return Ok(Block {
            columns,
            rows: Rows::undated(filled),
            joined: vec![None; table.groups.len()],
        });
    }
    let dates = parts::read(Setting { grid, options }, &[(column, Part::Whole)], &filled)?;
    let rows = Arranger { contents, options, dated_by: &[column], notes }
        .arrange(&filled, &dates.periods)?;
    if rows.frequency != table.frequency {
        let (theirs, ours) = (rows.frequency.name(), table.frequency.name());
        return Err(DataError::new(format!(
            "these dates are {theirs}, but the table's are {ours}"
        ))
        .mend("save the series in files of their own")
        .offer(&[("own_dates", "false".into())], "if the values in a row belong together"));
    }
    Ok(Block { columns, joined: table.find_in(&rows), rows })
}

/// The note on the first further column of dates that disagrees with the table's, unless the
/// options say what it is. The dates at which forecasts were made are meant to differ.
pub(super) fn note(
    (contents, options): (&Contents, &ReadOptions),
    main: &[(usize, Part)],
    rows: &[usize],
    frequency: Frequency,
) -> Option<DataError> {
    let (grid, layout) = (&contents.grid, &contents.layout);
    let is_open = |&column: &usize| {
        options.own_dates.is_none()
            && main.iter().all(|own| own.0 != column)
            && !names_origins(&layout.names[column])
            && (options.date_column.is_empty() || are_apart(layout, main[0].0, column))
    };
    let (column, row) = layout.dates.others.iter().copied().filter(is_open).find_map(|column| {
        Some((
            column,
            disagreement(Setting { grid, options }, (main, column), rows, frequency).ok()??,
        ))
    })?;
    let is_joined = calendars(layout, options, main[0].0).iter().any(|own| own.0 == column);
    let problem = format!(
        "{} disagrees with {} in the column {}, {}",
        quoted(grid.cell(row, column)),
        quoted(grid.cell(row, main[0].0)),
        quoted(&layout.label(main[0].0)),
        if is_joined {
            "so the columns beside it were joined by their own dates"
        } else {
            "which dates the whole row"
        }
    );
    let note = DataError::new(problem).at_line(grid.line(row)).in_column(layout.label(column));
    let note = note.offer(&[("own_dates", "true".into())], "if it dates the columns beside it");
    Some(note.offer(&[("own_dates", "false".into())], "if the values in a row belong together"))
}
