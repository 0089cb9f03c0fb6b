//! What may be amiss in a file without dates, whose first row is taken for the oldest.

use super::contents::Contents;
use super::dates::look::names_time;
use super::dates::parts::Part;
use super::dates::written;
use super::error::{DataError, quoted};
use super::names::is_one_of;
use super::number::whole;
use super::options::ReadOptions;
use super::repeats::Explanation;

const SAMPLED_ROWS: usize = 50;

pub(super) fn note(
    contents: &Contents,
    options: &ReadOptions,
    rows: &[usize],
) -> Option<DataError> {
    on_count(contents, options, rows).or_else(|| on_partial_dates(contents, options, rows))
}

/// The note on a count of periods that starts again or runs backwards.
fn on_count(contents: &Contents, options: &ReadOptions, rows: &[usize]) -> Option<DataError> {
    let layout = &contents.layout;
    let column = layout.names.iter().rposition(|name| is_one_of(name, "t time period obs ds"))?;
    let counts: Vec<i64> =
        rows.iter().map(|&row| whole(contents.grid.cell(row, column))).collect::<Option<_>>()?;
    let note = |problem: String| DataError::new(problem).in_column(layout.label(column));
    if counts.len() > 2 && counts.is_sorted_by(|a, b| a > b) {
        let problem =
            "the periods count down, but without dates the first row is taken for the oldest";
        return Some(note(problem.into()).mend("put the oldest row first"));
    }
    let explanation = Explanation::find(contents, options, rows, counts.iter(), &[column])?;
    let problem = format!(
        "the periods repeat, and {} the rows apart: several series are read as one",
        explanation.columns(contents)
    );
    Some(explanation.offer(note(problem), options))
}

/// The note on a column that tells of time but gives no dates: months without years, times without
/// days, years that only some rows have, or words under a heading such as `quarter`.
fn on_partial_dates(
    contents: &Contents,
    options: &ReadOptions,
    rows: &[usize],
) -> Option<DataError> {
    let (grid, layout) = (&contents.grid, &contents.layout);
    let cells = |column| rows.iter().take(SAMPLED_ROWS).map(move |&row| grid.cell(row, column));
    let tells_of_time = |&column: &usize| {
        let name = &layout.names[column];
        let numbers = || cells(column).map(|cell| cell.parse::<f64>().ok());
        let rises = numbers().all(|own| own.is_some()) && numbers().is_sorted();
        let is_named = names_time(name) || Part::named(name).is_some();
        cells(column).any(|cell| !cell.is_empty())
            && (is_named && !rises || cells(column).all(written::is_month_or_time))
    };
    let column =
        (0..layout.names.len()).filter(|_| options.date_column.is_empty()).find(tells_of_time)?;
    let example = quoted(cells(column).find(|cell| !cell.is_empty())?);
    let problem = format!(
        "cells such as {example} do not give every row a date, so the first row is taken for the oldest"
    );
    let note = DataError::new(problem).in_column(layout.label(column));
    let note = note.mend("write a whole date in every row");
    Some(note.offer_text("date_column", "none", "if that is right"))
}
