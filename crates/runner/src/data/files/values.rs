//! Reads a column as numbers, settling its signs and its codes for a missing value.

use super::error::{DataError, listed, literal, quoted};
use super::marks::ColumnReader;
use super::number;
use super::options::{DecimalMark, Percent};
use super::signs::Signs;

/// The Federal Reserve Board's code for a missing value.
const DEFAULT_MISSING: f64 = -999.99;
/// Codes that some publishers use for a missing value, and that may also be true values.
const SUSPECT_CODES: [f64; 7] = [-99.99, -99.0, -999.0, -999.9, -9999.0, -99999.0, DEFAULT_MISSING];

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
        let (mut unread, mut has_signs) = (None, false);
        let read = |&row: &usize| {
            let cell = self.grid.cell(row, column);
            if self.is_missing(cell) {
                return f64::NAN;
            }
            let mark = if self.grid.is_typed(row, column) { DecimalMark::Point } else { mark };
            let signs = Signs::of(cell);
            has_signs |= signs.digits.len() < cell.len();
            let Some(size) = number::parse(signs.digits, mark) else {
                unread = unread.or(Some(row));
                return f64::NAN;
            };
            match if signs.negated { -size } else { size } {
                value if codes.contains(&value) => f64::NAN,
                value if signs.percent && self.options.percent == Some(Percent::Fraction) => {
                    value / 100.0
                }
                value => value,
            }
        };
        let values: Vec<f64> = self.rows.iter().map(read).collect();
        // This comes first, because advice to set `missing` for some text would turn it off.
        if let Some(error) = self.suspect_code(&values).filter(|_| self.options.missing.is_none()) {
            return Err(error);
        }
        if let Some(row) = unread {
            return Err(self.not_a_number(row, column));
        }
        if has_signs {
            self.refuse_mixed_signs(column)?;
        }
        Ok(values)
    }

    /// What was made of the signs in `columns`, and any code that `missing` seems to have overlooked.
    pub fn notes(&self, columns: &[usize], names: &[String]) -> Vec<DataError> {
        let is_marked = |&&column: &&usize| {
            self.signs(column).any(|(_, own)| own.percent || own.brackets || own.flag.is_some())
        };
        let marked: Vec<_> = columns.iter().filter(is_marked).copied().collect();
        let note = |has: &dyn Fn(&Signs) -> bool, words: &str| {
            let first =
                |&column: &usize| Some((column, self.signs(column).find(|own| has(&own.1))?));
            let found: Vec<_> = marked.iter().filter_map(first).collect();
            let &(column, (row, signs)) = found.first()?;
            let (cell, all) =
                (self.grid.cell(row, column), listed(found.iter().map(|own| &*names[own.0])));
            Some(DataError::new(format!(
                "in {all}, {words}: {} is read as {}{}",
                quoted(cell),
                if signs.negated { "-" } else { "" },
                signs.digits
            )))
        };
        let is_open = self.options.percent.is_none();
        let percent =
            note(&|signs| signs.percent && is_open, "percentages are in points").map(|note| {
                note.offer_text("percent", "points", "if that is meant").offer_text(
                    "percent",
                    "fraction",
                    "for a hundredth of it",
                )
            });
        let brackets = note(&|signs| signs.brackets, "brackets are taken for a minus sign");
        let flags = note(&|signs| signs.flag.is_some(), "flags are passed over");
        let lists_codes = self
            .options
            .missing
            .as_ref()
            .is_some_and(|codes| !codes.is_empty() && !codes.contains(&String::new()));
        let overlooked = columns.iter().filter(|_| lists_codes).find_map(|&column| {
            Some(self.suspect_code(&self.read(column).ok()?)?.in_column(&names[column]))
        });
        [percent, brackets, flags, overlooked].into_iter().flatten().collect()
    }

    /// The signs of each cell of a column that is not missing, with its row.
    fn signs(&self, column: usize) -> impl Iterator<Item = (usize, Signs<'_>)> {
        let cells = self.rows.iter().map(move |&row| (row, self.grid.cell(row, column)));
        cells.filter(|own| !self.is_missing(own.1)).map(|(row, cell)| (row, Signs::of(cell)))
    }

    /// Refuses a column whose signs suggest two units, or two meanings of brackets.
    fn refuse_mixed_signs(&self, column: usize) -> Result<(), DataError> {
        let first = |has: &dyn Fn(&Signs) -> bool| self.signs(column).find(|own| has(&own.1));
        let currency = first(&|signs| signs.currency.is_some());
        let is_other = |signs: &Signs| match signs.currency {
            Some(own) => Some(own) != currency.and_then(|first| first.1.currency),
            None => signs.flag == Some("p"),
        };
        let is_plain =
            |signs: &Signs| !signs.percent && signs.digits.contains(|c| matches!(c, '1'..='9'));
        let pairs = [
            (currency, first(&is_other), "may be in different currencies or units"),
            (first(&|signs| signs.percent), first(&is_plain), "may be in different units"),
            (
                first(&|signs| signs.digits.starts_with(['-', '\u{2212}'])),
                first(&|signs| signs.brackets),
                "cannot both be the column's way to write a negative number",
            ),
        ];
        match pairs.into_iter().find_map(|(one, other, problem)| Some((one?.0, other?.0, problem)))
        {
            Some((one, other, problem)) => Err(self.conflict(column, one, other, problem)),
            None => Ok(()),
        }
    }

    /// Offers `missing` with the `further` codes, and with those that are in force and would be lost.
    pub fn offer_missing(&self, error: DataError, further: &[&str], when: &str) -> DataError {
        let is_default = |cell: &str| {
            cell.starts_with("-999") && cell.replace(',', ".").parse() == Ok(DEFAULT_MISSING)
        };
        let mut codes: Vec<String> = self.options.missing.clone().unwrap_or_else(|| {
            let is_used = self.rows.iter().any(|&row| self.grid.cells(row).any(is_default));
            Vec::from_iter(is_used.then(|| DEFAULT_MISSING.to_string()))
        });
        codes.extend(further.iter().map(|code| (*code).to_owned()));
        let codes: Vec<String> = codes.iter().map(|code| literal(code)).collect();
        error.offer(&[("missing", format!("[{}]", codes.join(", ")))], when)
    }

    /// The error of a value like -999 that lies far below all the others.
    fn suspect_code(&self, values: &[f64]) -> Option<DataError> {
        let others = values.iter().filter(|value| !SUSPECT_CODES.contains(value));
        let least = others.fold(0.0, |least: f64, &value| least.min(value));
        let is_code = |value: &f64| SUSPECT_CODES.contains(value) && *value < 2.0 * least;
        let at = values.iter().position(is_code)?;
        let found = SUSPECT_CODES.iter().filter(|code| is_code(code) && values.contains(code));
        let codes: Vec<String> = found.map(f64::to_string).collect();
        let error = DataError::new(format!("{} looks like a code for a missing value", values[at]))
            .at_line(self.grid.line(self.rows[at]));
        let codes: Vec<&str> = codes.iter().map(String::as_str).collect();
        Some(self.offer_missing(
            self.offer_missing(error, &codes, "if it is one"),
            &[""],
            "if it is not",
        ))
    }

    fn not_a_number(&self, row: usize, column: usize) -> DataError {
        let cell = self.grid.cell(row, column);
        let error = DataError::new(format!("{} is not a finite number", quoted(cell)))
            .at_line(self.grid.line(row))
            .mend("correct it");
        match self.options.decimal.filter(|_| number::is_amount(cell)) {
            Some(_) => error.mend("correct it or `decimal`"),
            // `1.5k` and `<0.1` are values, and leaving them out would bias the rest.
            None if cell.contains(char::is_numeric) && !cell.starts_with('#') => error,
            None => self.offer_missing(error, &[cell], "if it marks a missing value"),
        }
    }
}
