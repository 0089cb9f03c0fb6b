//! Data: `files` turns bytes into columns, and `series` turns columns into a sample.

pub(crate) mod files;
pub(crate) mod series;
