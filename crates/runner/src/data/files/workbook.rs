//! Spreadsheets in the xlsx and xls formats.

use std::fmt::{Display, Write};
use std::io::Cursor;

use calamine::{
    Data, DataRef, ExcelDateTime, Reader, Sheet, SheetType, SheetVisible, Xls, XlsOptions, Xlsx,
};

use super::calendar::{DAY, HOUR, MINUTE, SECOND};
use super::dates::formats::time_of_serial;
use super::error::{DataError, quoted};
use super::grid::{Grid, MAX_CELLS, MAX_COLUMNS, too_large};
use super::names::same_name;

/// The cells of the named sheet, or of the only sheet that holds numbers.
pub(super) fn read_xlsx(bytes: &[u8], sheet: Option<&str>) -> Result<Grid, DataError> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let (sheets, counts_from_1904) = (book.sheets_metadata().to_vec(), book.has_1904_epoch());
    choose(&sheets, sheet, |name| {
        // The cells are streamed, so that a stray one far away costs no memory.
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
        let mut filler = Filler::default();
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            let value = match cell.value {
                DataRef::Empty if cell.formula.is_none() => continue,
                DataRef::Empty => Data::String("a formula that was never calculated".into()),
                value => value.into(),
            };
            filler.add(cell.pos.0, cell.pos.1 as usize, &value)?;
        }
        Ok(filler.finish("xlsx", name, counts_from_1904))
    })
}

/// The same for the format of Excel 97 to 2003.
pub(super) fn read_xls(bytes: &[u8], sheet: Option<&str>) -> Result<Grid, DataError> {
    let mut options = XlsOptions::default();
    options.max_cells = MAX_CELLS as _;
    let mut book = Xls::new_with_options(Cursor::new(bytes), options).map_err(damaged)?;
    let (sheets, counts_from_1904) = (book.sheets_metadata().to_vec(), book.has_1904_epoch());
    choose(&sheets, sheet, |name| {
        let range = book.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        let mut filler = Filler::default();
        for (row, column, value) in range.used_cells() {
            filler.add(top.saturating_add(row as u32), left as usize + column, value)?;
        }
        Ok(filler.finish("xls", name, counts_from_1904))
    })
}

fn choose(
    sheets: &[Sheet],
    wanted: Option<&str>,
    mut read: impl FnMut(&str) -> Result<Grid, DataError>,
) -> Result<Grid, DataError> {
    let refuse = |problem: &str| {
        Err(DataError::new(problem).offer_each("sheet", sheets.iter().map(|sheet| &*sheet.name)))
    };
    if let Some(wanted) = wanted {
        return match sheets.iter().find(|sheet| same_name(&sheet.name, wanted)) {
            Some(sheet) => read(&sheet.name),
            None => refuse(&format!("there is no sheet {}", quoted(wanted))),
        };
    }
    let mut filled = Vec::new();
    for sheet in sheets {
        if sheet.typ != SheetType::WorkSheet || sheet.visible != SheetVisible::Visible {
            continue;
        }
        let grid = read(&sheet.name)?;
        if grid.rows() > 0 {
            filled.push(grid);
        }
        if filled.iter().filter(|grid| grid.has_typed_cells()).count() > 1 || filled.len() > 8 {
            return refuse("several sheets hold data");
        }
    }
    match filled.iter().position(Grid::has_typed_cells) {
        Some(with_numbers) => Ok(filled.swap_remove(with_numbers)),
        None if filled.len() > 1 => refuse("several sheets hold text"),
        None => Ok(filled.pop().unwrap_or_default()),
    }
}

fn damaged(cause: impl Display) -> DataError {
    DataError::new(format!("this is not a readable xlsx or xls workbook ({cause})"))
        .mend("save it again as xlsx or CSV, without a password")
}

/// Puts a sheet's cells, which come in reading order, into a grid.
#[derive(Default)]
struct Filler {
    grid: Grid,
    line: u32,
    text: String,
}

impl Filler {
    fn add(&mut self, row: u32, column: usize, value: &Data) -> Result<(), DataError> {
        let line = row.saturating_add(1);
        if line > self.line {
            self.grid.end_row(self.line);
            self.line = line;
        }
        if line < self.line || column < self.grid.open_cells() || column >= MAX_COLUMNS {
            return Err(damaged("a cell is out of place").at_line(line));
        }
        while self.grid.open_cells() < column {
            self.grid.push("", false)?;
        }
        self.text.clear();
        // Writing to a string cannot fail.
        let _ = spell(value, &mut self.text);
        self.grid.push(&self.text, matches!(value, Data::Int(_) | Data::Float(_)))
    }

    fn finish(mut self, format: &str, sheet: &str, counts_from_1904: bool) -> Grid {
        self.grid.end_row(self.line);
        self.grid.counts_from_1904 = counts_from_1904;
        self.grid.format.push(format!("sheet {} of an {format} workbook", quoted(sheet)));
        self.grid
    }
}

/// Writes a cell as text that reads back exactly.
fn spell(value: &Data, text: &mut String) -> std::fmt::Result {
    match value {
        Data::Int(number) => write!(text, "{number}"),
        Data::Float(number) if (1e-5..1e16).contains(&number.abs()) => write!(text, "{number}"),
        Data::Float(number) if *number == 0.0 => write!(text, "{number}"),
        Data::Float(number) => write!(text, "{number:e}"),
        Data::String(string) | Data::DateTimeIso(string) | Data::DurationIso(string) => {
            text.write_str(string)
        }
        Data::Bool(flag) => write!(text, "{flag}"),
        Data::DateTime(date) if date.is_datetime() && (0.0..3e6).contains(&date.as_f64()) => {
            spell_date(date, text)
        }
        Data::DateTime(time) => write!(text, "{} formatted as a time", time.as_f64()),
        Data::Error(error) => write!(text, "{error}"),
        Data::Empty => Ok(()),
    }
}

/// A date, a date with its time, or a time alone.
fn spell_date(date: &ExcelDateTime, text: &mut String) -> std::fmt::Result {
    let time = time_of_serial(date.as_f64()) % DAY;
    if date.as_f64() >= 1.0 {
        let (year, month, day, ..) = date.to_ymd_hms_milli();
        write!(text, "{year:04}-{month:02}-{day:02} ")?;
        if time == 0 {
            return Ok(());
        }
    }
    let [hour, minute, second] = [HOUR, MINUTE, SECOND].map(|unit| time / unit % 60);
    write!(text, "{hour:02}:{minute:02}:{second:02}.{:03}", time % SECOND / 1000)?;
    text.truncate(text.strip_suffix(".000").map_or(text.len(), str::len));
    Ok(())
}
