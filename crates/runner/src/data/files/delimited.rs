//! CSV and its relatives.

use super::{DataError, ReadOptions, grid::Grid, number, written_date};
use crate::document::text::decode;

/// Decodes a text file and splits it into cells.
pub(super) fn read(
    bytes: &[u8],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Grid, DataError> {
    let text = decoded(bytes, options, notes)?;
    let opening = text.trim_start().chars().take(15).collect::<String>().to_lowercase();
    if ["<!doctype", "<html", "<?xml"].iter().any(|tag| opening.starts_with(tag)) {
        return Err(DataError::new("this is a web page or XML, not a table")
            .mend("download the file itself, or save it as CSV or xlsx"));
    }
    let delimiter = options.delimiter.or_else(|| declared(&text)).unwrap_or_else(|| detect(&text));
    let mut grid = if delimiter == b' ' { split_blanks(&text)? } else { split(&text, delimiter)? };
    grid.delimiter = Some(delimiter);
    Ok(grid)
}

/// Numbers and dates are the same in every code page, so a wrong guess can only garble a name.
fn decoded(
    bytes: &[u8],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<String, DataError> {
    let mut text = decode(bytes, options.encoding);
    if let (Err(error), None) = (&text, options.encoding) {
        let line = error.line;
        notes.push(format!("line {line} is not UTF-8 and was read as windows-1252; set `encoding` if names look wrong"));
        text = decode(bytes, Some(encoding_rs::WINDOWS_1252));
    }
    let text = text.map_err(|error| {
        DataError::new(error.to_string())
            .at_line(error.line as u32)
            .mend("set `encoding`, or save the file as UTF-8")
    })?;
    match text.contains('\0') {
        true => Err(DataError::new("this is not a text file").mend("save it as CSV or xlsx")),
        false => Ok(text),
    }
}

/// The delimiter named on a first line `sep=;`, which spreadsheets honour.
fn declared(text: &str) -> Option<u8> {
    match text.lines().next()?.trim_matches('"').as_bytes() {
        [b's', b'e', b'p', b'=', byte] => Some(*byte),
        _ => None,
    }
}

/// The delimiter under which most of the opening text reads as numbers and dates.
fn detect(text: &str) -> u8 {
    const SAMPLE_BYTES: usize = 1 << 17;
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let score = |delimiter: u8| -> usize {
        let Ok(grid) = split(sample, delimiter) else { return 0 };
        let cells = (0..grid.rows()).flat_map(|row| grid.cells(row));
        let values = cells.filter(|cell| number::is_number(cell) || written_date::is_date(cell));
        values.map(|cell| cell.len() + 1).sum()
    };
    // `max_by_key` keeps the last of equals, so a tie goes to the comma.
    let present = [b'|', b'\t', b';', b','].into_iter().filter(|d| sample.as_bytes().contains(d));
    let present: Vec<u8> = present.collect();
    match present[..] {
        [only] => only,
        _ => present.into_iter().max_by_key(|&delimiter| score(delimiter)).unwrap_or(b','),
    }
}

fn split(text: &str, delimiter: u8) -> Result<Grid, DataError> {
    let bytes = text.as_bytes();
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(bytes);
    let mut grid = Grid::default();
    let mut record = csv::StringRecord::new();
    let (mut line, mut counted) = (1, 0);
    loop {
        // The reader's own line count does not include the empty lines before a record.
        let mut start = reader.position().byte() as usize;
        start += bytes[start..].iter().take_while(|&&byte| byte == b'\n').count();
        line += bytes[counted..start].iter().filter(|&&byte| byte == b'\n').count() as u32;
        counted = start;
        match reader.read_record(&mut record) {
            Ok(true) => {}
            Ok(false) => return Ok(grid),
            Err(error) => return Err(DataError::new(error.to_string()).at_line(line)),
        }
        if record.as_slice().contains('\n') {
            refuse_swallowed_rows(&record, delimiter).map_err(|error| error.at_line(line))?;
        }
        for field in &record {
            grid.push(unquoted(field), false).map_err(|error| error.at_line(line))?;
        }
        grid.end_row(line);
    }
}

/// A quote that is never closed turns the rows below it into part of one field.
fn refuse_swallowed_rows(record: &csv::StringRecord, delimiter: u8) -> Result<(), DataError> {
    let like_a_row = |line: &str| {
        let mut parts = line.split(char::from(delimiter)).map(str::trim);
        line.contains(char::from(delimiter))
            && parts.any(|part| number::is_number(part) || written_date::is_date(part))
    };
    match record.iter().position(|field| field.lines().skip(1).any(like_a_row)) {
        None => Ok(()),
        Some(field) => Err(DataError::new("a quote opens here and takes in the rows below")
            .in_column((field + 1).to_string())
            .mend("close or remove the quote")),
    }
}

/// Removes the quotes that the CSV reader keeps when a space stands before them.
fn unquoted(field: &str) -> &str {
    let inner = field.strip_prefix(' ').and_then(|f| f.trim().strip_prefix('"')?.strip_suffix('"'));
    inner.unwrap_or(field)
}

fn split_blanks(text: &str) -> Result<Grid, DataError> {
    let mut grid = Grid::default();
    for (line, fields) in (1..).zip(text.lines()) {
        for field in fields.split_ascii_whitespace() {
            grid.push(field.trim_matches('"'), false).map_err(|error| error.at_line(line))?;
        }
        grid.end_row(line);
    }
    Ok(grid)
}
