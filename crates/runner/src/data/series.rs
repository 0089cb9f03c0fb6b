//! The `[data]` table: files joined by date, and the series that are computed from them.
//!
//! The first file gives the calendar. Formulas are evaluated on it, and then the rows outside the
//! span and those with a missing series are dropped. What is left is the sample, whose rows every
//! method counts in.

mod compile;
mod graph;
mod origin;
mod releases;
mod sources;
#[cfg(test)]
mod tests;
mod vintages;

use crate::data::files::{DataError, Frequency, Period};
use crate::document::{Key, Node, Value};
use crate::error::{Error, Result};
use crate::studies::Inputs;
use crate::words::counted;
use graph::{Graph, Step};
use jiff::civil::Date;
use sources::File;
use std::cmp::Ordering;
use std::collections::HashMap;
use std::sync::Arc;

pub(crate) use origin::Components;
pub(crate) use releases::resting_on_vintages;

const INCOMPLETE: [(&str, bool); 2] = [("drop", true), ("keep", false)];
const KEYS: &[Key] = &[
    sources::FILES,
    Key::plain("from", "The first day, month, quarter or year of the sample."),
    Key::plain("to", "The last day, month, quarter or year of the sample."),
    compile::SERIES,
    graph::ADJUST,
    Key::word(
        "incomplete",
        &INCOMPLETE,
        "What to do with a row that lacks a series; drop by default.",
    ),
];
pub(crate) const DATA: Key = Key::table(
    "data",
    &[KEYS, sources::OPTIONS],
    "Data files and the series made from them. An option of a file given here applies to every file.",
);

impl From<DataError> for Error {
    fn from(error: DataError) -> Self {
        Self::Input(error.to_string())
    }
}

/// Reads each file once, and each distinct `[data]` table once, however many cells use them.
pub(crate) struct Library<'a> {
    inputs: &'a mut Inputs,
    tables: sources::Tables,
    datasets: HashMap<String, Arc<Dataset>>,
}

impl<'a> Library<'a> {
    pub fn new(inputs: &'a mut Inputs) -> Self {
        Self { inputs, tables: sources::Tables::new(), datasets: HashMap::new() }
    }

    /// The data that a `[data]` table describes. Each of `used` that is not the name of one of its
    /// series must be that of a column, which then becomes a series.
    pub fn read(&mut self, table: &Node, used: &[&Node]) -> Result<Arc<Dataset>> {
        let is_series = |name: &str| table.get("series").is_some_and(|all| all.get(name).is_some());
        let mut columns: Vec<(&str, &Node)> = Vec::new();
        for &node in used {
            let name = node.text()?;
            if !is_series(name) && columns.iter().all(|(known, _)| *known != name) {
                columns.push((name, node));
            }
        }
        let names: Vec<&str> = columns.iter().map(|(name, _)| *name).collect();
        let key = format!("{} {names:?}", table.signature());
        if !self.datasets.contains_key(&key) {
            table.allow_keys(&[KEYS, sources::OPTIONS])?;
            let files = sources::read(table, self.inputs, &mut self.tables)?;
            self.datasets.insert(key.clone(), Arc::new(Dataset::new(table, files, &columns)?));
        }
        Ok(self.datasets[&key].clone())
    }
}

/// Named series over the rows of a sample.
#[derive(Debug)]
pub(crate) struct Dataset {
    graph: Graph,
    names: Vec<String>,
    /// Each series's step in the graph.
    steps: Vec<usize>,
    /// Each row's place in the calendar.
    kept: Vec<usize>,
    columns: Vec<Vec<f64>>,
    account: String,
    warnings: Vec<String>,
}

impl Dataset {
    fn new(table: &Node, files: Vec<File>, columns: &[(&str, &Node)]) -> Result<Self> {
        let (steps, series) = compile::series(table, &files, columns)?;
        let graph = Graph::new(files, steps, table)?;
        let (names, steps) = series.into_iter().unzip();
        let mut data = Self {
            graph,
            names,
            steps,
            kept: Vec::new(),
            columns: Vec::new(),
            account: String::new(),
            warnings: Vec::new(),
        };
        data.select_rows(table)?;
        let column = |&step: &usize| data.gather(&data.graph.values[step]);
        data.columns = data.steps.iter().map(column).collect();
        for file in &data.graph.files {
            let notes = file.table.notes().iter();
            data.warnings.extend(notes.map(|note| format!("{}: {note}", file.written)));
        }
        Ok(data)
    }

    /// The names of the series, in the order of the columns.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Each series as it is finally observed. One that [`is_estimated`](Self::is_estimated) is all NaN.
    pub fn columns(&self) -> &[Vec<f64>] {
        &self.columns
    }

    /// Whether a series exists only as an estimate made at an origin.
    pub fn is_estimated(&self, series: usize) -> bool {
        self.graph.estimated[self.steps[series]]
    }

    pub fn rows(&self) -> usize {
        self.kept.len()
    }

    pub fn date(&self, row: usize) -> Option<Date> {
        self.graph.date(self.kept[row])
    }

    /// A row's date, or its number from 1 if there are no dates.
    pub fn label(&self, row: usize) -> String {
        self.date(row).map_or_else(|| (row + 1).to_string(), |date| self.frequency().label(date))
    }

    /// The rows that lie in the period that `node` names; if none does, an empty range at its place.
    pub fn rows_in(&self, node: &Node) -> Result<std::ops::Range<usize>> {
        let side = self.graph.side_of(node)?;
        let before = self.kept.partition_point(|&place| side(place).is_lt());
        Ok(before..self.kept.partition_point(|&place| side(place).is_le()))
    }

    /// The span, the rows used, and the rows dropped with the reasons.
    pub fn account(&self) -> &str {
        &self.account
    }

    /// What the user may not expect of the files or the sample.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn frequency(&self) -> Frequency {
        self.graph.files[0].table.frequency()
    }

    /// The sample's rows of values on the calendar, as far as those reach.
    fn gather(&self, values: &[f64]) -> Vec<f64> {
        self.kept.iter().map_while(|&place| values.get(place).copied()).collect()
    }

    fn select_rows(&mut self, table: &Node) -> Result<()> {
        let graph = &self.graph;
        let end = |key| table.optional(key, |node| graph.side_of(node));
        let (from, to) = (end("from")?, end("to")?);
        let drop = table.optional("incomplete", |node| node.choice(&INCOMPLETE))?;
        let is_missing = |step: usize, place: usize| match graph.steps[step] {
            Step::Component { file, .. } => graph.row_in(file, place).is_none(),
            _ => !graph.estimated[step] && graph.values[step][place].is_nan(),
        };
        let (mut outside, mut inner_gaps) = (0, 0);
        let mut missing = vec![0; self.steps.len()];
        for place in 0..graph.calendar.len() {
            if from.as_ref().is_some_and(|side| side(place).is_lt())
                || to.as_ref().is_some_and(|side| side(place).is_gt())
            {
                outside += 1;
                continue;
            }
            let absent = self.steps.iter().position(|&step| is_missing(step, place));
            if let Some(series) = absent.filter(|_| drop.unwrap_or(true)) {
                missing[series] += 1;
                continue;
            }
            for (&step, name) in self.steps.iter().zip(&self.names) {
                if graph.values[step][place].is_infinite() {
                    return Err(graph.undefined(step, place, name).into());
                }
            }
            inner_gaps += self.kept.last().map_or(0, |last| place - last - 1);
            self.kept.push(place);
        }
        let first = &graph.files[0];
        let mut reasons = vec![
            (
                first.table.rows() - graph.calendar.len(),
                format!("with no values in {}", first.written),
            ),
            (outside, "outside the span".to_owned()),
        ];
        reasons.extend(
            missing.into_iter().zip(self.names.iter().map(|name| format!("without {name}"))),
        );
        let reasons = reasons.iter().filter(|(count, _)| *count > 0);
        let reasons: Vec<String> = reasons.map(|(count, why)| format!("{count} {why}")).collect();
        let dropped = match first.table.rows() - self.kept.len() {
            0 => "none dropped".to_owned(),
            count => format!("{count} dropped ({})", reasons.join(", ")),
        };
        if self.kept.is_empty() {
            return Err(table.error(format!("no rows are left: {dropped}")));
        }
        let span = match self.date(0) {
            Some(_) => format!("{} to {}, ", self.label(0), self.label(self.rows() - 1)),
            None => "no dates, oldest row first, ".to_owned(),
        };
        self.account = format!("Data: {span}{} used, {dropped}.", counted(self.rows(), "row"));
        if inner_gaps > 0 && self.frequency() != Frequency::Daily {
            self.warnings.push(format!(
                "{} inside the {} sample dropped; horizons and models count the rows that are left",
                counted(inner_gaps, "period"),
                self.frequency().name()
            ));
        }
        Ok(())
    }
}

impl Graph {
    /// How each place in the calendar lies to the period that `node` names.
    fn side_of(&self, node: &Node) -> Result<impl Fn(usize) -> Ordering + use<'_>> {
        let text = match node.value {
            Value::Integer(_) | Value::Float(_) => node.number()?.to_string(),
            _ => node.string()?,
        };
        let period: Period = text.parse().map_err(|error| node.error(error))?;
        let File { table, written, .. } = &self.files[0];
        let dates = table.dates().ok_or_else(|| {
            node.error(format!(
                "no column of dates was found in {written}; set `date_column` and `date_format`"
            ))
        })?;
        Ok(move |place: usize| period.locate(dates[self.calendar[place]], table.frequency()))
    }
}
