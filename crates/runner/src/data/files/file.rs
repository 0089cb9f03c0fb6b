//! Reads a file within the size limit, and tells its format from its content.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::grid::{Grid, MAX_FILE_BYTES, too_large};
use super::{DataError, ReadOptions, delimited, workbook};

pub(super) fn read_bounded(path: &Path) -> Result<Vec<u8>, DataError> {
    let unreadable = |error: std::io::Error| DataError::new(format!("cannot be read: {error}"));
    let past_limit =
        || too_large(format!("the file is larger than {} MB, the limit", MAX_FILE_BYTES >> 20));
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    if size > MAX_FILE_BYTES {
        return Err(past_limit());
    }
    // A pipe has no size to ask for.
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(past_limit()) } else { Ok(bytes) }
}

pub(super) fn cells(
    bytes: &[u8],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Grid, DataError> {
    let other_format = |what: &str| {
        Err(DataError::new(format!("this is {what}")).mend("unpack it or save it as CSV or xlsx"))
    };
    match bytes {
        [b'P', b'K', 3 | 5, 4 | 6, ..] => workbook::read(bytes, options.sheet.as_deref()),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => other_format("an xls workbook, or one with a password"),
        [0x1f, 0x8b, ..] => other_format("a gzip archive"),
        [b'P', b'A', b'R', b'1', 0x15, ..] => other_format("a Parquet file"),
        _ => delimited::read(bytes, options, notes),
    }
}
