//! The century of years that are written with two digits.

use crate::data::files::calendar::{DAY, Period, SECOND, Stamp};
use crate::data::files::error::DataError;
use crate::data::files::options::DateFormat;

/// Without `first_year`, the latest date lies in the hundred years from this one, as under POSIX.
/// No date depends on the day on which the file is read.
const FIRST_YEAR: i32 = 1969;

/// Whether a format leaves the century open.
pub(super) fn is_open(format: &DateFormat) -> bool {
    let name = format.name();
    ["%y", "%-y", "%D"].iter().any(|short| name.contains(short)) && !name.contains("%C")
}

fn year(period: &Period) -> i32 {
    period.start.date.year().into()
}

fn in_year(period: Period, year: i32) -> Option<Period> {
    let date = period.start.date.with().year(year.try_into().ok()?).build().ok()?;
    Period::starting(Stamp { date, ..period.start }, period.length)
}

fn are_in_order(dates: &[Option<Period>]) -> bool {
    let days = || dates.iter().flatten().map(|period| period.start.date);
    days().is_sorted() || days().rev().is_sorted()
}

/// Gives each year the century that puts it nearest to the row before, if the rows are then in
/// order. Otherwise all lie within one hundred years.
pub(super) fn settle(dates: &mut [Option<Period>], first_year: Option<i16>) {
    let within = |year: i32| {
        let first = first_year.map_or(FIRST_YEAR, i32::from);
        first + (year - first).rem_euclid(100)
    };
    let mut years: Vec<i32> = dates.iter().flatten().map(year).collect();
    for row in 1..years.len() {
        years[row] = years[row - 1] + (years[row] - years[row - 1] + 50).rem_euclid(100) - 50;
    }
    let anchor = if first_year.is_some() { years.iter().min() } else { years.iter().max() };
    let shift = anchor.map_or(0, |&anchor| within(anchor) - anchor);
    let mut years = years.into_iter();
    let mut follow = |date: Period| in_year(date, years.next()? + shift);
    let followed: Vec<Option<Period>> = dates.iter().map(|date| follow((*date)?)).collect();
    if are_in_order(&followed) {
        dates.copy_from_slice(&followed);
    } else {
        dates
            .iter_mut()
            .for_each(|date| *date = date.and_then(|own| in_year(own, within(year(&own)))));
    }
}

/// Refuses dates that all lie in the future, and remarks on those of which some do.
pub(super) fn check(dates: &[Period]) -> Result<Option<DataError>, DataError> {
    let now = jiff::Timestamp::now().as_second() * SECOND + DAY;
    let by_time = |period: &&Period| period.start.clock();
    let (Some(first), Some(last)) =
        (dates.iter().min_by_key(by_time), dates.iter().max_by_key(by_time))
    else {
        return Ok(None);
    };
    let future = dates.iter().filter(|period| period.start.clock() > now);
    let Some(soonest) = future.map(year).min() else { return Ok(None) };
    let in_order = are_in_order(&dates.iter().copied().map(Some).collect::<Vec<_>>());
    let earlier = if in_order { year(first) } else { soonest } - 100;
    let problem = format!(
        "the years have two digits, and in the century assumed they run from {first} to {last}, into the future"
    );
    let error = DataError::new(problem)
        .offer(&[("first_year", earlier.to_string())], "if they begin then")
        .offer(&[("first_year", year(first).to_string())], "if that is right");
    if first.start.clock() > now { Err(error) } else { Ok(Some(error)) }
}
