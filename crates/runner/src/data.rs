//! Data: `files` turns bytes into columns, and `series` turns columns into a sample.

#[allow(dead_code)]
pub(crate) mod files;
pub(crate) mod series;
