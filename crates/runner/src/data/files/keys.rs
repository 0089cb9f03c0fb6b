//! The options of a file, as keys of an experiment.

use crate::document::{Key, Takes};

/// How to read a file. `ReadOptions::set` reads each from its text.
pub(crate) const OPTIONS: &[Key] = &[
    Key::text("encoding", "The code page of a file that is not Unicode, such as windows-1250."),
    Key::plain("delimiter", "One character, `tab`, or `space` for aligned columns."),
    Key::text("decimal", "The decimal mark: a point or a comma."),
    Key::text("percent", "Whether 5% is 5 `points`, the default, or the `fraction` 0.05."),
    Key::text("member", "The name of the file to read in a zip archive."),
    Key::plain("sheet", "The name of a workbook's sheet."),
    Key::number("table", "Which of the tables that stand one below another, from 1."),
    Key::number("header_line", "The line that names the columns, from 1."),
    Key::number("first_line", "The first line of data, from 1."),
    Key::number("last_line", "The last line of data, from 1."),
    Key::plain("short_rows", "Whether a line may leave out its last fields."),
    Key::plain("row_names", "Whether each row starts with a name that has no heading, as in R."),
    Key::map("where", &Takes::Plain, "Picks the rows that have these values in these columns."),
    Key::plain("date_column", "The column of dates, the columns of their parts, or `none`.").many(),
    Key::text(
        "date_format",
        "day-first, month-first, serial, unix, decimal-year, or a pattern like %d/%m/%y.",
    ),
    Key::number("first_year", "The first of the hundred years that a two-digit year may mean."),
    Key::plain("own_dates", "Whether further columns of dates date the columns beside them."),
    Key::text(
        "time_of_day",
        "Whether to `ignore` a time, `round` it to midnight, or keep it `local`.",
    ),
    Key::plain("missing", "Codes for a missing value, in place of -999.99.").many(),
    Key::text("frequency", "intraday, daily, weekly, monthly, quarterly or annual."),
    Key::text("aggregate", "How rows of one period become one: first, last, mean or sum."),
];
