//! CSV and its relatives.

use super::dates::written;
use super::error::DataError;
use super::grid::Grid;
use super::number;
use super::options::ReadOptions;
use crate::document::text::{decode, encoding_of};

/// Decodes a text file and splits it into cells.
pub(super) fn read(
    bytes: &[u8],
    options: &ReadOptions,
    notes: &mut Vec<DataError>,
) -> Result<Grid, DataError> {
    let (text, encoding) = decoded(bytes, options, notes)?;
    if text.starts_with("version https://git-lfs") {
        return Err(DataError::new("this is a Git LFS pointer, not the data")
            .mend("fetch the file with `git lfs pull`, or download the file itself"));
    }
    let opening = text.trim_start().chars().take(15).collect::<String>().to_lowercase();
    if ["<!doctype", "<html", "<?xml"].iter().any(|tag| opening.starts_with(tag)) {
        return Err(DataError::new("this is a web page or XML, not a table")
            .mend("download the file itself, or save it as CSV or xlsx"));
    }
    let delimiter = options.delimiter.or_else(|| declared(&text)).unwrap_or_else(|| detect(&text));
    let mut grid = split(&text, delimiter)?;
    grid.delimiter = Some(delimiter);
    grid.quotes_first_field =
        text.trim_end().lines().next_back().is_some_and(|l| l.starts_with('"'));
    let between = match delimiter {
        b' ' => "blanks".to_owned(),
        b'\t' => "tabs".to_owned(),
        other => format!("\"{}\"", char::from(other)),
    };
    grid.format.push(format!("{encoding} text with {between} between fields"));
    Ok(grid)
}

/// Numbers and dates are the same in every code page, so a wrong guess can only garble a name.
fn decoded(
    bytes: &[u8],
    options: &ReadOptions,
    notes: &mut Vec<DataError>,
) -> Result<(String, &'static str), DataError> {
    let mut code_page = options.encoding;
    let mut text = decode(bytes, code_page);
    if let (Err(error), None) = (&text, code_page) {
        let problem = format!("line {} is not UTF-8 and was read as windows-1252", error.line);
        notes.push(DataError::new(problem).mend("set `encoding` if names look wrong"));
        code_page = Some(encoding_rs::WINDOWS_1252);
        text = decode(bytes, code_page);
    }
    let text = text.map_err(|error| {
        DataError::new(error.to_string()).at_line(error.line as u32).mend("save the file as UTF-8")
    })?;
    match text.find('\0') {
        None => Ok((text, encoding_of(bytes, code_page).0.name())),
        Some(at) => Err(DataError::new("there is a NUL character, so this may not be a text file")
            .at_line(text[..at].matches('\n').count() as u32 + 1)
            .mend("remove it, or save the file as CSV or xlsx")),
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
    let is_value = |cell: &&str| {
        number::is_amount(cell) || written::is_date(cell) || written::is_short_date(cell)
    };
    let grid_of = |delimiter: u8| split(sample, delimiter).unwrap_or_default();
    let score = |grid: &Grid| {
        let cells = (0..grid.rows()).flat_map(|row| grid.cells(row));
        cells.filter(is_value).map(|cell| cell.len() + 1).sum::<usize>()
    };
    // The sort is stable, so a tie goes to the comma. It scores each once, and a lone one not at all.
    let present = [b'|', b'\t', b';', b','].into_iter().filter(|d| sample.as_bytes().contains(d));
    let mut candidates: Vec<_> = present.map(|own| (own, grid_of(own))).collect();
    candidates.sort_by_cached_key(|(_, grid)| score(grid));
    let (delimiter, grid) = candidates.pop().unwrap_or_else(|| (b',', grid_of(b',')));
    // Blanks also stand inside dates, numbers and names, so they are tried only if the best of the
    // others leaves the values without a header.
    let width = if grid.rows() > 0 { grid.fields(grid.rows() / 2) } else { 0 };
    let is_header = |row: usize| {
        (width.saturating_sub(1).max(2)..=width).contains(&grid.fields(row))
            && !grid.cells(row).any(|cell| is_value(&cell) || cell.contains('"'))
            && grid.cells(row).any(|cell| !cell.contains(char::is_numeric))
    };
    let has_values = (0..grid.rows()).any(|row| grid.cells(row).any(|cell| is_value(&cell)));
    let has_header = has_values && (0..grid.rows() / 2).any(is_header);
    if !has_header && score(&grid_of(b' ')) > score(&grid) { b' ' } else { delimiter }
}

fn split(text: &str, delimiter: u8) -> Result<Grid, DataError> {
    if delimiter == b' ' {
        return split_blanks(text);
    }
    if delimiter.is_ascii() && delimiter != b'\n' && !text.contains('"') {
        return split_unquoted(text, delimiter);
    }
    split_quoted(text, delimiter)
}

/// What [`split_quoted`] gives for a text without quotes, only faster.
fn split_unquoted(text: &str, delimiter: u8) -> Result<Grid, DataError> {
    let (mut grid, mut line, mut start) = (Grid::for_text(text, delimiter), 1, 0);
    for (end, byte) in text.trim_end_matches('\n').bytes().chain([b'\n']).enumerate() {
        if byte == delimiter || byte == b'\n' {
            grid.push(&text[start..end], false).map_err(|error| error.at_line(line))?;
            start = end + 1;
        }
        if byte == b'\n' {
            grid.end_row(line);
            line += 1;
        }
    }
    Ok(grid)
}

fn split_quoted(text: &str, delimiter: u8) -> Result<Grid, DataError> {
    let bytes = text.as_bytes();
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(bytes);
    let mut grid = Grid::for_text(text, delimiter);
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
            && parts.any(|part| number::is_number(part) || written::is_date(part))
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
        let mut rest = fields.trim_ascii_start();
        while !rest.is_empty() {
            let in_quotes = rest.strip_prefix('"').and_then(|inner| inner.split_once('"'));
            let (field, after) = in_quotes
                .or_else(|| rest.split_once(|c: char| c.is_ascii_whitespace()))
                .unwrap_or((rest, ""));
            grid.push(field.trim_matches('"'), false).map_err(|error| error.at_line(line))?;
            rest = after.trim_ascii_start();
        }
        grid.end_row(line);
    }
    Ok(grid)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::files::tests::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn a_text_without_quotes_is_split_as_any_other(text in "[a1é,;\n\t ]{0,30}") {
            let [quick, plain] = [split_unquoted, split_quoted].map(|split| split(&text, b','));
            assert_eq!(format!("{quick:?}"), format!("{plain:?}"));
        }
    }
}
