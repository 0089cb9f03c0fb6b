//! The files that version 0.1.0 read otherwise, so that its results on them are told apart from ours.
//!
//! Either answer may be yes for a file that the version refused, of which there are no results.

use super::calendar::Frequency;
use super::names::names_dates;
use super::options::{DateFormat, TimeOfDay};
use super::table::Table;

impl Table {
    fn has_guessed_format(&self) -> bool {
        use DateFormat::{DayFirst, MonthFirst};
        self.options.date_format.is_none()
            && !matches!(self.dating.date_format, None | Some(DayFirst | MonthFirst))
    }

    /// Whether that version may have found no dates where there are some.
    pub(crate) fn was_undated(&self) -> bool {
        let layout = &self.contents.layout;
        let Some(&(column, _)) = layout.dates.main.first() else { return false };
        // It looked for dates just below the header, even if the data start further down.
        let starts_late = self.options.first_line.is_some() && !names_dates(&layout.names[column]);
        self.options.date_column.is_empty()
            && (self.has_guessed_format()
                || layout.dates.is_by_calendar
                || self.frequency() == Frequency::Weekly
                || starts_late)
    }

    /// Whether that version gave the rows another order or other dates, without a word.
    pub(crate) fn was_misread(&self) -> bool {
        let (grid, options, dating) = (&self.contents.grid, &self.options, &self.dating);
        let Some(dates) = self.dates() else { return false };
        let format = dating.date_format.as_ref();
        let has = |field: &str| format.is_some_and(|format| format.name().contains(field));
        let keeps_rows = dating.rows.order.is_sorted() && dating.rows.order.len() == self.rows();
        let in_posix_century = dates.iter().all(|own| (1969..=2068).contains(&own.date.year()));
        let has_short_october = || self.cells(dating.dated_by[0]).any(|cell| cell.ends_with(".1"));
        self.was_undated() && !keeps_rows
            || self.has_guessed_format() && has(":%q")
            || options.date_format.is_some() && has("%y") && !in_posix_century
            || options.date_format.is_some() && has("%Y.%m") && has_short_october()
            || grid.counts_from_1904 && format == Some(&DateFormat::Serial)
            || grid.delimiter.is_none() && options.time_of_day == Some(TimeOfDay::Round)
            || dating.blocks.iter().any(|block| {
                block.rows.order != dating.rows.order || block.rows.dates != dating.rows.dates
            })
    }
}
