//! Results laid out in rows and columns, and written as text, Markdown, LaTeX or HTML.

pub mod html;
pub mod latex;
pub mod markdown;
mod marks;
mod pivot;
pub mod text;

use crate::Filter;

/// Which results a table shows, and where.
///
/// Rows, columns and panels are lists of keys: axes, `method`, `statistic`, `at` and `entry`. A key
/// that varies and is listed nowhere is given a place, so that no value hides another.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableSpec {
    /// The name of its file.
    pub name: String,
    /// The caption.
    pub title: String,
    /// What is said below the table.
    pub note: String,
    /// The results to show.
    pub filter: Filter,
    /// The keys whose values head the panels, one below the other.
    pub panels: Vec<String>,
    /// The keys whose values make the rows.
    pub rows: Vec<String>,
    /// The keys whose values make the columns.
    pub columns: Vec<String>,
    /// Particular results in a particular order, which are the values of the key `entry`.
    pub entries: Vec<Entry>,
    /// Decimal places; by default three, or more for small values.
    pub digits: Option<usize>,
    /// Where standard errors go.
    pub errors: Errors,
    /// Which value of each row to embolden, if any.
    pub best: Option<Best>,
    /// What earns a value significance stars, if anything.
    pub stars: Option<Stars>,
}

/// Where a table shows Monte Carlo standard errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Errors {
    /// Beside their values, except in LaTeX, where a page is narrow.
    #[default]
    Usual,
    /// Beside their values.
    Beside,
    /// On a line of their own.
    Below,
    /// Nowhere.
    Hidden,
}

/// Which values of one statistic in a row are the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Best {
    /// The least.
    Least,
    /// The greatest.
    Greatest,
}

/// Where the p-value behind a value's stars comes from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Stars {
    /// This statistic of the same cell and method.
    PValue(String),
    /// The value's distance from this number, in Monte Carlo standard errors, either way.
    Against(f64),
}

/// One kind of result, such as a method's risk, with its own heading.
#[derive(Clone, Debug)]
pub struct Entry {
    /// The heading.
    pub label: String,
    /// The results that belong under it.
    pub filter: Filter,
    /// Decimal places, if not the table's.
    pub digits: Option<usize>,
}

/// A value to show below one of ours, such as the printed one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Beside {
    /// The value.
    pub text: String,
    /// A word on how the two compare.
    pub verdict: String,
    /// Whether it deserves the reader's attention.
    pub flagged: bool,
}

/// A table ready to be written in any format.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The caption.
    pub title: String,
    /// The headings of the leading columns, which name the rows.
    pub stub: Vec<String>,
    /// For each line of the header, the headings of the other columns and how many each spans.
    pub header: Vec<Vec<(String, usize)>>,
    /// Each panel's heading, which may be empty, and its lines.
    pub panels: Vec<(String, Vec<Line>)>,
    /// What is said below.
    pub notes: Vec<String>,
    /// Where its standard errors go.
    errors: Errors,
    /// Whether its headings and the names of its rows are LaTeX already.
    typeset: bool,
}

/// One line of a table.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// The names of the row.
    pub stub: Vec<String>,
    /// The values.
    pub values: Vec<Value>,
    /// Whether this line comments on the one above.
    pub secondary: bool,
}

/// A number as it is shown.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Value {
    /// The number.
    pub text: String,
    /// What follows it in a lighter voice: a standard error in brackets, or a verdict.
    pub aside: String,
    /// Whether it deserves the reader's attention.
    pub flagged: bool,
    /// Whether it is the best of its row.
    pub best: bool,
    /// Its significance stars, up to three.
    pub stars: usize,
}

impl Value {
    /// The number and its stars.
    fn starred(&self) -> String {
        self.text.clone() + &"*".repeat(self.stars)
    }
}

impl Table {
    /// The number of columns of values.
    fn width(&self) -> usize {
        self.header.last().map_or(0, |line| line.iter().map(|(_, span)| span).sum())
    }

    fn lines(&self) -> impl Iterator<Item = &Line> {
        self.panels.iter().flat_map(|(_, lines)| lines)
    }
}

/// Replaces line breaks and other control characters, which no format can show in a cell.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
