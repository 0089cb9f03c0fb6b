//! Reads a column as numbers, settling its decimal mark and its codes for a missing value.

use std::sync::OnceLock;

use super::error::{DataError, quoted};
use super::grid::Grid;
use super::number::{self, Evidence};
use super::{DecimalMark, ReadOptions};

/// The Federal Reserve Board's code for a missing value.
const DEFAULT_MISSING: f64 = -999.99;
/// Codes that some publishers use for a missing value, and that may also be true values.
const SUSPECT_CODES: [f64; 6] = [-99.99, -99.0, -999.0, -999.9, -9999.0, -99999.0];

pub(super) struct ColumnReader<'a> {
    pub grid: &'a Grid,
    pub rows: &'a [usize],
    pub options: &'a ReadOptions,
    /// The mark on which all of the file's cells agree, worked out when a column needs it.
    pub file_mark: &'a OnceLock<Option<DecimalMark>>,
}

impl ColumnReader<'_> {
    /// The values in the order of `rows`, with NaN where one is missing.
    pub fn read(&self, column: usize) -> Result<Vec<f64>, DataError> {
        let mark = match self.options.decimal {
            Some(mark) => mark,
            None => self.column_mark(column)?,
        };
        let codes: Vec<f64> = match &self.options.missing {
            None => vec![DEFAULT_MISSING],
            Some(codes) => {
                let parse =
                    |code| number::parse(code, DecimalMark::Point).or(number::parse(code, mark));
                codes.iter().filter_map(|code| parse(code)).collect()
            }
        };
        let read = |&row: &usize| {
            let cell = self.grid.cell(row, column);
            if self.is_missing(cell) {
                return Ok(f64::NAN);
            }
            let mark = if self.grid.is_typed(row, column) { DecimalMark::Point } else { mark };
            match number::parse(cell, mark) {
                Some(value) => Ok(if codes.contains(&value) { f64::NAN } else { value }),
                None => Err(not_a_number(cell).at_line(self.grid.line(row))),
            }
        };
        let values: Vec<f64> = self.rows.iter().map(read).collect::<Result<_, _>>()?;
        if self.options.missing.is_none() {
            self.refuse_suspect_code(&values)?;
        }
        Ok(values)
    }

    fn is_missing(&self, cell: &str) -> bool {
        number::is_missing(cell)
            || self.options.missing.iter().flatten().any(|code| code.eq_ignore_ascii_case(cell))
    }

    fn evidence(&self, row: usize, column: usize) -> Evidence {
        let cell = self.grid.cell(row, column);
        if self.grid.is_typed(row, column) || self.is_missing(cell) {
            return Evidence::Silent;
        }
        number::evidence(cell)
    }

    /// The mark that the column's own cells show, or failing that the rest of the file.
    fn column_mark(&self, column: usize) -> Result<DecimalMark, DataError> {
        let cell = |row: usize| self.grid.cell(row, column);
        let mut shown: Option<(DecimalMark, usize)> = None;
        let mut ambiguous = Vec::new();
        for &row in self.rows {
            match (self.evidence(row, column), shown) {
                (Evidence::Only(mark), None) => shown = Some((mark, row)),
                (Evidence::Only(mark), Some((first, at))) if mark != first => {
                    let (here, there, line) =
                        (quoted(cell(row)), quoted(cell(at)), self.grid.line(at));
                    let problem =
                        format!("{here} and {there} on line {line} have different decimal marks");
                    return Err(DataError::new(problem)
                        .at_line(self.grid.line(row))
                        .mend("write all numbers one way"));
                }
                (Evidence::Ambiguous, _) => ambiguous.push(row),
                _ => {}
            }
        }
        let Some(&first_ambiguous) = ambiguous.first() else {
            return Ok(shown.map_or(DecimalMark::Point, |(mark, _)| mark));
        };
        let in_doubt = |row: usize| {
            DataError::new(format!(
                "{} may hold a decimal mark or a thousands mark",
                quoted(cell(row))
            ))
            .at_line(self.grid.line(row))
            .mend("set `decimal` to \".\" or \",\"")
        };
        let mark = match shown.map(|(mark, _)| mark).or_else(|| self.file_mark()) {
            Some(mark) => mark,
            // Files with semicolons come from where 1.234 is as likely a thousand.
            None if self.grid.delimiter != Some(b';') && cell(first_ambiguous).contains('.') => {
                DecimalMark::Point
            }
            None => return Err(in_doubt(first_ambiguous)),
        };
        // A lone `1,234` among numbers like `1.25` is more likely a slip than a thousand.
        let thousands = if mark == DecimalMark::Point { ',' } else { '.' };
        let Some(&grouped) = ambiguous.iter().find(|&&row| cell(row).contains(thousands)) else {
            return Ok(mark);
        };
        let surely_grouped = |&row: &usize| {
            cell(row).contains(thousands) && self.evidence(row, column) == Evidence::Only(mark)
        };
        let has_fractions =
            shown.is_some() || ambiguous.iter().any(|&r| !cell(r).contains(thousands));
        if has_fractions && !self.rows.iter().any(surely_grouped) {
            return Err(in_doubt(grouped));
        }
        Ok(mark)
    }

    fn file_mark(&self) -> Option<DecimalMark> {
        *self.file_mark.get_or_init(|| {
            let cells = self.rows.iter().flat_map(|&row| {
                (0..self.grid.fields(row)).map(move |column| self.evidence(row, column))
            });
            let mut marks = cells.filter_map(|evidence| match evidence {
                Evidence::Only(mark) => Some(mark),
                _ => None,
            });
            marks.next().filter(|&first| marks.all(|mark| mark == first))
        })
    }

    /// Refuses a value like -999 that lies far below all the others.
    fn refuse_suspect_code(&self, values: &[f64]) -> Result<(), DataError> {
        let others = values.iter().filter(|value| !SUSPECT_CODES.contains(value));
        let least = others.fold(0.0, |least: f64, &value| least.min(value));
        match values.iter().position(|v| SUSPECT_CODES.contains(v) && *v < 2.0 * least) {
            None => Ok(()),
            Some(at) => {
                let code = values[at];
                Err(DataError::new(format!("{code} looks like a code for a missing value"))
                    .at_line(self.grid.line(self.rows[at]))
                    .mend(format!(
                        "set `missing` to \"{code}\" if it is one, or to \"\" if it is not"
                    )))
            }
        }
    }
}

fn not_a_number(cell: &str) -> DataError {
    let mend = if number::is_number(cell) {
        "correct it or `decimal`"
    } else {
        "correct it, list it under `missing`, or leave the row out with `first_line` or `last_line`"
    };
    DataError::new(format!("{} is not a finite number", quoted(cell))).mend(mend)
}
