//! The cells of a table's columns, and the decimal mark that they show.

use std::sync::OnceLock;

use super::error::{DataError, quoted};
use super::grid::Grid;
use super::number::{self, Evidence};
use super::options::{DecimalMark, ReadOptions};
use super::signs::Signs;

/// What all of a table's cells say about the decimal mark.
#[derive(Clone, Copy, Debug)]
pub(super) struct FileMarks {
    /// The mark on which they agree.
    shown: Option<DecimalMark>,
    /// Whether some column has `1.042` beside `980`, as one of whole numbers with dots would.
    dots_may_group: bool,
}

/// Reads the columns of some rows of a grid.
pub(super) struct ColumnReader<'a> {
    pub grid: &'a Grid,
    pub rows: &'a [usize],
    pub options: &'a ReadOptions,
    /// Worked out when a column needs it.
    pub marks: &'a OnceLock<FileMarks>,
}

impl ColumnReader<'_> {
    /// The error of two rows that are written in ways that do not go together.
    pub fn conflict(&self, column: usize, one: usize, other: usize, problem: &str) -> DataError {
        let (earlier, later) = (one.min(other), one.max(other));
        let [here, there] = [later, earlier].map(|row| quoted(self.grid.cell(row, column)));
        DataError::new(format!("{here} and {there} on line {} {problem}", self.grid.line(earlier)))
            .at_line(self.grid.line(later))
            .mend("write all numbers one way")
    }

    pub fn is_missing(&self, cell: &str) -> bool {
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
    pub fn column_mark(&self, column: usize) -> Result<DecimalMark, DataError> {
        let cell = |row: usize| self.grid.cell(row, column);
        let mut shown: Option<(DecimalMark, usize)> = None;
        let mut ambiguous = Vec::new();
        for &row in self.rows {
            match (self.evidence(row, column), shown) {
                (Evidence::Only(mark), None) => shown = Some((mark, row)),
                (Evidence::Only(mark), Some((first, at))) if mark != first => {
                    return Err(self.conflict(column, at, row, "have different decimal marks"));
                }
                (Evidence::Ambiguous, _) => ambiguous.push(row),
                _ => {}
            }
        }
        let Some(&first_ambiguous) = ambiguous.first() else {
            return Ok(shown.map_or(DecimalMark::Point, |(mark, _)| mark));
        };
        let in_doubt = |row: usize| {
            let problem =
                format!("{} may hold a decimal mark or a thousands mark", quoted(cell(row)));
            let offer = |error: DataError, (name, mark)| {
                let value = number::parse(Signs::of(cell(row)).digits, mark).unwrap_or(f64::NAN);
                error.offer_text("decimal", name, &format!("if it is {value}"))
            };
            let error = DataError::new(problem).at_line(self.grid.line(row));
            [(".", DecimalMark::Point), (",", DecimalMark::Comma)].into_iter().fold(error, offer)
        };
        let mark = match shown.map(|(mark, _)| mark) {
            Some(mark) => mark,
            None if self.dots_may_group(column)
                && self.marks().shown != Some(DecimalMark::Comma) =>
            {
                return Err(in_doubt(first_ambiguous));
            }
            None => match self.marks() {
                FileMarks { shown: Some(mark), .. } => mark,
                // Files with semicolons come from where 1.234 is as likely a thousand.
                FileMarks { dots_may_group: false, .. }
                    if self.grid.delimiter != Some(b';') && cell(first_ambiguous).contains('.') =>
                {
                    DecimalMark::Point
                }
                _ => return Err(in_doubt(first_ambiguous)),
            },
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

    /// Whoever writes three decimals, zeros included, writes them for whole numbers too.
    fn dots_may_group(&self, column: usize) -> bool {
        let digits = |row: usize| Signs::of(self.grid.cell(row, column)).digits;
        let dotted = || {
            let ambiguous =
                self.rows.iter().filter(|&&row| self.evidence(row, column) == Evidence::Ambiguous);
            ambiguous.map(|&row| digits(row)).filter(|digits| digits.contains('.'))
        };
        let least = if dotted().any(|digits| digits.ends_with('0')) { 1 } else { 100 };
        let is_bare = |&row: &usize| {
            !self.is_missing(self.grid.cell(row, column))
                && digits(row)
                    .parse::<i16>()
                    .is_ok_and(|own| (least..1000).contains(&own.unsigned_abs()))
        };
        dotted().next().is_some() && self.rows.iter().any(is_bare)
    }

    fn marks(&self) -> FileMarks {
        *self.marks.get_or_init(|| {
            let cells = self.rows.iter().flat_map(|&row| {
                (0..self.grid.fields(row)).map(move |column| self.evidence(row, column))
            });
            let mut marks = cells.filter_map(|evidence| match evidence {
                Evidence::Only(mark) => Some(mark),
                _ => None,
            });
            let shown = marks.next().filter(|&first| marks.all(|mark| mark == first));
            let mut columns = 0..self.rows.first().map_or(0, |&row| self.grid.fields(row));
            FileMarks {
                shown,
                dots_may_group: shown.is_none() && columns.any(|own| self.dots_may_group(own)),
            }
        })
    }
}
