//! The values of steps that rest on vintages.

use super::graph::Graph;
use super::step::Step;
use super::vintages::Vintage;
use std::borrow::Cow;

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
    pub(super) fn is_published(&self, step: usize) -> bool {
        self.revised[step] && !self.estimated[step]
    }

    /// Every step's values as far as `place`. They are computed within one vintage, because a
    /// level's base changes between them.
    pub(super) fn within(&self, vintage: Vintage, place: usize) -> Vec<Cow<'_, [f64]>> {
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
