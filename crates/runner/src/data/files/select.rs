//! Picks the rows of one series from a long file.

use super::contents::Contents;
use super::dates::formats::Setting;
use super::dates::parts::{self, Part};
use super::error::{DataError, listed, quoted};
use super::names::{matches, names_origins, no_such_column, same_name};
use super::options::ReadOptions;

/// What `where` calls the number of dates from a forecast's origin to its own.
pub(super) const HORIZON: &str = "horizon";

/// The rows that meet the conditions of `where`, in the file's order. There is at least one.
pub(super) fn rows(
    contents: &Contents,
    options: &ReadOptions,
    notes: &mut Vec<DataError>,
) -> Result<Vec<usize>, DataError> {
    let (grid, layout) = (&contents.grid, &contents.layout);
    let names = || layout.names.iter().map(String::as_str);
    let unknown =
        |name: &str| no_such_column(name, names().collect()).at_line(grid.line(layout.header));
    let (mut picked, mut horizon): (Option<Vec<usize>>, _) = (None, None);
    for (name, value) in &options.pick {
        let column = match matches(names().enumerate(), name).first() {
            Some(&column) => column,
            None if same_name(name, HORIZON) => {
                horizon = Some(value);
                continue;
            }
            None => return Err(unknown(name)),
        };
        let index = contents.index(column);
        let placed = |error: DataError| error.in_column(layout.label(column));
        let Some(((_, rows), other)) = index.find(value) else {
            let mend = match &index.values()[..] {
                [] => "the column is empty".into(),
                values => format!("the values are {}", listed(values.iter().copied())),
            };
            let error = DataError::new(format!("no row has the value {}", quoted(value)));
            return Err(placed(error).mend(mend));
        };
        notes.extend(other.map(|(other, rows)| {
            let (other, value) = (quoted(other), quoted(value));
            placed(DataError::new(format!("rows with {other} were left out, as it is not {value}")))
                .at_line(grid.line(rows[0]))
                .mend("if they are one series, spell them alike")
        }));
        picked = Some(match picked {
            None => rows.clone(),
            Some(earlier) => {
                let (few, many) =
                    if rows.len() < earlier.len() { (rows, &earlier) } else { (&earlier, rows) };
                few.iter().copied().filter(|row| many.binary_search(row).is_ok()).collect()
            }
        });
    }
    let mut rows = picked.unwrap_or_else(|| layout.body.clone());
    if let Some(value) = horizon.filter(|_| !rows.is_empty()) {
        let mut steps =
            horizons(contents, options, &rows).ok_or_else(|| unknown(HORIZON))?.into_iter();
        rows.retain(|_| steps.next() == value.parse().ok());
    }
    match rows.is_empty() {
        true => Err(DataError::new("no row meets all the conditions of `where`")),
        false => Ok(rows),
    }
}

/// The column of the dates at which forecasts were made.
pub(super) fn origin_column(contents: &Contents) -> Option<usize> {
    let layout = &contents.layout;
    layout.dates.others.iter().copied().find(|&column| names_origins(&layout.names[column]))
}

/// For each of `rows`, how many of their dates lie after its origin and no later than its own date.
pub(super) fn horizons(
    contents: &Contents,
    options: &ReadOptions,
    rows: &[usize],
) -> Option<Vec<usize>> {
    let instants = |column: usize| {
        let dates =
            parts::read(Setting { grid: &contents.grid, options }, &[(column, Part::Whole)], rows);
        Some(dates.ok()?.periods.iter().map(|period| period.start.instant()).collect::<Vec<_>>())
    };
    let origins = instants(origin_column(contents)?)?;
    let targets = instants(contents.layout.dates.main.first()?.0)?;
    let mut calendar = targets.clone();
    calendar.sort_unstable();
    calendar.dedup();
    let up_to = |instant: i64| calendar.partition_point(|&own| own <= instant);
    Some(
        targets
            .into_iter()
            .zip(origins)
            .map(|(to, from)| up_to(to).saturating_sub(up_to(from)))
            .collect(),
    )
}
