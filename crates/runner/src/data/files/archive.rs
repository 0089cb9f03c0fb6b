//! Compressed files, unpacked within the limit on size.

use std::io::{self, Cursor, Read};

use super::error::{DataError, quoted};
use super::grid::{MAX_UNPACKED_BYTES, too_large};

pub(super) type Zip<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

fn damaged(cause: impl std::fmt::Display) -> DataError {
    DataError::new(format!("this is not a readable xlsx workbook or archive ({cause})"))
        .mend("download it again, or save it as CSV")
}

fn past_limit(size: &str) -> DataError {
    too_large(format!("the file unpacks to {size}; the limit is {} MB", MAX_UNPACKED_BYTES >> 20))
}

/// The content of a gzip file. It is measured first, so that one past `limit` costs no memory.
pub(super) fn gunzip(bytes: &[u8], limit: u64) -> Result<Vec<u8>, DataError> {
    let unpacked = || flate2::bufread::MultiGzDecoder::new(bytes).take(limit + 1);
    let size = io::copy(&mut unpacked(), &mut io::sink()).map_err(damaged)?;
    if size > limit {
        return Err(past_limit("too much"));
    }
    let mut content = Vec::with_capacity(size as usize);
    unpacked().read_to_end(&mut content).map_err(damaged)?;
    Ok(content)
}

/// Opens an archive, unless it declares more than `limit` or holds more than it declares.
pub(super) fn open_zip(bytes: &[u8], limit: u64) -> Result<Zip<'_>, DataError> {
    let mut archive = Zip::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut total = 0_u64;
    for index in 0..archive.len() {
        total = total.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    if total > limit {
        return Err(past_limit(&format!("{} MB", total.div_ceil(1 << 20))));
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let declared = part.size();
        if io::copy(&mut part.take(declared + 1), &mut io::sink()).map_err(damaged)? > declared {
            return Err(damaged("a part is larger than it declares"));
        }
    }
    Ok(archive)
}

/// The names of an archive's entries, by position.
pub(super) fn entries(archive: &Zip<'_>) -> Vec<String> {
    archive.file_names().map(|name| name.map(String::from).unwrap_or_default()).collect()
}

/// The name and content of the file that is `wanted`, or of the only table.
pub(super) fn member(
    archive: &mut Zip<'_>,
    wanted: Option<&str>,
) -> Result<(String, Vec<u8>), DataError> {
    let names = entries(archive);
    let base = |index: usize| names[index].rsplit('/').next().unwrap_or_default().to_lowercase();
    // Folders have no last part, and macOS adds a hidden twin of each file.
    let mut files: Vec<usize> = (0..names.len())
        .filter(|&index| !base(index).is_empty() && !base(index).starts_with('.'))
        .collect();
    let is_table = |&index: &usize| {
        let name = base(index);
        [".csv", ".tsv", ".txt", ".dat", ".xls", ".xlsx"].iter().any(|end| name.ends_with(end))
            && !["readme", "licen"].iter().any(|start| name.starts_with(start))
    };
    let named = wanted.and_then(|wanted| names.iter().position(|name| name == wanted));
    if files.iter().any(is_table) {
        files.retain(is_table);
    }
    let index = match (named, wanted, &files[..]) {
        (Some(index), ..) | (_, None, &[index]) => index,
        (.., []) => return Err(DataError::new("the archive is empty")),
        _ => {
            let problem = wanted.map_or("the archive holds several tables".into(), |wanted| {
                format!("the archive has no file {}", quoted(wanted))
            });
            let choices = files.iter().map(|&index| names[index].as_str());
            return Err(DataError::new(problem).offer_each("member", choices));
        }
    };
    let mut content = Vec::new();
    archive.by_index(index).map_err(damaged)?.read_to_end(&mut content).map_err(damaged)?;
    Ok((names[index].clone(), content))
}
