//! Lines up one file's rows with another's by date.

use super::calendar::{Frequency, Stamp};
use super::error::{DataError, literal};
use super::table::Table;

impl Table {
    /// For each of this table's rows, the row of `other` at the same time or in the same period.
    ///
    /// # Errors
    ///
    /// If either has no dates, their frequencies differ, or they share no date.
    pub fn rows_in(&self, other: &Self) -> Result<Vec<Option<usize>>, DataError> {
        let (Some(own_dates), Some(other_dates)) = (self.dates(), other.dates()) else {
            let undated = if self.dates().is_none() { self } else { other };
            return Err(DataError::new("no column of dates was found to join the files by")
                .in_file(undated.file())
                .mend("add one, with dates like 2020-04-13"));
        };
        let frequency = self.frequency();
        if frequency != other.frequency() {
            let (fine, coarse) =
                if frequency < other.frequency() { (self, other) } else { (other, self) };
            let (finer, coarser) = (fine.frequency().name(), coarse.frequency().name());
            let error =
                DataError::new(format!("the file is {finer}, but {} is {coarser}", coarse.file()));
            let offer = |error: DataError, how: &str| {
                let settings = [("frequency", literal(coarser)), ("aggregate", literal(how))];
                error.offer(&settings, &format!("for each period's {how} value"))
            };
            return Err(["last", "mean"].into_iter().fold(error.in_file(fine.file()), offer));
        }
        let zoned = [own_dates, other_dates].map(|dates| dates[0].offset.is_some());
        if frequency == Frequency::Intraday && zoned[0] != zoned[1] {
            let (with, without) = if zoned[0] { (self, other) } else { (other, self) };
            let problem = format!(
                "its times have an offset from UTC, but those of {} have none",
                without.file()
            );
            let error = DataError::new(problem).in_file(with.file());
            return Err(error.offer_text(
                "time_of_day",
                "local",
                "if both files show the same clock",
            ));
        }
        let rows = self.dating.rows.find_in(&other.dating.rows);
        if rows.iter().all(Option::is_none) {
            let span = |dates: &[Stamp]| {
                let [first, last] = [0, dates.len() - 1].map(|row| frequency.label(dates[row]));
                format!("{first} to {last}")
            };
            let (theirs, ours) = (span(other_dates), span(own_dates));
            let problem = format!("none of its dates ({theirs}) is in {} ({ours})", self.file());
            return Err(DataError::new(problem).in_file(other.file()));
        }
        Ok(rows)
    }
}
