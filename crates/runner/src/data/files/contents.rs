//! A file read as far as its header and rows, whichever of those are then picked.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::OnceLock;

use super::error::{DataError, quoted};
use super::grid::{Grid, MAX_FILE_BYTES, MAX_UNPACKED_BYTES, too_large};
use super::index::Index;
use super::layout::Layout;
use super::options::ReadOptions;
use super::{archive, delimited, workbook};

/// A file's cells and their layout. The tables of a sweep over a panel share one.
#[derive(Debug)]
pub struct Contents {
    pub(super) file: String,
    pub(super) digest: String,
    pub(super) grid: Grid,
    pub(super) layout: Layout,
    pub(super) notes: Vec<DataError>,
    /// One for each column that rows have been picked by.
    indexes: Vec<OnceLock<Index>>,
}

impl Contents {
    /// Reads a text file or a workbook, which may be compressed. The format is told from the content.
    ///
    /// # Errors
    ///
    /// If the file is unreadable, past a size limit, or ambiguous in its layout.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self, DataError> {
        let file = path.display().to_string();
        let bytes = read_bounded(path).map_err(|error| error.in_file(&file))?;
        Self::parse(&file, &bytes, options)
    }

    /// Reads a file's bytes; `file` names it in messages.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn parse(file: &str, bytes: &[u8], options: &ReadOptions) -> Result<Self, DataError> {
        let named = |error: DataError| error.in_file(file);
        let mut notes = Vec::new();
        let grid = cells(bytes, false, options, &mut notes).map_err(named)?;
        let layout = Layout::find(&grid, options, &mut notes).map_err(named)?;
        let indexes = layout.names.iter().map(|_| OnceLock::new()).collect();
        Ok(Self { file: file.into(), digest: harness::digest(bytes), grid, layout, notes, indexes })
    }

    pub(super) fn index(&self, column: usize) -> &Index {
        self.indexes[column].get_or_init(|| {
            Index::of(self.layout.body.iter().map(|&row| (row, self.grid.cell(row, column))))
        })
    }
}

fn read_bounded(path: &Path) -> Result<Vec<u8>, DataError> {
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

/// The cells of a file, or with `unpacked` of what came out of an archive.
fn cells(
    bytes: &[u8],
    unpacked: bool,
    options: &ReadOptions,
    notes: &mut Vec<DataError>,
) -> Result<Grid, DataError> {
    let other_format = |what: &str| {
        Err(DataError::new(format!("this is {what}")).mend("unpack it or save it as CSV or xlsx"))
    };
    let limit = MAX_UNPACKED_BYTES - if unpacked { bytes.len() as u64 } else { 0 };
    let (wrapper, content) = match bytes {
        [b'P', b'K', 3 | 5, 4 | 6, ..] => {
            let mut zip = archive::open_zip(bytes, limit)?;
            let entries = archive::entries(&zip);
            let has = |part: &str| entries.iter().any(|own| own.eq_ignore_ascii_case(part));
            if has("_rels/.rels") || has("xl/workbook.xml") {
                return workbook::read_xlsx(bytes, options.sheet.as_deref());
            } else if has("mimetype") && has("content.xml") {
                return other_format("an OpenDocument file");
            } else if unpacked {
                return other_format("an archive inside an archive");
            }
            let (name, content) = archive::member(&mut zip, options.member.as_deref())?;
            (format!("{} in a zip archive", quoted(&name)), content)
        }
        [0x1f, 0x8b, ..] if unpacked => return other_format("an archive inside an archive"),
        [0x1f, 0x8b, ..] => ("gzip".to_owned(), archive::gunzip(bytes, limit)?),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => return workbook::read_xls(bytes, options.sheet.as_deref()),
        [b'P', b'A', b'R', b'1', 0x15, ..] => return other_format("a Parquet file"),
        _ if bytes.get(257..262) == Some(b"ustar") && bytes[..257].contains(&0) => {
            return other_format("a tar archive");
        }
        _ => return delimited::read(bytes, options, notes),
    };
    let mut grid = cells(&content, true, options, notes)?;
    grid.format.insert(0, wrapper);
    Ok(grid)
}
