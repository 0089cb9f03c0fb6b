//! The results of a run, and their CSV files.

use crate::chunk::NAMED_FAILURES;
use crate::{Estimate, Layout, Part, Row, Sheet, StudyError, Summary, Sweep, tidy};
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

/// One result, with the levels of its cell.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The level on each axis; empty on an axis that the result spans.
    pub levels: Arc<[String]>,
    /// The method; empty for a statistic of the design alone.
    pub method: String,
    /// What is measured.
    pub statistic: String,
    /// Where on a curve it lies.
    pub at: Option<f64>,
    /// The value.
    pub estimate: Estimate,
}

/// Everything that a run found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Results {
    /// The names of the axes.
    pub axes: Vec<String>,
    /// The main results.
    pub cells: Vec<Record>,
    /// Diagnostics.
    pub details: Vec<Record>,
    /// Points of curves.
    pub curves: Vec<Record>,
    /// What every table and figure must say.
    pub notes: Vec<String>,
    /// What the user should know, with the cells concerned.
    pub warnings: Vec<String>,
    /// Further tables, among them `failures`, which names failed replications.
    pub sheets: Vec<Sheet>,
    /// The main results whose standard errors rest on a few replications and cannot be trusted, as
    /// [`Results::describe`] names them.
    pub heavy_tails: BTreeSet<String>,
    /// For each cell, the largest standard error among its main results; `None` if one has a heavy tail.
    pub(crate) largest_errors: Vec<Option<f64>>,
}

impl Results {
    /// No results yet, over these axes.
    pub fn new(axes: Vec<String>) -> Self {
        Self { axes, ..Self::default() }
    }

    /// Stacks each cell's summary and named failures.
    pub(crate) fn gather(
        sweep: &Sweep,
        layouts: &[Layout],
        cells: impl Iterator<Item = Result<(Summary, Vec<(u64, usize)>), StudyError>>,
    ) -> Result<Self, StudyError> {
        let mut results = Self::new(sweep.axes().iter().map(|axis| axis.name.clone()).collect());
        // Each warning's first cell, its place among that cell's warnings, and its number of cells.
        let mut warned: HashMap<String, (usize, usize, usize)> = HashMap::new();
        for (cell, summarized) in cells.enumerate() {
            let (mut summary, failures) = summarized?;
            let levels: Arc<[String]> =
                sweep.levels(cell).iter().map(ToString::to_string).collect();
            let main = summary.rows.iter().filter(|row| row.part == Part::Cells);
            let largest = main.filter_map(|row| row.estimate.mcse).fold(0.0, f64::max);
            results.largest_errors.push(summary.heavy_tails.is_empty().then_some(largest));
            for &row in &summary.heavy_tails {
                let Row { method, statistic, at, estimate, .. } = summary.rows[row].clone();
                let record = Record { levels: levels.clone(), method, statistic, at, estimate };
                results.heavy_tails.insert(results.describe(&record));
            }
            if !failures.is_empty() {
                let mut sheet = Sheet::new("failures", ["method", "rep"]);
                let named = |&(rep, draw): &(u64, usize)| {
                    vec![layouts[cell].draws[draw].method.clone(), rep.to_string()]
                };
                sheet.rows = failures.iter().map(named).collect();
                summary.sheets.push(sheet);
                summary.warnings.push(format!(
                    "some replications failed and are counted in the column `failed`; failures.csv names a cell's first {NAMED_FAILURES}"
                ));
            }
            summary.rows.into_iter().for_each(|row| results.push(levels.clone(), row));
            if cell == 0 {
                for part in Part::ALL {
                    results.foresee(part, results.part(part).len() * (sweep.cells() - 1));
                }
            }
            summary.sheets.into_iter().for_each(|sheet| results.stack(&levels, sheet));
            for note in summary.notes {
                if !results.notes.contains(&note) {
                    results.notes.push(note);
                }
            }
            for (place, warning) in summary.warnings.into_iter().enumerate() {
                warned.entry(warning).or_insert((cell, place, 0)).2 += 1;
            }
        }
        let mut warned: Vec<_> = warned.into_iter().collect();
        warned.sort_by_key(|(_, order)| *order);
        results.warnings.extend(warned.into_iter().map(
            |(warning, (first, _, count))| match count {
                _ if count >= sweep.cells() => warning,
                1 => format!("{warning} (cell {})", sweep.describe(first)),
                _ => format!("{warning} ({count} cells, first {})", sweep.describe(first)),
            },
        ));
        results.warn_of_heavy_tails();
        Ok(results)
    }

    fn warn_of_heavy_tails(&mut self) {
        let Some(first) = self.cells.iter().find(|record| self.has_heavy_tail(record)) else {
            return;
        };
        let which = match (self.describe(first), self.heavy_tails.len() - 1) {
            (first, 0) => first,
            (first, more) => format!("{first}, and of {more} more,"),
        };
        self.warnings.push(format!(
            "heavy tails: the standard error of {which} cannot be trusted, since a few replications carry most of the sum of squares; another seed may give a very different value"
        ));
    }

    /// Whether a record is among [`Results::heavy_tails`].
    pub fn has_heavy_tail(&self, record: &Record) -> bool {
        !self.heavy_tails.is_empty() && self.heavy_tails.contains(&self.describe(record))
    }

    /// Adds a result at the given levels.
    pub fn push(
        &mut self,
        levels: Arc<[String]>,
        Row { part, method, statistic, at, estimate }: Row,
    ) {
        self.part_mut(part).push(Record { levels, method, statistic, at, estimate });
    }

    /// Makes room for about so many `more` records, since a list that grows leaves copies behind.
    fn foresee(&mut self, part: Part, more: usize) {
        // A guess that is far too high is refused, and the list then grows as it needs to.
        let _ = self.part_mut(part).try_reserve_exact(more);
    }

    fn part_mut(&mut self, part: Part) -> &mut Vec<Record> {
        match part {
            Part::Cells => &mut self.cells,
            Part::Details => &mut self.details,
            Part::Curves => &mut self.curves,
        }
    }

    fn stack(&mut self, levels: &[String], sheet: Sheet) {
        let index =
            self.sheets.iter().position(|known| known.name == sheet.name).unwrap_or_else(|| {
                self.sheets.push(Sheet::new(&sheet.name, self.axes.iter().chain(&sheet.header)));
                self.sheets.len() - 1
            });
        self.sheets[index]
            .rows
            .extend(sheet.rows.into_iter().map(|row| levels.iter().cloned().chain(row).collect()));
    }

    /// One list of results.
    pub fn part(&self, part: Part) -> &[Record] {
        match part {
            Part::Cells => &self.cells,
            Part::Details => &self.details,
            Part::Curves => &self.curves,
        }
    }

    /// The main results, the details and the curves.
    pub fn records(&self) -> impl Iterator<Item = &Record> {
        self.cells.iter().chain(&self.details).chain(&self.curves)
    }

    /// A record's cell, method and statistic in words.
    pub fn describe(&self, record: &Record) -> String {
        let levels = self
            .axes
            .iter()
            .zip(record.levels.iter())
            .map(|(axis, level)| format!("{axis}={level}"));
        let at = record.at.map(|at| format!("at {at}")).unwrap_or_default();
        let parts = [&levels.collect::<Vec<_>>().join(","), &record.method, &record.statistic, &at];
        parts
            .map(String::as_str)
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The file of one part.
    pub fn to_csv(&self, part: Part) -> Vec<u8> {
        /// The bytes that few lines pass, without their levels, and those that few levels do.
        const USUAL_LINE: usize = 96;
        const USUAL_LEVEL: usize = 8;
        let header = self.axes.iter().map(String::as_str).chain(part.columns().iter().copied());
        let rows = self.part(part).iter().map(|record| {
            let Estimate { value, mcse, reps, failed } = record.estimate;
            let mut row = record.levels.to_vec();
            row.extend([record.method.clone(), record.statistic.clone()]);
            row.extend(record.at.into_iter().chain([value]).map(tidy::number));
            row.extend([
                mcse.map(tidy::number).unwrap_or_default(),
                reps.to_string(),
                failed.to_string(),
            ]);
            row
        });
        let room = self.part(part).len() * (USUAL_LINE + USUAL_LEVEL * self.axes.len());
        tidy::to_bytes_in(room, std::iter::once(header.map(String::from).collect()).chain(rows))
    }

    /// Adds the records of a file that [`Results::to_csv`] wrote over the same axes.
    ///
    /// # Errors
    ///
    /// The line, and what is wrong with it.
    pub fn read_csv(&mut self, part: Part, bytes: &[u8]) -> Result<(), (u64, String)> {
        let header: Vec<String> =
            self.axes.iter().cloned().chain(part.columns().iter().map(|&c| c.into())).collect();
        let mut lines = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .from_reader(bytes)
            .into_records();
        if !lines
            .next()
            .and_then(Result::ok)
            .is_some_and(|first| first.iter().map(tidy::unguard).eq(&header))
        {
            return Err((1, format!("the header should be {}", header.join(","))));
        }
        self.foresee(part, bytes.iter().filter(|&&byte| byte == b'\n').count());
        let mut levels: Arc<[String]> = Arc::default();
        for (fields, line) in lines.zip(2..) {
            let fields = fields.map_err(|error| (line, error.to_string()))?;
            let fields: Vec<_> = fields.iter().map(tidy::unguard).collect();
            if fields.len() != header.len() {
                return Err((
                    line,
                    format!(
                        "there are {} fields where the header has {}",
                        fields.len(),
                        header.len()
                    ),
                ));
            }
            let (own, rest) = fields.split_at(self.axes.len());
            if levels[..] != *own {
                levels = own.iter().map(|&level| level.to_owned()).collect();
            }
            let row = read_row(part, rest).map_err(|field| {
                (line, format!("`{field}` is not a number of the kind its column holds"))
            })?;
            self.push(levels.clone(), row);
        }
        Ok(())
    }
}

/// Reads a part's own columns, or gives back the field that is not a number.
fn read_row<'a>(part: Part, fields: &[&'a str]) -> Result<Row, &'a str> {
    fn parse<T: std::str::FromStr>(field: &str) -> Result<T, &str> {
        field.parse().map_err(|_| field)
    }
    let at = (part == Part::Curves).then(|| parse(fields[2])).transpose()?;
    let last = &fields[fields.len() - 4..];
    let mcse = (!last[1].is_empty()).then(|| parse(last[1])).transpose()?;
    let estimate =
        Estimate { value: parse(last[0])?, mcse, reps: parse(last[2])?, failed: parse(last[3])? };
    Ok(Row { part, method: fields[0].into(), statistic: fields[1].into(), at, estimate })
}
