//! Lines up one file's rows with another's by date.

use super::{DataError, Table};

impl Table {
    /// For each of this table's rows, the row of `other` in the same day, month, quarter or year.
    ///
    /// # Errors
    ///
    /// If either has no dates, their frequencies differ, or they share no date.
    pub fn rows_in(&self, other: &Self) -> Result<Vec<Option<usize>>, DataError> {
        let (Some(own_dates), Some(other_dates)) = (self.dates(), other.dates()) else {
            let undated = if self.dates().is_none() { self } else { other };
            return Err(DataError::new("no column of dates was found to join the files by")
                .in_file(undated.file())
                .mend("set `date_column` and `date_format`"));
        };
        let frequency = self.frequency();
        if frequency != other.frequency() {
            let (fine, coarse) =
                if frequency < other.frequency() { (self, other) } else { (other, self) };
            let (finer, coarser) = (fine.frequency().name(), coarse.frequency().name());
            return Err(DataError::new(format!(
                "the file is {finer}, but {} is {coarser}",
                coarse.file()
            ))
            .in_file(fine.file())
            .mend(format!(
                "set its `frequency` to \"{coarser}\", with an `aggregate` such as \"last\""
            )));
        }
        let periods: Vec<i32> = other_dates.iter().map(|&date| frequency.period(date)).collect();
        let find = |&date| periods.binary_search(&frequency.period(date)).ok();
        let rows: Vec<Option<usize>> = own_dates.iter().map(find).collect();
        if rows.iter().all(Option::is_none) {
            let span = |dates: &[_]| {
                format!(
                    "{} to {}",
                    frequency.label(dates[0]),
                    frequency.label(dates[dates.len() - 1])
                )
            };
            let (theirs, ours) = (span(other_dates), span(own_dates));
            let problem = format!("none of its dates ({theirs}) is in {} ({ours})", self.file());
            return Err(DataError::new(problem).in_file(other.file()));
        }
        Ok(rows)
    }
}
