//! Chooses, among the columns that look like dates, the one that dates the rows.

use super::formats::Setting;
use super::guess;
use super::look::{Finder, Look, names_time};
use super::parts::{self, Part, Parts};
use crate::data::files::calendar::{Frequency, Period};
use crate::data::files::error::{DataError, listed, literal, quoted};
use crate::data::files::names::{folded, names_origins, no_such_column, same_name};
use crate::data::files::number::is_number;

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
            let Some(&(main, _)) = found.main.first() else { return false };
            let name = self.names[column].as_str();
            // Beside the dates, numbers that only run like a calendar may be a forecast of a trend.
            let is_sure = || {
                names_time(name)
                    || names_origins(name)
                    || are_twins(name, &self.names[main])
                    || !self.runs(column).iter().all(|cell| is_number(cell))
                    || self.agree(main, column)
            };
            found.main.iter().all(|own| own.0 != column)
                && (look < Look::Steady || look == Look::Steady && is_sure())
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
        if found.iter().all(|&column| are_twins(name(column), name(first)))
            || found[1..].iter().all(|&other| self.agree(first, other))
        {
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

    /// Whether two columns have the same dates, as far as a sample shows.
    fn agree(&self, one: usize, other: usize) -> bool {
        let rows: Vec<usize> = self.spread().filter(|&row| self.is_dated(row, one)).collect();
        let columns = (&[(one, Part::Whole)][..], other);
        !rows.is_empty() && disagreement(self.setting, columns, &rows, Frequency::Daily) == Ok(None)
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
}
