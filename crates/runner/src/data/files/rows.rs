//! Puts a table's rows in the order of time, one for each period.

use std::ops::Range;

use super::calendar::{DAY, Frequency, HOUR, Period, Stamp};
use super::contents::Contents;
use super::error::DataError;
use super::options::{Aggregate, ReadOptions, TimeOfDay};
use super::repeats::{self, offer_aggregates};
use super::spacing;

/// The rows of a table, oldest first.
#[derive(Debug)]
pub(super) struct Rows {
    /// The grid's rows of data.
    pub order: Vec<usize>,
    /// For each row of the table, its part of `order`: empty for a period that the file skips.
    pub groups: Vec<Range<usize>>,
    pub dates: Option<Vec<Stamp>>,
    pub frequency: Frequency,
}

impl Rows {
    pub fn undated(order: Vec<usize>) -> Self {
        let groups = (0..order.len()).map(|row| row..row + 1).collect();
        Self { order, groups, dates: None, frequency: Frequency::Daily }
    }

    /// For each of these rows, the row of `other` in the same period.
    pub fn find_in(&self, other: &Self) -> Vec<Option<usize>> {
        let periods = |rows: &Self| -> Vec<i64> {
            rows.dates.iter().flatten().map(|&date| self.frequency.period(date)).collect()
        };
        let theirs = periods(other);
        periods(self).iter().map(|period| theirs.binary_search(period).ok()).collect()
    }
}

/// A row of the grid with its date.
type Dated = (Stamp, usize);

pub(super) struct Arranger<'a> {
    pub contents: &'a Contents,
    pub options: &'a ReadOptions,
    /// The columns that the dates come from.
    pub dated_by: &'a [usize],
    pub notes: &'a mut Vec<DataError>,
}

impl Arranger<'_> {
    /// Arranges `rows`, each of which has one of `periods`.
    pub fn arrange(&mut self, rows: &[usize], periods: &[Period]) -> Result<Rows, DataError> {
        let (options, written) = (self.options, periods[0].length);
        let mut dated: Vec<Dated> =
            periods.iter().map(|own| own.start).zip(rows.iter().copied()).collect();
        if options.time_of_day == Some(TimeOfDay::Local) {
            dated.iter_mut().for_each(|row| row.0.offset = None);
        }
        let within_days = written == Frequency::Daily && are_within_days(&dated);
        let keeps_times = options.frequency.map_or(
            within_days
                && options.aggregate.is_none()
                && matches!(options.time_of_day, None | Some(TimeOfDay::Local)),
            |frequency| frequency == Frequency::Intraday,
        );
        if within_days && options.merges_dates() {
            self.notes.push(merged("their times of day", Frequency::Daily));
        }
        let file = (self.contents, options);
        self.notes.extend(repeats::check(file, self.dated_by, &dated, written, keeps_times)?);
        if keeps_times { self.settle_times(&mut dated) } else { self.settle_days(&mut dated) }?;
        self.sort(&mut dated, keeps_times);

        let dates: Vec<Stamp> = dated.iter().map(|row| row.0).collect();
        let found =
            if keeps_times { Frequency::Intraday } else { Frequency::of(&dates).max(written) };
        let frequency = options.frequency.unwrap_or(found);
        if frequency < written && written > Frequency::Daily {
            let problem = format!(
                "the dates are {}, which cannot be made {}",
                written.name(),
                frequency.name()
            );
            return Err(DataError::new(problem).offer_text("frequency", written.name(), ""));
        }
        let arranged = self.group(&dated, frequency)?;
        if options.frequency.is_none() && options.aggregate.is_none() && !keeps_times {
            self.check_strays(&dated, &dates, frequency)?;
        }
        Ok(arranged)
    }

    fn line(&self, row: &Dated) -> u32 {
        self.contents.grid.line(row.1)
    }

    /// Makes `24:00` the next midnight, and requires the offsets from UTC to be those of one zone.
    fn settle_times(&self, dated: &mut [Dated]) -> Result<(), DataError> {
        let is_odd = |row: &&Dated| match (row.0.offset, dated[0].0.offset) {
            (Some(own), Some(first)) => (own - first).abs() > 2 * HOUR,
            (own, first) => own != first,
        };
        if let Some(row) = dated.iter().find(is_odd) {
            let (own, first) = (row.0, dated[0].0);
            let error = DataError::new(format!("{own} and {first} differ in their offsets from UTC by more than summer time explains"))
                .mend("write all times in one zone");
            return Err(error.at_line(self.line(row)).offer_text(
                "time_of_day",
                "local",
                "if they are",
            ));
        }
        for (stamp, _) in dated.iter_mut().filter(|row| row.0.time >= DAY) {
            *stamp = Stamp { offset: stamp.offset, ..Stamp::at(stamp.clock()).unwrap_or(*stamp) };
        }
        Ok(())
    }

    /// Moves each date as its time of day and the option say.
    ///
    /// A midnight that was converted to a zone further west falls on the evening before. Taken as
    /// written, it would put each value a day early, where a forecast could see it.
    fn settle_days(&self, dated: &mut [Dated]) -> Result<(), DataError> {
        for row in dated.iter_mut().filter(|row| row.0.time >= 12 * HOUR) {
            let Stamp { date, time, offset } = row.0;
            let is_midnight = |offset: i64| {
                let minute = time - time % (HOUR / 60);
                minute - offset == DAY || offset == 0 && [22 * HOUR, 23 * HOUR].contains(&minute)
            };
            match self.options.time_of_day {
                Some(TimeOfDay::Round) => {
                    row.0 =
                        Stamp { date: date.tomorrow().unwrap_or(date), time: time - DAY, offset };
                }
                None if offset.is_some_and(is_midnight) => {
                    let problem =
                        format!("{} may be the next day's midnight in another time zone", row.0);
                    return Err(DataError::new(problem)
                        .at_line(self.line(row))
                        .offer_text("time_of_day", "round", "if it is")
                        .offer_text("time_of_day", "ignore", "if the day is right"));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn sort(&mut self, dated: &mut [Dated], keeps_times: bool) {
        // The order within a day matters only to its first and last value.
        let by_time = matches!(self.options.aggregate, Some(Aggregate::First | Aggregate::Last));
        let key = |row: &Dated| match (keeps_times, by_time) {
            (true, _) => (0, row.0.instant()),
            (_, true) => (row.0.day(), row.0.instant()),
            _ => (row.0.day(), 0),
        };
        if dated.is_sorted_by_key(key) {
            return;
        }
        if dated.iter().rev().is_sorted_by_key(key) {
            return dated.reverse();
        }
        let rising = key(&dated[0]) < key(&dated[dated.len() - 1]);
        let turn = dated.windows(2).position(|pair| (key(&pair[0]) < key(&pair[1])) != rising);
        let line = self.line(&dated[turn.map_or(0, |row| row + 1)]);
        self.notes.push(DataError::new(format!(
            "the dates are out of order at line {line}; rows were sorted"
        )));
        dated.sort_by_cached_key(key);
    }

    /// Offers to leave out `row`, if it is the file's first or last.
    fn offer_without(&self, error: DataError, dated: &[Dated], row: &Dated) -> DataError {
        let others = || dated.iter().filter(|own| own.1 != row.1).map(|own| self.line(own));
        match (others().min(), others().max()) {
            (_, Some(last)) if last < self.line(row) => {
                error.offer(&[("last_line", last.to_string())], "to leave it out")
            }
            (Some(first), _) if first > self.line(row) => {
                error.offer(&[("first_line", first.to_string())], "to leave it out")
            }
            _ => error.mend("remove the row"),
        }
    }

    /// A download often ends with the latest quote, in the middle of a period.
    fn check_strays(
        &mut self,
        dated: &[Dated],
        dates: &[Stamp],
        frequency: Frequency,
    ) -> Result<(), DataError> {
        let Some((usual, strays)) = spacing::strays(dates) else { return Ok(()) };
        let period = |row: usize| dates.get(row).map(|&date| usual.period(date));
        let shares =
            |&&row: &&usize| [row.wrapping_sub(1), row + 1].map(period).contains(&period(row));
        let second =
            strays.iter().find(shares).filter(|_| usual > frequency.max(Frequency::Weekly));
        let Some(&row) = second.or(strays.last().filter(|&&row| row + 1 == dates.len())) else {
            return Ok(());
        };
        let (date, name) = (dates[row].date, usual.name());
        let problem = match second {
            Some(_) => format!(
                "{date} is a second row in {}, in a file that is otherwise {name}",
                usual.label(dates[row])
            ),
            None => format!(
                "{date} is out of step with the {name} dates before it, so its period may be incomplete"
            ),
        };
        let error = DataError::new(problem).at_line(self.line(&dated[row]));
        let error = self.offer_without(error, dated, &dated[row]);
        let error = error.offer_text("frequency", frequency.name(), "to keep every row");
        match second {
            Some(_) => return Err(error),
            None => self.notes.push(error),
        }
        Ok(())
    }

    fn group(&self, dated: &[Dated], frequency: Frequency) -> Result<Rows, DataError> {
        let mut dates: Vec<Stamp> = Vec::with_capacity(dated.len());
        let mut groups: Vec<Range<usize>> = Vec::with_capacity(dated.len());
        let mut start = 0;
        for run in dated.chunk_by(|a, b| frequency.period(a.0) == frequency.period(b.0)) {
            if run.len() > 1 && self.options.aggregate.is_none() {
                return Err(self.shared_period(dated, run, frequency));
            }
            // A lag counts rows, so a skipped period must be a row too.
            if let Some(&before) = dates.last().filter(|_| frequency.has_every_period()) {
                let skipped = frequency.period(before) + 1..frequency.period(run[0].0);
                dates.extend(skipped.filter_map(|period| frequency.start(period)));
                groups.resize(dates.len(), start..start);
            }
            let last = run[run.len() - 1].0;
            dates.push(if frequency == Frequency::Intraday { last } else { last.date.into() });
            groups.push(start..start + run.len());
            start += run.len();
        }
        Ok(Rows {
            order: dated.iter().map(|row| row.1).collect(),
            groups,
            dates: Some(dates),
            frequency,
        })
    }

    /// The refusal of rows that differ in their times, but lie in one period.
    fn shared_period(&self, dated: &[Dated], run: &[Dated], frequency: Frequency) -> DataError {
        let (earlier, later) = if run[0].0.instant() < run[1].0.instant() {
            (&run[0], &run[1])
        } else {
            (&run[1], &run[0])
        };
        let (label, line) = (frequency.label(earlier.0), self.line(earlier));
        if frequency > Frequency::Daily {
            let error = DataError::new(format!("{label} is also on line {line}"));
            return offer_aggregates(error.at_line(self.line(later)), None);
        }
        let problem = format!("{label} is also on line {line}, at another time of day");
        let mut error = DataError::new(problem).at_line(self.line(later));
        if dated.windows(2).filter(|pair| pair[0].0.date == pair[1].0.date).count() == 1 {
            error = self.offer_without(error, dated, later);
        }
        error.offer_text("frequency", "intraday", "to keep every row with its time")
    }
}

/// Whether at least a quarter of the steps between the times stay within a day.
fn are_within_days(dated: &[Dated]) -> bool {
    if dated.iter().all(|row| row.0.time == dated[0].0.time) {
        return false;
    }
    let mut times: Vec<_> = dated.iter().map(|row| (row.0.date, row.0.time)).collect();
    times.sort();
    times.dedup();
    let within = times.windows(2).filter(|pair| pair[0].0 == pair[1].0).count();
    within > 0 && 4 * within >= times.len() - 1
}

/// The note on rows that `aggregate` merged although `what` tells them apart.
pub(super) fn merged(what: &str, frequency: Frequency) -> DataError {
    DataError::new(format!("rows that differ in {what} were merged"))
        .mend("remove `aggregate` to keep them")
        .offer_text("frequency", frequency.name(), "if that is meant")
}
