//! Whether a column looks like dates, by its heading and its content.

use std::ops::Range;

use super::formats::{self, Setting};
use super::{guess, parts, written};
use crate::data::files::calendar::{Frequency, MINUTE, Period, Stamp};
use crate::data::files::names::{is_one_of, names_dates, names_periods};
use crate::data::files::number::{counts_by, is_amount, is_number, whole};
use crate::data::files::options::DateFormat;
use crate::data::files::spacing::are_anchored;

const SAMPLED_ROWS: usize = 49;

/// How surely a column holds dates, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Look {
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

pub(in crate::data::files) struct Finder<'a> {
    pub setting: Setting<'a>,
    pub names: &'a [String],
    /// The rows below the header, which may still include units and notes.
    pub rows: Range<usize>,
}

impl Finder<'_> {
    pub(super) fn is_dated(&self, row: usize, column: usize) -> bool {
        self.setting.grid.cell(row, column).contains(|c: char| c.is_ascii_digit())
    }

    /// Rows from all over the table.
    pub(super) fn spread(&self) -> impl Iterator<Item = usize> + Clone {
        self.rows.clone().step_by(self.rows.len().div_ceil(SAMPLED_ROWS).max(1))
    }

    /// A column's first cells that have a digit and differ from the one above.
    pub(super) fn runs(&self, column: usize) -> Vec<&str> {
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

    pub(super) fn look(&self, column: usize) -> Option<Look> {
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
            // Most numbers are a count of days or seconds, so those must also run in one direction.
            let numbers = self.runs(column).into_iter().filter_map(formats::decimal);
            let is_count = matches!(
                self.setting.options.date_format,
                Some(DateFormat::Serial | DateFormat::Unix)
            );
            let is_sure = !is_count
                || names_periods(name)
                || numbers.clone().is_sorted()
                || numbers.rev().is_sorted();
            return Some(if is_sure { Look::Written } else { Look::Alike });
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
                        let usual =
                            steps.iter().filter(|&&step| step == steps[1] && step != 0).count();
                        let is_even = usual as f64 >= guess::STEADY * steps.len() as f64;
                        let are_days = stamps.len() >= 8 && stamps.iter().all(|own| own.time == 0);
                        is_even || are_days && (on_weekdays() || are_anchored(&stamps))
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
pub(in crate::data::files) fn names_time(name: &str) -> bool {
    parts::names_years(name)
        || is_one_of(name, "month quarter qtr week day time period yyyyq yq ym unix epoch ds when")
}
