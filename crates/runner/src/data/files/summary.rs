//! How a file was read, for a user to see before writing an experiment.

use super::calendar::{Period, Stamp};
use super::error::{listed, quoted};
use super::number::is_missing;
use super::spacing::{self, Gaps};
use super::table::Table;
use crate::words::counted;

const SHOWN_VALUES: usize = 3;

/// What the reader made of a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FileSummary {
    /// Each fact's name and its words: the format, header, dates, frequency, span, gaps and horizon.
    pub facts: Vec<(&'static str, String)>,
    /// The named columns other than the dates.
    pub columns: Vec<ColumnSummary>,
    /// What a run that used every column would warn of.
    pub warnings: Vec<String>,
}

/// What the reader made of a column.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ColumnSummary {
    /// Its heading.
    pub name: String,
    /// The number of its values that are not missing.
    pub count: usize,
    /// The oldest of them: numbers as they were read, or text in quotes.
    pub first: Vec<String>,
    /// Why it is no series, or why it cannot be read as numbers.
    pub remark: Option<String>,
}

impl Table {
    /// How the file was read.
    pub fn summary(&self) -> FileSummary {
        let (grid, layout) = (&self.contents.grid, &self.contents.layout);
        let lines = || self.dating.rows.order.iter().map(|&row| grid.line(row));
        let (first, last) = (lines().min().unwrap_or(0), lines().max().unwrap_or(0));
        let newest_first = self.dating.rows.order.first() > self.dating.rows.order.last();
        let order = if newest_first { ", newest first" } else { "" };
        let mut facts = vec![
            ("file", self.file().to_owned()),
            ("format", grid.format.join(": ")),
            ("header", format!("line {}", grid.line(layout.header))),
            (
                "data",
                format!("{} on lines {first} to {last}{order}", counted(lines().count(), "row")),
            ),
        ];
        match self.dates() {
            Some(dates) => facts.extend(self.calendar_facts(dates)),
            None => facts.push(("dates", "none; the first row is taken for the oldest".into())),
        }
        let ahead = self.longest_horizon().map(|rows| counted(rows, "row"));
        facts.extend(ahead.map(|rows| ("horizon", format!("up to {rows} after the origin"))));
        let columns = self.columns().map(|(column, _)| self.column_summary(column)).collect();
        FileSummary { facts, columns, warnings: self.notes(&self.numeric_columns()) }
    }

    fn calendar_facts(&self, dates: &[Stamp]) -> [(&'static str, String); 4] {
        let frequency = self.frequency();
        let names: Vec<String> =
            self.dating.dated_by.iter().map(|&own| self.contents.layout.label(own)).collect();
        let oldest = self.dating.rows.order[self.dating.rows.groups[0].end - 1];
        let cells: Vec<&str> =
            self.dating.dated_by.iter().map(|&own| self.contents.grid.cell(oldest, own)).collect();
        let format = self
            .dating
            .date_format
            .as_ref()
            .map(|own| format!(", in the format {}", quoted(own.name())));
        let read = format!(
            "column {}{}: {} is {}",
            listed(names.iter().map(String::as_str)),
            format.unwrap_or_default(),
            quoted(&cells.join(" ")),
            Period { start: dates[0], length: frequency }
        );
        let present: Vec<Stamp> =
            (0..dates.len()).filter(|&row| self.is_listed(row)).map(|row| dates[row]).collect();
        let [first, last] = [0, dates.len() - 1].map(|row| frequency.label(dates[row]));
        [
            ("dates", read),
            ("frequency", spacing::describe(dates, frequency)),
            ("span", format!("{first} to {last}")),
            ("gaps", Gaps::of(&present, frequency).map_or("none".into(), |gaps| gaps.to_string())),
        ]
    }

    fn column_summary(&self, column: usize) -> ColumnSummary {
        let (name, role) = (self.name(column).to_owned(), self.role(column).map(String::from));
        match self.values(column) {
            Ok(values) => {
                let present = || values.iter().filter(|value| !value.is_nan());
                let first = present()
                    .take(SHOWN_VALUES)
                    .map(|&value| harness::tidy::number(value))
                    .collect();
                ColumnSummary { name, count: present().count(), first, remark: role }
            }
            Err(mut error) => {
                let present = || self.cells(column).filter(|cell| !is_missing(cell));
                (error.file, error.column) = (String::new(), None);
                let first = present().take(SHOWN_VALUES).map(quoted).collect();
                ColumnSummary {
                    name,
                    count: present().count(),
                    first,
                    remark: role.or(Some(error.to_string())),
                }
            }
        }
    }
}
