//! The cells of a text file or a sheet, before any meaning is given to them.

use super::error::DataError;

/// The largest file that is read.
pub const MAX_FILE_BYTES: u64 = 256 << 20;
/// The most that a workbook or an archive may unpack to, and the most text that a table may hold.
pub const MAX_UNPACKED_BYTES: u64 = 512 << 20;
/// The most cells that a table may have.
pub const MAX_CELLS: u64 = 50_000_000;
/// The most columns that a table may have, which is also a spreadsheet's limit.
pub const MAX_COLUMNS: usize = 16_384;

/// The refusal of a table past one of the limits.
pub(super) fn too_large(problem: String) -> DataError {
    DataError::new(problem).mend("save only the rows and columns that you need")
}

/// Rows of trimmed cells in one buffer. Rows without any text are not kept.
#[derive(Debug, Default)]
pub(super) struct Grid {
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<u32>,
    /// Whether a spreadsheet stored the cell as a number, so that no decimal mark is in doubt.
    typed: Vec<bool>,
    /// Each row's line, and where its cells end in `ends`.
    rows: Vec<(u32, u32)>,
    /// The delimiter of a text file.
    pub delimiter: Option<u8>,
    /// Whether the last line of a text file opens with a quote.
    pub quotes_first_field: bool,
    /// Whether a workbook counts its days from 1904.
    pub counts_from_1904: bool,
    /// What the cells were read from, outermost first: `gzip`, `UTF-8 text`.
    pub format: Vec<String>,
}

impl Grid {
    /// No cells yet, but room for a text that has this delimiter between them.
    pub fn for_text(text: &str, delimiter: u8) -> Self {
        let count = |mark: u8| text.bytes().filter(|&byte| byte == mark).count();
        let rows = count(b'\n') + 1;
        let cells = (count(delimiter) + rows).min(MAX_CELLS as usize);
        Self {
            text: String::with_capacity(text.len()),
            ends: Vec::with_capacity(cells),
            typed: Vec::with_capacity(cells),
            rows: Vec::with_capacity(rows.min(cells)),
            ..Self::default()
        }
    }

    /// Adds a cell to the row being built.
    pub fn push(&mut self, text: &str, typed: bool) -> Result<(), DataError> {
        if self.open_cells() >= MAX_COLUMNS {
            return Err(too_large(format!("a row has more than {MAX_COLUMNS} columns, the limit")));
        }
        if self.ends.len() as u64 >= MAX_CELLS {
            return Err(too_large(format!("there are more than {MAX_CELLS} cells, the limit")));
        }
        if (self.text.len() + text.len()) as u64 > MAX_UNPACKED_BYTES {
            let limit = MAX_UNPACKED_BYTES >> 20;
            return Err(too_large(format!("the cells hold more than {limit} MB, the limit")));
        }
        let blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
        let ends = [text.as_bytes().first(), text.as_bytes().last()];
        let is_bare = ends.iter().all(|end| end.is_some_and(u8::is_ascii_graphic));
        self.text.push_str(if is_bare { text } else { text.trim_matches(blank) });
        self.ends.push(self.text.len() as u32);
        self.typed.push(typed);
        Ok(())
    }

    /// The number of cells in the row being built.
    pub fn open_cells(&self) -> usize {
        self.ends.len() - self.first_cell(self.rows.len())
    }

    /// Ends the row being built.
    pub fn end_row(&mut self, line: u32) {
        let first = self.first_cell(self.rows.len());
        if self.start_of(first) == self.text.len() {
            self.ends.truncate(first);
            self.typed.truncate(first);
        } else {
            self.rows.push((line, self.ends.len() as u32));
        }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn line(&self, row: usize) -> u32 {
        self.rows[row].0
    }

    /// The number of rows on lines up to `line`.
    pub fn rows_to(&self, line: u32) -> usize {
        self.rows.partition_point(|row| row.0 <= line)
    }

    /// The number of fields in a row, empty ones included.
    pub fn fields(&self, row: usize) -> usize {
        self.rows[row].1 as usize - self.first_cell(row)
    }

    /// The number of fields up to the last that is not empty.
    pub fn extent(&self, row: usize) -> usize {
        (0..self.fields(row))
            .rfind(|&column| !self.cell(row, column).is_empty())
            .map_or(0, |c| c + 1)
    }

    /// A cell's text; empty beyond the end of the row.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        if column >= self.fields(row) {
            return "";
        }
        let cell = self.first_cell(row) + column;
        &self.text[self.start_of(cell)..self.ends[cell] as usize]
    }

    pub fn cells(&self, row: usize) -> impl DoubleEndedIterator<Item = &str> {
        (0..self.fields(row)).map(move |column| self.cell(row, column))
    }

    pub fn is_typed(&self, row: usize, column: usize) -> bool {
        column < self.fields(row) && self.typed[self.first_cell(row) + column]
    }

    pub fn has_typed_cells(&self) -> bool {
        self.typed.contains(&true)
    }

    fn first_cell(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |before| self.rows[before].1 as usize)
    }

    fn start_of(&self, cell: usize) -> usize {
        cell.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
    }
}
