//! Finds the columns that hold dates, by their headings and their content.

use std::ops::Range;

use super::formats::Setting;
use super::parts::{self, Part, Parts};
use super::{guess, written};
use crate::data::files::calendar::{Frequency, MINUTE, Period, Stamp};
use crate::data::files::error::{DataError, listed, literal, quoted};
use crate::data::files::names::{
    folded, is_one_of, names_dates, names_origins, names_periods, no_such_column, same_name,
};
use crate::data::files::number::{counts_by, is_amount, is_number, whole};
use crate::data::files::options::DateFormat;
use crate::data::files::spacing::are_anchored;

const SAMPLED_ROWS: usize = 49;

/// How surely a column holds dates, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Look {
    /// Its heading says so.
    Named,
    /// Its cells are written as dates.
    Written,
    /// Its cells run like a calendar in some format.
    Steady,
    /// Its cells resemble dates.
    Alike,
    /// Its cells count up by one, as days or weeks do, and as the rows of a part of a table do.
    Counting,
}

/// The columns of a table that hold dates.
#[derive(Debug, Default)]
pub(in crate::data::files) struct DateColumns {
    /// The column that dates the rows; or several, if the options name its parts.
    pub main: Parts,
    /// The other columns of dates.
    pub others: Vec<usize>,
    /// Whether the main column was found only because its cells run like a calendar.
    pub is_by_calendar: bool,
    pub note: Option<DataError>,
}

/// Whether two headings differ only in the number that a program adds to a repeated one.
pub(in crate::data::files) fn are_twins(one: &str, other: &str) -> bool {
    let stem = |name| folded(name).trim_end_matches(|c: char| !c.is_alphabetic()).to_owned();
    stem(one) == stem(other)
}

/// The first of `rows` in which two columns have dates in different periods.
pub(in crate::data::files) fn disagreement(
    setting: Setting,
    (one, other): (&[(usize, Part)], usize),
    rows: &[usize],
    frequency: Frequency,
) -> Result<Option<usize>, DataError> {
    let filled =
        |row: &usize| [one[0].0, other].iter().all(|&c| !setting.grid.cell(*row, c).is_empty());
    let rows: Vec<usize> = rows.iter().copied().filter(filled).collect();
    if rows.is_empty() {
        return Ok(None);
    }
    let ours = parts::read(setting, one, &rows)?.periods;
    let theirs = parts::read(setting, &[(other, Part::Whole)], &rows)?.periods;
    let frequency = frequency.max(ours[0].length);
    let differ = |(a, b): (&Period, &Period)| b.locate(a.start, frequency).is_ne();
    Ok(ours.iter().zip(&theirs).position(differ).map(|at| rows[at]))
}

pub(in crate::data::files) struct Finder<'a> {
    pub setting: Setting<'a>,
    pub names: &'a [String],
    /// The rows below the header, which may still include units and notes.
    pub rows: Range<usize>,
}

impl Finder<'_> {
    pub fn find(&self) -> Result<DateColumns, DataError> {
        let wanted = &self.setting.options.date_column;
        let position = |name: &String| self.names.iter().position(|own| same_name(own, name));
        if matches!(&wanted[..], [name] if same_name(name, "none") && position(name).is_none()) {
            return Ok(DateColumns::default());
        }
        let looks: Vec<(usize, Look)> =
            (0..self.names.len()).filter_map(|column| Some((column, self.look(column)?))).collect();
        let mut found = DateColumns::default();
        for name in wanted {
            // Several columns may have no heading.
            let dated =
                looks.iter().map(|own| own.0).find(|&column| same_name(&self.names[column], name));
            let column = dated.or(position(name)).ok_or_else(|| {
                no_such_column(name, self.names.iter().map(String::as_str).collect())
            })?;
            found.main.push((column, Part::named(name).unwrap_or(Part::Whole)));
        }
        if let Some(column) = if wanted.is_empty() { self.choose(&looks)? } else { None } {
            found.main.push((column, Part::Whole));
            let (name, cell) = (&self.names[column], self.runs(column).pop().unwrap_or_default());
            found.is_by_calendar = looks.contains(&(column, Look::Steady));
            if found.is_by_calendar && is_number(cell) && !names_time(name) {
                let problem =
                    format!("numbers such as {cell} in column {} were taken for dates", column + 1);
                let note =
                    DataError::new(problem).offer_text("date_column", name, "if that is right");
                found.note = Some(note.offer_text("date_column", "none", "if they are none"));
            }
        }
        if let (true, Some(&(column, _))) = (found.main.is_empty(), looks.first()) {
            found.note = self.note_on_count(column);
        }
        let is_other = |&(column, look): &(usize, Look)| {
            look < Look::Alike && found.main.iter().all(|own| own.0 != column)
        };
        found.others = looks.iter().copied().filter(is_other).map(|own| own.0).collect();
        Ok(found)
    }

    fn choose(&self, looks: &[(usize, Look)]) -> Result<Option<usize>, DataError> {
        let name = |column: usize| self.names[column].as_str();
        let surest = looks.iter().map(|own| own.1).filter(|&look| look < Look::Counting).min();
        let Some(surest) = surest else { return Ok(None) };
        let mut found: Vec<usize> =
            looks.iter().filter(|own| own.1 == surest).map(|own| own.0).collect();
        if !found.iter().all(|&column| names_origins(name(column))) {
            found.retain(|&column| !names_origins(name(column)));
        }
        let first = found[0];
        if found.iter().all(|&column| are_twins(name(column), name(first))) {
            return Ok(Some(first));
        }
        let rows: Vec<usize> = self.spread().filter(|&row| self.is_dated(row, first)).collect();
        let agrees = |&other: &usize| {
            let columns = (&[(first, Part::Whole)][..], other);
            disagreement(self.setting, columns, &rows, Frequency::Daily) == Ok(None)
        };
        if !rows.is_empty() && found[1..].iter().all(agrees) {
            return Ok(Some(first));
        }
        let problem =
            format!("several columns hold dates: {}", listed(found.iter().map(|&c| name(c))));
        let mut error = DataError::new(problem);
        if found.windows(2).all(|pair| pair[1] > pair[0] + 1) {
            let settings = [("date_column", literal(name(first))), ("own_dates", "true".into())];
            error = error.offer(&settings, "if each dates the columns beside it");
        }
        Err(found.iter().take(12).fold(error, |error, &column| {
            let when = format!("if {} dates the whole row", quoted(name(column)));
            error.offer_text("date_column", name(column), &when)
        }))
    }

    fn note_on_count(&self, column: usize) -> Option<DataError> {
        let runs = self.runs(column);
        let reading = guess::readings(self.setting, &runs)
            .into_iter()
            .find(|own| own.steadiness >= guess::STEADY)?;
        let problem = format!(
            "the numbers from {} up in column {} were taken for a count of the rows",
            runs[0],
            column + 1
        );
        let settings = [
            ("date_column", literal(&self.names[column])),
            ("date_format", literal(reading.format.name())),
        ];
        let note = DataError::new(problem)
            .offer(&settings, &format!("if the first is {}", reading.dates[0]?));
        Some(note.offer_text("date_column", "none", "if that is right"))
    }

    fn is_dated(&self, row: usize, column: usize) -> bool {
        self.setting.grid.cell(row, column).contains(|c: char| c.is_ascii_digit())
    }

    /// Rows from all over the table.
    fn spread(&self) -> impl Iterator<Item = usize> + Clone {
        self.rows.clone().step_by(self.rows.len().div_ceil(SAMPLED_ROWS).max(1))
    }

    /// A column's first cells that have a digit and differ from the one above.
    fn runs(&self, column: usize) -> Vec<&str> {
        let mut runs: Vec<&str> = Vec::new();
        for row in self.rows.clone().filter(|&row| self.is_dated(row, column)) {
            let cell = self.setting.grid.cell(row, column);
            if runs.len() == SAMPLED_ROWS {
                break;
            } else if runs.last() != Some(&cell) {
                runs.push(cell);
            }
        }
        runs
    }

    fn look(&self, column: usize) -> Option<Look> {
        let name = self.names[column].as_str();
        if names_dates(name) {
            return Some(Look::Named);
        }
        let cell = |row: usize| self.setting.grid.cell(row, column);
        let mostly = |rows: &mut dyn Iterator<Item = usize>, test: &dyn Fn(&str) -> bool| {
            rows.map(|row| if test(cell(row)) { 1 } else { -1 }).sum::<i32>() > 0
        };
        let is_text_date = |cell: &str| {
            !is_number(cell) && (self.setting.is_date(cell) || written::has_short_year(cell))
        };
        // By itself, a number is a date only in the first column, and a year only under its name.
        let is_date = |cell: &str| {
            is_text_date(cell)
                || (names_periods(name) || column == 0 && cell.len() > 4)
                    && self.setting.is_date(cell)
        };
        let resembles = |cell: &str| !is_amount(cell) && written::resembles_date(cell);
        if mostly(&mut self.rows.clone().take(SAMPLED_ROWS), &is_date)
            || mostly(&mut self.spread(), &is_text_date)
        {
            return Some(Look::Written);
        }
        let runs = self.runs(column);
        let is_alike = runs.len() >= 3 && mostly(&mut self.spread(), &resembles);
        if !is_alike && !mostly(&mut self.spread(), &is_number) {
            return None;
        }
        let last = self.rows.clone().rfind(|&row| is_number(cell(row))).map_or("", cell);
        let numbers = || self.rows.clone().map(cell).filter(|cell| is_number(cell)).map(whole);
        let counts = counts_by(1, numbers());
        self.look_of_runs(name, &runs, last, counts && !names_time(name))
            .or(is_alike.then_some(Look::Alike))
    }

    /// Whether cells that may be ordinary numbers run like a calendar.
    fn look_of_runs(&self, name: &str, runs: &[&str], last: &str, counts: bool) -> Option<Look> {
        let is_likely = |date: &Period| (1500..=2100).contains(&date.start.date.year());
        let is_long_enough = runs.len() >= if names_time(name) { 1 } else { 5 };
        if !is_long_enough || runs.iter().filter(|cell| cell.len() < 4).count() * 2 > runs.len() {
            return None;
        }
        let fits = |dates: &[Option<Period>]| {
            10 * dates.iter().flatten().filter(|date| is_likely(date)).count() >= 9 * runs.len()
        };
        let format = self.setting.options.date_format.as_ref().unwrap_or(&DateFormat::DayFirst);
        let plain = self.setting.read(runs, format);
        let is_steady = names_time(name) || guess::steadiness(&plain) >= guess::STEADY;
        // A count of rows may pass through the years, but does not end among them.
        let ends_well =
            last.is_empty() || fits(&self.setting.read(&vec![last; runs.len()], format));
        if fits(&plain) && is_steady && ends_well && runs.iter().all(|cell| is_number(cell)) {
            return Some(Look::Steady);
        }
        let mut readings = guess::readings(self.setting, runs);
        readings.retain(|reading| fits(&reading.dates) && reading.dates != plain);
        let telling = |reading: &&guess::Reading| {
            let stamps: Vec<Stamp> =
                reading.dates.iter().flatten().map(|date| date.start).collect();
            let on_weekdays =
                || stamps.iter().all(|own| own.date.weekday().to_monday_one_offset() <= 5);
            reading.steadiness >= guess::STEADY
                && match &reading.format {
                    DateFormat::Unix => stamps.iter().all(|own| own.time % MINUTE == 0),
                    DateFormat::Serial => {
                        let steps: Vec<i64> =
                            Frequency::Intraday.steps(&stamps).map(|step| step / MINUTE).collect();
                        let usual = steps.iter().filter(|&&step| step == steps[1]).count();
                        let is_even = usual as f64 >= guess::STEADY * steps.len() as f64;
                        is_even || stamps.len() >= 8 && (on_weekdays() || are_anchored(&stamps))
                    }
                    _ => true,
                }
        };
        match readings.iter().find(telling) {
            Some(_) if counts => Some(Look::Counting),
            Some(_) => Some(Look::Steady),
            None => (names_time(name) && !readings.is_empty()).then_some(Look::Alike),
        }
    }
}

/// Headings under which numbers that can be dates are dates.
fn names_time(name: &str) -> bool {
    parts::names_years(name)
        || is_one_of(name, "month quarter qtr week day time period yyyyq yq ym unix epoch ds when")
}
