//! Reads data files as their publishers wrote them, and as people save them.
//!
//! A file's bytes become a grid of cells (`archive`, `delimited`, `workbook`), in which `layout`
//! finds the header and the rows: these are its [`Contents`]. A [`Table`] picks rows from them
//! (`select`), orders those by date (`dates`, `rows`) and reads a column as numbers when asked
//! (`values`). Whatever could mean two things is a [`DataError`] that names its place, and the
//! [`ReadOptions`] that settle it with their values.

mod archive;
mod calendar;
mod contents;
mod corrected;
mod dates;
mod dating;
mod delimited;
mod error;
mod grid;
mod index;
mod join;
mod keys;
mod layout;
mod marks;
mod names;
mod number;
mod options;
mod own_dates;
mod repeats;
mod roles;
mod rows;
mod select;
mod signs;
mod spacing;
mod stacked;
mod summary;
mod table;
#[cfg(test)]
mod tests;
mod transform;
mod undated;
mod values;
mod widths;
mod workbook;

pub use calendar::{Frequency, Period, Stamp};
pub use contents::Contents;
pub use error::DataError;
pub(crate) use keys::OPTIONS;
pub(crate) use names::no_such_column;
pub use options::ReadOptions;
pub(crate) use spacing::Gaps;
pub(crate) use summary::ColumnSummary;
pub use table::Table;
