//! Reads data files as their publishers wrote them, and as people save them.
//!
//! A file becomes a grid of cells (`delimited`, `workbook`), in which `layout` finds the header and
//! the rows. A [`Table`] orders those by date and reads a column as numbers when asked. Whatever
//! could mean two things is a [`DataError`] that names its place and one of the [`ReadOptions`].

mod calendar;
mod delimited;
mod error;
mod file;
mod grid;
mod join;
mod layout;
mod number;
mod options;
mod table;
#[cfg(test)]
mod tests;
mod transform;
mod values;
mod workbook;
mod written_date;

pub use calendar::{Frequency, Period};
pub use error::DataError;
pub use options::{Aggregate, DateFormat, DecimalMark, ReadOptions, TimeOfDay};
pub use table::Table;
pub(crate) use table::no_such_column;
