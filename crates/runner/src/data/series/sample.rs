//! The sample: the rows that are left of the calendar, and each series on them.

use super::compile;
use super::graph::Graph;
use super::sources::File;
use super::step::Step;
use crate::data::files::{Frequency, Gaps};
use crate::document::Node;
use crate::error::Result;
use crate::words::counted;

/// Whether each choice of `incomplete` drops a row that lacks a series.
pub(super) const INCOMPLETE: [(&str, bool); 2] = [("drop", true), ("keep", false)];

/// Named series over the rows of a sample.
#[derive(Debug)]
pub(crate) struct Dataset {
    pub(super) graph: Graph,
    names: Vec<String>,
    /// Each series's step in the graph.
    pub(super) steps: Vec<usize>,
    /// Each row's place in the calendar.
    pub(super) kept: Vec<usize>,
    pub(super) columns: Vec<Vec<f64>>,
    account: String,
    warnings: Vec<String>,
}

impl Dataset {
    pub(super) fn new(table: &Node, files: Vec<File>, columns: &[(&str, &Node)]) -> Result<Self> {
        let (steps, series) = compile::series(table, &files, columns)?;
        let mut graph = Graph::new(files, steps, table)?;
        graph.fill_in_releases();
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
        for (index, file) in data.graph.files.iter().enumerate() {
            let notes = file.table.notes(&data.graph.columns_of(index)).into_iter();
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

    pub fn has_dates(&self) -> bool {
        self.graph.files[0].table.dates().is_some()
    }

    /// Where a curve places a row: at its time in years, or at its number from 1 if there are no dates.
    pub fn position(&self, row: usize) -> f64 {
        let within_days = self.frequency() == Frequency::Intraday;
        let date = self.graph.date(self.kept[row]);
        date.map_or((row + 1) as f64, |date| date.decimal_year(within_days))
    }

    /// A row's date or time, or its number from 1 if there are no dates.
    pub fn label(&self, row: usize) -> String {
        let date = self.graph.date(self.kept[row]);
        date.map_or_else(|| (row + 1).to_string(), |date| self.frequency().label(date))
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
    pub(super) fn gather(&self, values: &[f64]) -> Vec<f64> {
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
        let span = match self.has_dates() {
            true => format!("{} to {}, ", self.label(0), self.label(self.rows() - 1)),
            false => "no dates, oldest row first, ".to_owned(),
        };
        self.account = format!("Data: {span}{} used, {dropped}.", counted(self.rows(), "row"));
        self.warnings.extend(self.gaps(inner_gaps));
        Ok(())
    }

    /// The warning on periods that the sample passes over, of which `dropped` were in the calendar.
    fn gaps(&self, dropped: usize) -> Option<String> {
        let (graph, frequency) = (&self.graph, self.frequency());
        let is_listed = |place: &&usize| graph.files[0].table.is_listed(graph.calendar[**place]);
        let listed = self.kept.iter().filter(is_listed).filter_map(|&place| graph.date(place));
        let mut dates = Vec::with_capacity(self.kept.len());
        dates.extend(listed);
        let gaps = Gaps::of(&dates, frequency)?;
        Some(match (frequency.has_every_period(), dropped) {
            (false, _) => {
                format!("the sample has {gaps}; lags, horizons and models take it for one step")
            }
            (true, 0) => format!("the sample has {gaps}, whose rows have no values"),
            (true, _) => format!(
                "{} inside the {} sample dropped, with {gaps}; horizons and models count the rows that are left",
                counted(dropped, "period"),
                frequency.name()
            ),
        })
    }
}
