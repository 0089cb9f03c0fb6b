//! What a study says of one cell.

use crate::Estimate;

/// The three lists of results, each of which has a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The main results.
    Cells,
    /// Diagnostics.
    Details,
    /// Points of curves, which have a further column `at`.
    Curves,
}

impl Part {
    /// All three.
    pub const ALL: [Self; 3] = [Self::Cells, Self::Details, Self::Curves];

    /// The name of the file.
    pub fn file(self) -> &'static str {
        match self {
            Self::Cells => "cells.csv",
            Self::Details => "details.csv",
            Self::Curves => "curves.csv",
        }
    }

    /// The columns after those of the axes.
    pub fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Curves => &["method", "statistic", "at", "value", "mcse", "reps", "failed"],
            Self::Cells | Self::Details => {
                &["method", "statistic", "value", "mcse", "reps", "failed"]
            }
        }
    }
}

/// One result of a cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub(crate) part: Part,
    pub(crate) method: String,
    pub(crate) statistic: String,
    pub(crate) at: Option<f64>,
    pub(crate) estimate: Estimate,
}

impl Row {
    /// A main result. A statistic of the design alone has an empty method.
    pub fn cell(
        method: impl Into<String>,
        statistic: impl Into<String>,
        estimate: Estimate,
    ) -> Self {
        Self {
            part: Part::Cells,
            method: method.into(),
            statistic: statistic.into(),
            at: None,
            estimate,
        }
    }

    /// A diagnostic.
    pub fn detail(
        method: impl Into<String>,
        statistic: impl Into<String>,
        estimate: Estimate,
    ) -> Self {
        Self { part: Part::Details, ..Self::cell(method, statistic, estimate) }
    }

    /// A point of a curve.
    pub fn point(
        method: impl Into<String>,
        statistic: impl Into<String>,
        at: f64,
        estimate: Estimate,
    ) -> Self {
        Self { part: Part::Curves, at: Some(at), ..Self::cell(method, statistic, estimate) }
    }
}

/// A table of text with a name, such as the forecasts by date.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sheet {
    /// A plain word, fit to name a file.
    pub name: String,
    /// The names of the columns.
    pub header: Vec<String>,
    /// The rows.
    pub rows: Vec<Vec<String>>,
}

impl Sheet {
    /// A sheet with no rows yet.
    pub fn new(name: &str, header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            name: name.into(),
            header: header.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
        }
    }
}

/// All that a study has to say about one cell.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// The results, in order.
    pub rows: Vec<Row>,
    /// What every table and figure must say. Equal notes of several cells are shown once.
    pub notes: Vec<String>,
    /// What the user should know of this cell. Equal warnings of several cells are shown once.
    pub warnings: Vec<String>,
    /// Further tables. Those of one name are stacked across cells, and must have one header.
    pub sheets: Vec<Sheet>,
    /// The rows with heavy tails, which the engine finds.
    pub(crate) heavy_tails: Vec<usize>,
}

impl Summary {
    /// A summary of these rows.
    pub fn of(rows: Vec<Row>) -> Self {
        Self { rows, ..Self::default() }
    }
}
