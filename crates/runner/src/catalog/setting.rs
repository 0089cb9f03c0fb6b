//! A value of an experiment file, as the reader of an added kind sees it.

use crate::document::Node;
use crate::error::{Error, Result};
use crate::parts::names::series_named;
use std::fmt::Display;
use std::ops::RangeInclusive;

/// A table, a list or a plain value of one cell's design, with the cell's levels put in. Every
/// error that it gives names the file, the line and the key.
#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    pub(super) node: &'a Node,
    pub(super) series: &'a [String],
}

impl<'a> Setting<'a> {
    /// The value of a key that may be absent.
    pub fn get(self, key: &str) -> Option<Self> {
        self.node.get(key).map(|node| Self { node, ..self })
    }

    /// The value of a key that must be there.
    pub fn need(self, key: &str) -> Result<Self> {
        self.node.need(key).map(|node| Self { node, ..self })
    }

    /// A list's items; any other value is a list of one.
    pub fn items(self) -> impl Iterator<Item = Self> {
        self.node.items().iter().map(move |node| Self { node, ..self })
    }

    /// `true` or `false`.
    pub fn flag(self) -> Result<bool> {
        self.node.flag()
    }

    /// Text.
    pub fn text(self) -> Result<&'a str> {
        self.node.text()
    }

    /// A finite number, or the value of a formula of the axes.
    pub fn number(self) -> Result<f64> {
        self.node.number()
    }

    /// A number that passes `test`; `wanted` says in words what does.
    pub fn number_that(self, wanted: &str, test: impl FnOnce(f64) -> bool) -> Result<f64> {
        self.node.number_that(wanted, test)
    }

    /// A whole number within a range.
    pub fn count(self, range: RangeInclusive<usize>) -> Result<usize> {
        self.node.count(range)
    }

    /// In a model's table, the column of the series that this value names.
    pub fn column(self) -> Result<usize> {
        series_named(self.node, self.series)
    }

    /// An error in the input, placed at this value.
    pub fn error(self, problem: impl Display) -> Error {
        self.node.error(problem)
    }
}
