//! Reads a column of dates, or says which option would.

use super::century;
use super::formats::Setting;
use super::guess::{self, Reading};
use super::written::{self, Written};
use crate::data::files::calendar::{Frequency, Period, Stamp};
use crate::data::files::error::{DataError, quoted};
use crate::data::files::number::is_number;
use crate::data::files::options::DateFormat;

/// A column of dates, read.
pub(in crate::data::files) struct Dates {
    /// By row, and all of one length.
    pub periods: Vec<Period>,
    /// The format, unless the cells need none.
    pub format: Option<DateFormat>,
    pub note: Option<DataError>,
}

/// Reads `cells`, which stand in `rows` of the grid and are at least one.
pub(super) fn read(setting: Setting, rows: &[usize], cells: &[&str]) -> Result<Dates, DataError> {
    let column = Column { setting, rows, cells };
    let (format, dates) = match &setting.options.date_format {
        Some(format) => (Some(format.clone()), setting.read(cells, format)),
        None => column.unaided()?,
    };
    let periods = column.complete(dates, format.as_ref())?;
    column.refuse_mixed_lengths(&periods)?;
    let note = match &format {
        Some(format) if century::is_open(format) && setting.options.first_year.is_none() => {
            century::check(&periods)?
        }
        None | Some(DateFormat::Serial) => column.as_quarters(&periods).map(|quarters| {
            let problem = format!("is read as {}, but the column may count quarters", periods[0]);
            column.offer(column.refuse(0, &problem), &quarters)
        }),
        _ => None,
    };
    Ok(Dates { periods, format, note })
}

struct Column<'a> {
    setting: Setting<'a>,
    rows: &'a [usize],
    cells: &'a [&'a str],
}

type Read = (Option<DateFormat>, Vec<Option<Period>>);

impl Column<'_> {
    fn line(&self, row: usize) -> u32 {
        self.setting.grid.line(self.rows[row])
    }

    fn refuse(&self, row: usize, problem: &str) -> DataError {
        DataError::new(format!("{} {problem}", quoted(self.cells[row]))).at_line(self.line(row))
    }

    /// Offers a format by what it makes of the last cell that it reads.
    fn offer(&self, error: DataError, reading: &Reading) -> DataError {
        let mut read = self.cells.iter().zip(&reading.dates).rev();
        let example =
            read.find_map(|(cell, date)| Some(format!("if {} is {}", quoted(cell), (*date)?)));
        error.offer_text("date_format", reading.format.name(), &example.unwrap_or_default())
    }

    /// The reading as steady quarters, of a column that was read as something else.
    fn as_quarters(&self, periods: &[Period]) -> Option<Reading> {
        let early =
            |period: &Period| period.length == Frequency::Monthly && period.start.date.month() <= 4;
        if !periods.iter().all(early) && !self.cells.iter().all(|cell| cell.len() == 5) {
            return None;
        }
        let mut readings = guess::readings(self.setting, self.cells);
        let best = readings.swap_remove(guess::convincing(&readings)?);
        best.format.name().contains("%q").then_some(best)
    }

    fn unaided(&self) -> Result<Read, DataError> {
        let mut days = Vec::with_capacity(self.cells.len());
        days.extend(self.cells.iter().map_while(|cell| written::iso_day(cell)).map(Some));
        if days.len() == self.cells.len() {
            return Ok((None, days));
        }
        let written: Vec<Option<Written>> = self.cells.iter().map(|c| written::scan(c)).collect();
        let known = written.iter().flatten().count();
        if known < written.len() {
            let mut readings = guess::readings(self.setting, self.cells);
            readings.retain(|reading| reading.count() > known);
            if let Some(best) = guess::convincing(&readings) {
                let Reading { format, dates, .. } = readings.swap_remove(best);
                return Ok((Some(format), dates));
            }
            // A slip among plain dates is no reason to read them all another way.
            if !readings.is_empty() && 10 * known < 8 * written.len() {
                let row = readings[0].dates.iter().position(Option::is_some).unwrap_or(0);
                let error = self.refuse(row, "is not a date that can be read without its format");
                let error = readings.iter().fold(error, |error, own| self.offer(error, own));
                return Err(self.offer_no_dates(error));
            }
        }
        let (format, dates) = self.order_day_and_month(&written)?;
        // Whoever writes `1990:01` to `1990:04` year after year means quarters.
        if self.cells[0].contains(':')
            && let Some(quarters) =
                self.as_quarters(&dates.iter().flatten().copied().collect::<Vec<_>>())
        {
            return Ok((Some(quarters.format), quarters.dates));
        }
        Ok((format, dates))
    }

    fn order_day_and_month(&self, written: &[Option<Written>]) -> Result<Read, DataError> {
        let read = |day_first: bool| -> Result<Vec<Option<Period>>, usize> {
            let resolve = |(row, date): (usize, &Option<Written>)| {
                date.map(|date| date.resolve(day_first).ok_or(row)).transpose()
            };
            written.iter().enumerate().map(resolve).collect()
        };
        let as_day_first = |dates| Ok((Some(DateFormat::DayFirst), dates));
        let as_month_first = |dates| Ok((Some(DateFormat::MonthFirst), dates));
        match (read(true), read(false)) {
            (Ok(dates), Err(_)) => as_day_first(dates),
            (Err(_), Ok(dates)) => as_month_first(dates),
            (Err(one), Err(other)) => {
                let (cell, line) = (quoted(self.cells[one.min(other)]), self.line(one.min(other)));
                let problem = format!("and {cell} on line {line} order day and month differently");
                Err(self.refuse(one.max(other), &problem).mend("write all dates one way"))
            }
            (Ok(day_first), Ok(month_first)) => {
                let mut pairs = day_first.iter().zip(&month_first).enumerate();
                let Some((row, (Some(one), Some(other)))) = pairs.find(|(_, (a, b))| a != b) else {
                    return Ok((None, day_first));
                };
                match (is_regular(&day_first), is_regular(&month_first)) {
                    (true, false) => as_day_first(day_first),
                    (false, true) => as_month_first(month_first),
                    _ => Err(self
                        .refuse(row, "may have its day or its month first")
                        .offer_text("date_format", "day-first", &format!("if it is {one}"))
                        .offer_text("date_format", "month-first", &format!("if it is {other}"))),
                }
            }
        }
    }

    fn offer_no_dates(&self, error: DataError) -> DataError {
        error.offer_text("date_column", "none", "to do without dates if the oldest row is first")
    }

    /// The dates, if every row has one. Rows are offered to be left out only at an end of the
    /// table, and only if none of them could be a date in another form.
    fn complete(
        &self,
        dates: Vec<Option<Period>>,
        format: Option<&DateFormat>,
    ) -> Result<Vec<Period>, DataError> {
        let Some(row) = dates.iter().position(Option::is_none) else {
            return Ok(dates.into_iter().map_while(|date| date).collect());
        };
        let error = match (self.cells[row], format) {
            ("", _) => DataError::new("the row has no date").at_line(self.line(row)),
            (_, None) => self.refuse(row, "is not a date"),
            (_, Some(format)) => {
                self.refuse(row, &format!("is not a date in the format {}", quoted(format.name())))
            }
        };
        let (Some(first), Some(last)) =
            (dates.iter().position(Option::is_some), dates.iter().rposition(Option::is_some))
        else {
            return Err(match format {
                Some(_) => error.mend("correct or remove `date_format`"),
                None => self.offer_no_dates(error.mend("write dates like 2020-04-13")),
            });
        };
        let could_be_date = |cell: &&str| {
            is_number(cell) || written::is_date(cell) || written::resembles_date(cell)
        };
        let error = error.mend("correct or remove the row");
        Err(if row < first && !self.cells[..first].iter().any(could_be_date) {
            error.offer(&[("first_line", self.line(first).to_string())], "if the data start there")
        } else if row > last && !self.cells[row..].iter().any(could_be_date) {
            error.offer(&[("last_line", self.line(last).to_string())], "if the data end there")
        } else {
            error
        })
    }

    /// Some publishers list years, then quarters, then months in one column.
    fn refuse_mixed_lengths(&self, periods: &[Period]) -> Result<(), DataError> {
        let blocks: Vec<&[Period]> = periods.chunk_by(|a, b| a.length == b.length).collect();
        if blocks.len() == 1 {
            return Ok(());
        }
        let problem = format!("is another kind of date than {}", quoted(self.cells[0]));
        let mut error = self.refuse(blocks[0].len(), &problem).mend("write all dates one way");
        let mut lengths: Vec<Frequency> = blocks.iter().map(|block| block[0].length).collect();
        lengths.sort();
        lengths.dedup();
        let mut start = 0;
        for block in blocks.iter().filter(|_| lengths.len() == blocks.len()) {
            let [first, last] =
                [start, start + block.len() - 1].map(|row| self.line(row).to_string());
            let when = format!("for the {} rows", block[0].length.name());
            error = error.offer(&[("first_line", first), ("last_line", last)], &when);
            start += block.len();
        }
        Err(error)
    }
}

/// Whether dates are monthly or quarterly across the turn of a year. Read the other way round,
/// they would be a few days of January in each year.
fn is_regular(dates: &[Option<Period>]) -> bool {
    let mut stamps: Vec<Stamp> = dates.iter().flatten().map(|period| period.start).collect();
    stamps.sort_by_key(|stamp| stamp.date);
    matches!(Frequency::of(&stamps), Frequency::Monthly | Frequency::Quarterly)
        && stamps[0].date.year() != stamps[stamps.len() - 1].date.year()
}
