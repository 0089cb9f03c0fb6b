//! Series that are revised: their outcomes, and what was known of them at an origin.

use super::Dataset;
use super::graph::{Graph, Step};
use super::vintages::Vintage;
use crate::document::Node;
use std::borrow::Cow;
use std::ops::Range;

impl Graph {
    /// The values up to `place` of a step that is arithmetic or vintages, within one vintage.
    pub(super) fn recomputed(
        &self,
        step: usize,
        earlier: &[Cow<[f64]>],
        place: usize,
        vintage: Vintage,
    ) -> Vec<f64> {
        let (Vintage::At(covered) | Vintage::Scoring(covered)) = vintage;
        let outcome = matches!(vintage, Vintage::Scoring(_));
        match &self.steps[step] {
            Step::Vintages { file, vintages } => {
                match self.row_in(*file, covered).and_then(|row| vintages.covering(row, outcome)) {
                    Some(values) => self.aligned(*file, values, place + 1),
                    None => vec![f64::NAN; place + 1],
                }
            }
            step => (0..=place).map(|at| step.value(at, &|input| &earlier[input])).collect(),
        }
    }

    /// Whether a step has vintages, and exists apart from an origin's estimates.
    fn is_published(&self, step: usize) -> bool {
        self.revised[step] && !self.estimated[step]
    }

    /// Every step's values as far as `place`. They are computed within one vintage, because a
    /// level's base changes between them.
    fn within(&self, vintage: Vintage, place: usize) -> Vec<Cow<'_, [f64]>> {
        let mut values: Vec<Cow<[f64]>> = Vec::new();
        for step in 0..self.steps.len() {
            values.push(match self.is_published(step) {
                true => Cow::Owned(self.recomputed(step, &values, place, vintage)),
                false => Cow::Borrowed(&self.values[step][..=place]),
            });
        }
        values
    }

    /// Gives each revised step its outcomes.
    pub(super) fn fill_in_releases(&mut self) {
        let pending: Vec<usize> =
            (0..self.steps.len()).filter(|&step| self.is_published(step)).collect();
        for place in (0..self.calendar.len()).filter(|_| !pending.is_empty()) {
            let released = self.within(Vintage::Scoring(place), place);
            let outcomes: Vec<f64> = released.iter().map(|values| values[place]).collect();
            pending.iter().for_each(|&step| self.values[step].push(outcomes[step]));
        }
    }
}

impl Dataset {
    /// Whether a series's outcomes are published later than its periods' first estimates.
    fn is_released_late(&self, series: usize) -> bool {
        let mut late: Vec<bool> = Vec::new();
        for step in &self.graph.steps {
            late.push(match step {
                Step::Vintages { vintages, .. } => vintages.is_released_late(),
                _ => step.inputs().iter().any(|&input| late[input]),
            });
        }
        late[self.steps[series]]
    }

    /// For the forecast of each of the `rows`, the outcomes of the forecasts up to it, as the vintage
    /// of its origin has them. There are none unless the `target` is released late.
    ///
    /// `outcome` reads a row of some columns. With a `lead`, so many rows past an origin count as
    /// known, as finally observed: this is look-ahead.
    pub fn outcomes_by_vintage(
        &self,
        target: usize,
        rows: Range<usize>,
        (horizon, lead): (usize, usize),
        outcome: impl Fn(&[Vec<f64>], usize) -> f64,
    ) -> Vec<Vec<f64>> {
        let known = |last: usize| {
            let Some(origin) = last.checked_sub(horizon) else {
                return vec![f64::NAN; last + 1 - rows.start];
            };
            let values = self.graph.within(Vintage::At(self.kept[origin]), self.kept[origin]);
            let columns: Vec<_> =
                self.steps.iter().map(|&step| self.gather(&values[step])).collect();
            let value = |row| match row {
                _ if row <= origin => outcome(&columns, row),
                _ if row <= origin + lead => outcome(&self.columns, row),
                _ => f64::NAN,
            };
            (rows.start..=last).map(value).collect()
        };
        if self.is_released_late(target) { rows.clone().map(known).collect() } else { Vec::new() }
    }

    /// A series whose value in each row comes from the vintage of `lead` periods before.
    pub fn as_known(&self, series: usize, lead: usize) -> Cow<'_, [f64]> {
        let step = self.steps[series];
        if !self.graph.is_published(step) {
            return Cow::Borrowed(&self.columns[series]);
        }
        let value = |&place: &usize| match place.checked_sub(lead) {
            Some(origin) => self.graph.within(Vintage::At(origin), place)[step][place],
            None => f64::NAN,
        };
        self.kept.iter().map(value).collect()
    }
}

/// The series of a `[data]` table that rest on vintages whose outcome is at least this `release`,
/// found without reading a file.
pub(crate) fn resting_on_vintages(data: &Node, release: f64) -> Vec<&str> {
    let series = data.get("series").and_then(|all| all.entries().ok()).unwrap_or_default();
    let mut found: Vec<&str> = Vec::new();
    loop {
        let rests = |node: &Node| match node.text() {
            Ok(formula) => {
                let words = formula.split(|c: char| !c.is_alphanumeric() && c != '_');
                words.chain(formula.split('`')).any(|word| found.contains(&word))
            }
            Err(_) => {
                let own = node.get("release").and_then(|own| own.number().ok()).unwrap_or(1.0);
                node.get("kind").is_some_and(|kind| kind.text() == Ok("vintages")) && own >= release
            }
        };
        match series.iter().find(|(name, node)| !found.contains(&name.as_str()) && rests(node)) {
            Some((name, _)) => found.push(name),
            None => return found,
        }
    }
}
