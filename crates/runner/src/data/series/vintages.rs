//! Real-time data: a file with one column for each vintage of a series.

use super::sources::File;
use crate::error::Result;

/// Which of a file's vintages to read.
#[derive(Clone, Copy, Debug)]
pub(super) enum Vintage {
    /// The one that a forecaster had at this place in the calendar.
    At(usize),
    /// The one whose estimate of this place is its outcome.
    Scoring(usize),
}

/// A file's columns, in the order of the last period that each covers.
#[derive(Debug)]
pub(super) struct Vintages {
    /// Each vintage's last row, and its values by the file's rows.
    columns: Vec<(usize, Vec<f64>)>,
    /// Which estimate of a period counts as its outcome, from 1.
    release: usize,
}

impl Vintages {
    pub fn new(file: &File, release: usize) -> Result<Self> {
        let mut columns = Vec::new();
        for (column, _) in file.table.columns() {
            let values = file.values(column)?;
            if let Some(last) = values.iter().rposition(|value| !value.is_nan()) {
                columns.push((last, values));
            }
        }
        // Vintages that end in one period keep the file's order, oldest first.
        if columns.first().map(|first| first.0) > columns.last().map(|last| last.0) {
            columns.reverse();
        }
        columns.sort_by_key(|(last, _)| *last);
        Ok(Self { columns, release })
    }

    /// The first vintage that covers `row`, or the one whose estimate is that row's `outcome`.
    pub fn covering(&self, row: usize, outcome: bool) -> Option<&[f64]> {
        let later = if outcome { self.release - 1 } else { 0 };
        self.columns.get(self.first_to_cover(row) + later).map(|(_, values)| &values[..])
    }

    /// Whether a period's outcome is a later estimate than its first.
    pub fn is_released_late(&self) -> bool {
        self.release > 1
    }

    /// Whether the first vintage that covers `row` covers later periods too.
    pub fn is_late(&self, row: usize) -> bool {
        self.columns.get(self.first_to_cover(row)).is_some_and(|(last, _)| *last > row)
    }

    fn first_to_cover(&self, row: usize) -> usize {
        self.columns.partition_point(|(last, _)| *last < row)
    }
}
