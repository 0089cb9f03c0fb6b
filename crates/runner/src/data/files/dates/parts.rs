//! Dates that are spread over several columns: a year and a month, or a day and an hour.

use std::borrow::Cow;
use std::collections::HashSet;

use super::clock;
use super::column::{self, Dates};
use super::formats::Setting;
use super::written::{self, Token};
use crate::data::files::calendar::Frequency;
use crate::data::files::error::DataError;
use crate::data::files::names::is_one_of;
use crate::data::files::number::whole;

/// What a column adds to a date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::data::files) enum Part {
    /// A date, a year, or text that is joined as it is.
    Whole,
    Month,
    Quarter,
    Week,
    Day,
    Hour,
    Minute,
}

/// Columns that together give each row's date, the coarsest first.
pub(in crate::data::files) type Parts = Vec<(usize, Part)>;

pub(in crate::data::files) fn names_years(name: &str) -> bool {
    is_one_of(name, "year yr yyyy fyear jahr année annee año ano anno")
}

impl Part {
    /// The part that a heading names.
    pub fn named(name: &str) -> Option<Self> {
        let names = [
            (Self::Month, "month mon mo mm mth monat mois mes mês mese"),
            (Self::Quarter, "quarter qtr quartal trimestre"),
            (Self::Week, "week wk isoweek woche semaine semana"),
            (Self::Day, "day dd date tag jour dia día giorno"),
            (Self::Hour, "hour hr hh hour_ending hour_beginning stunde heure hora"),
            (Self::Minute, "minute"),
        ];
        names.into_iter().find(|(_, words)| is_one_of(name, words)).map(|(part, _)| part)
    }

    /// The part that a column holds. Bare numbers need a heading that says so, since 1 to 4 beside
    /// a year may as well be four regions.
    fn of<'a>(name: &str, mut cells: impl Iterator<Item = &'a str>) -> Option<Self> {
        let first = cells.next()?;
        match written::shape(first).as_deref() {
            Some([Token::Month(_)] | [Token::Marker(Frequency::Monthly), _]) => Some(Self::Month),
            Some([Token::Marker(Frequency::Quarterly), _]) => Some(Self::Quarter),
            Some([Token::Marker(Frequency::Weekly), _]) => Some(Self::Week),
            _ if clock::read(first).is_some() => Some(Self::Hour),
            _ if roman(first).is_some() => Self::named(name).filter(|part| *part == Self::Quarter),
            _ if !whole(first).is_some_and(|number| (0..60).contains(&number)) => None,
            _ if is_one_of(name, "period") => match cells.chain([first]).filter_map(whole).max()? {
                4 => Some(Self::Quarter),
                12 => Some(Self::Month),
                _ => None,
            },
            _ => Self::named(name),
        }
    }
}

fn roman(cell: &str) -> Option<i64> {
    (1..).zip(["I", "II", "III", "IV"]).find(|own| own.1 == cell).map(|own| own.0)
}

/// The start of an interval such as `09:00 - 10:00`, whose end is no offset from UTC.
fn start_of(time: &str) -> &str {
    let start = time.split_once(['-', '\u{2013}']).map(|(start, _)| start.trim_end());
    start.filter(|start| start.len() <= 5).unwrap_or(time)
}

/// A row's date as one text, in a form that needs no option.
fn text<'a>(setting: Setting<'a>, parts: &[(usize, Part)], row: usize) -> Cow<'a, str> {
    let mut text = Cow::Borrowed(setting.grid.cell(row, parts[0].0));
    let has = |wanted: Part| parts.iter().any(|&(_, part)| part == wanted);
    for &(column, part) in &parts[1..] {
        let (before, cell) =
            (written::without_zero_fraction(&text), setting.grid.cell(row, column));
        let in_month = cell.strip_prefix(['M', 'm']).and_then(whole);
        text = Cow::Owned(match (part, whole(cell).or(roman(cell)).or(in_month)) {
            (Part::Month, Some(number)) if !has(Part::Day) => format!("{before} M{number}"),
            (Part::Quarter, Some(number)) => format!("{before} Q{number}"),
            (Part::Week, Some(number)) => format!("{before} W{number}"),
            (Part::Hour, Some(number)) => format!("{} {number}:00", clock::split(before).0),
            (Part::Hour, None) => format!("{} {}", clock::split(before).0, start_of(cell)),
            (Part::Minute, Some(number)) => format!("{}{number:02}", before.trim_end_matches("00")),
            (_, Some(number)) => format!("{before} {number}"),
            (_, None) => format!("{before} {cell}"),
        });
    }
    text
}

/// The dates of `rows`, which are at least one.
pub(in crate::data::files) fn read(
    setting: Setting,
    parts: &[(usize, Part)],
    rows: &[usize],
) -> Result<Dates, DataError> {
    let texts: Vec<Cow<str>> = rows.iter().map(|&row| text(setting, parts, row)).collect();
    column::read(setting, rows, &texts.iter().map(|text| text.trim()).collect::<Vec<_>>())
}

/// The number of different dates in `rows`.
pub(in crate::data::files) fn distinct(
    setting: Setting,
    parts: &[(usize, Part)],
    rows: &[usize],
) -> usize {
    let texts = || rows.iter().map(|&row| text(setting, parts, row));
    if texts().is_sorted_by(|a, b| a < b) {
        rows.len()
    } else {
        HashSet::<_>::from_iter(texts()).len()
    }
}

/// The column `main` with the columns that tell its repeated dates apart, if any do.
pub(in crate::data::files) fn complete(
    setting: Setting,
    names: &[String],
    main: usize,
    rows: &[usize],
) -> Parts {
    let mut parts = vec![(main, Part::Whole)];
    let mut count = distinct(setting, &parts, rows);
    if count == rows.len() {
        return parts;
    }
    let cells = |column: usize| rows.iter().map(move |&row| setting.grid.cell(row, column));
    let held: Vec<Option<Part>> =
        names.iter().enumerate().map(|(column, name)| Part::of(name, cells(column))).collect();
    let is_given = setting.options.date_format.as_ref().map(|format| {
        cells(main).find_map(|cell| setting.read(&[cell], format)[0]).map(|period| period.length)
    });
    let length = is_given.unwrap_or_else(|| {
        let written = written::scan(setting.grid.cell(rows[0], main))?;
        written.resolve(true).or(written.resolve(false)).map(|period| period.length)
    });
    use Part::{Day, Hour, Minute, Month, Quarter, Week};
    let chains: &[&[Part]] = match length {
        Some(Frequency::Annual) => &[&[Month, Day, Hour, Minute], &[Quarter], &[Week]],
        Some(Frequency::Monthly) => &[&[Day, Hour, Minute]],
        _ => &[&[Hour, Minute]],
    };
    for chain in chains {
        let mut longer = vec![(main, Part::Whole)];
        for &part in *chain {
            let Some(column) = (0..held.len()).find(|&own| own != main && held[own] == Some(part))
            else {
                break;
            };
            longer.push((column, part));
            let finer = distinct(setting, &longer, rows);
            if finer > count {
                (parts, count) = (longer.clone(), finer);
            }
        }
    }
    parts
}

/// Whether a row is a year's average among its months or quarters, which the US Bureau of Labor
/// Statistics lists as `M13` or `Q05`.
pub(in crate::data::files) fn is_average(
    setting: Setting,
    parts: &[(usize, Part)],
    row: usize,
) -> bool {
    parts[1..].iter().any(|&(column, _)| ["M13", "Q05"].contains(&setting.grid.cell(row, column)))
}
