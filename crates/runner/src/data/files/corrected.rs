//! The files that version 0.1.0 misread without a word, so that its results on them must not be reused.

use super::calendar::Frequency;
use super::options::{DateFormat, TimeOfDay};
use super::table::Table;

impl Table {
    /// Whether that version gave the rows another order or other dates. It may say so of a file that
    /// the version refused, of which there are no results.
    pub fn was_misread(&self) -> bool {
        let (grid, options, dating) = (&self.contents.grid, &self.options, &self.dating);
        let Some(dates) = self.dates() else { return false };
        let format = dating.date_format.as_ref();
        let has = |field: &str| format.is_some_and(|format| format.name().contains(field));
        let is_guessed = options.date_format.is_none()
            && !matches!(format, None | Some(DateFormat::DayFirst | DateFormat::MonthFirst));
        let was_undated = is_guessed
            || self.contents.layout.dates.is_by_calendar
            || self.frequency() == Frequency::Weekly;
        let keeps_rows = dating.rows.order.is_sorted() && dating.rows.order.len() == self.rows();
        let in_posix_century = dates.iter().all(|own| (1969..=2068).contains(&own.date.year()));
        was_undated && !keeps_rows
            || is_guessed && has(":%q")
            || options.date_format.is_some() && has("%y") && !in_posix_century
            || grid.counts_from_1904 && format == Some(&DateFormat::Serial)
            || grid.delimiter.is_none() && options.time_of_day == Some(TimeOfDay::Round)
            || dating.blocks.iter().any(|block| {
                block.rows.order != dating.rows.order || block.rows.dates != dating.rows.dates
            })
    }
}
