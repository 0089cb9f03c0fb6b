//! Spreadsheets in the xlsx format.

use std::fmt::{Display, Write};
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::error::{DataError, listed, quoted};
use super::grid::{Grid, MAX_CELLS, MAX_COLUMNS, MAX_UNPACKED_BYTES, too_large};
use super::layout::same_name;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The cells of the named sheet, or of the only sheet that holds numbers.
pub(super) fn read(bytes: &[u8], sheet: Option<&str>) -> Result<Grid, DataError> {
    check_unpacked_size(bytes)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = book.sheets_metadata().to_vec();
    let choose = || format!("set `sheet` to one of {}", listed(sheets.iter().map(|s| &*s.name)));
    if let Some(wanted) = sheet {
        return match sheets.iter().find(|sheet| same_name(&sheet.name, wanted)) {
            Some(sheet) => read_sheet(&mut book, &sheet.name),
            None => {
                Err(DataError::new(format!("there is no sheet {}", quoted(wanted))).mend(choose()))
            }
        };
    }
    let mut filled = Vec::new();
    for sheet in &sheets {
        if sheet.typ != SheetType::WorkSheet || sheet.visible != SheetVisible::Visible {
            continue;
        }
        let grid = read_sheet(&mut book, &sheet.name)?;
        if grid.rows() > 0 {
            filled.push(grid);
        }
        if filled.iter().filter(|grid| grid.has_typed_cells()).count() > 1 || filled.len() > 8 {
            return Err(DataError::new("several sheets hold data").mend(choose()));
        }
    }
    match filled.iter().position(Grid::has_typed_cells) {
        Some(with_numbers) => Ok(filled.swap_remove(with_numbers)),
        None if filled.len() > 1 => Err(DataError::new("several sheets hold text").mend(choose())),
        None => Ok(filled.pop().unwrap_or_default()),
    }
}

fn damaged(cause: impl Display) -> DataError {
    DataError::new(format!("this is not a readable xlsx workbook ({cause})"))
        .mend("unpack it if it is an archive, or save it again as xlsx or CSV")
}

/// Refuses an archive that declares too much, or that holds more than it declares.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), DataError> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut total = 0_u64;
    for index in 0..archive.len() {
        total = total.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    if total > MAX_UNPACKED_BYTES {
        let (size, limit) = (total.div_ceil(1 << 20), MAX_UNPACKED_BYTES >> 20);
        return Err(too_large(format!(
            "the workbook unpacks to {size} MB; the limit is {limit} MB"
        )));
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let declared = part.size();
        if io::copy(&mut part.take(declared + 1), &mut io::sink()).map_err(damaged)? > declared {
            return Err(damaged("a part is larger than it declares"));
        }
    }
    Ok(())
}

/// Streams a sheet's cells, so that a stray cell far away costs no memory.
fn read_sheet(book: &mut Workbook<'_>, name: &str) -> Result<Grid, DataError> {
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    let (start, end) = (cells.dimensions().start, cells.dimensions().end);
    let rows = u64::from(end.0.saturating_sub(start.0)) + 1;
    let columns = u64::from(end.1.saturating_sub(start.1)) + 1;
    if rows.saturating_mul(columns) > MAX_CELLS {
        return Err(too_large(format!(
            "sheet {} spans {rows} rows by {columns} columns; the limit is {MAX_CELLS} cells",
            quoted(name)
        )));
    }
    let mut grid = Grid::default();
    let mut text = String::new();
    let mut line = 0;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        text.clear();
        let typed = spell(&cell.value, &mut text);
        if cell.value == DataRef::Empty {
            if cell.formula.is_none() {
                continue;
            }
            text.push_str("a formula that was never calculated");
        }
        let (cell_line, column) = (cell.pos.0.saturating_add(1), cell.pos.1 as usize);
        if cell_line > line {
            grid.end_row(line);
            line = cell_line;
        }
        if cell_line < line || column < grid.open_cells() || column >= MAX_COLUMNS {
            return Err(damaged("a cell is out of place").at_line(cell_line));
        }
        while grid.open_cells() < column {
            grid.push("", false)?;
        }
        grid.push(&text, typed)?;
    }
    grid.end_row(line);
    Ok(grid)
}

/// Writes a cell as text that reads back exactly, and says whether it is a number.
fn spell(value: &DataRef<'_>, text: &mut String) -> bool {
    // Writing to a string cannot fail.
    let _ = match value {
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::Float(number) if (1e-5..1e16).contains(&number.abs()) => write!(text, "{number}"),
        DataRef::Float(number) => write!(text, "{number:e}"),
        DataRef::SharedString(string) => text.write_str(string),
        DataRef::String(string) | DataRef::DateTimeIso(string) | DataRef::DurationIso(string) => {
            text.write_str(string)
        }
        DataRef::Bool(flag) => write!(text, "{flag}"),
        DataRef::DateTime(date) if date.is_datetime() && (1.0..3e6).contains(&date.as_f64()) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            write!(text, "{year:04}-{month:02}-{day:02}")
        }
        DataRef::DateTime(time) => write!(text, "{} formatted as a time", time.as_f64()),
        DataRef::Error(error) => write!(text, "{error}"),
        DataRef::Empty => Ok(()),
    };
    matches!(value, DataRef::Int(_) | DataRef::Float(_))
}
