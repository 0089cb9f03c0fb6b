//! Series that are revised: their outcomes, and what was known of them at an origin.

use super::sample::Dataset;
use super::step::Step;
use super::vintages::Vintage;
use crate::document::Node;
use std::borrow::Cow;
use std::ops::Range;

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
