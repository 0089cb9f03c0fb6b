//! The series as they stood at a forecast origin.

use super::sample::Dataset;
use super::step::Step;
use super::vintages::Vintage;
use estimators::factors::{fitted_index, principal_components};
use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

/// A table's address, whether it is transformed, the outlier rule, the count, and the rows used.
type PanelKey = (usize, bool, Option<u64>, usize, Vec<Option<usize>>);

/// Principal components that have been computed, for other series and datasets that need the same.
#[derive(Default)]
pub(crate) struct Components(HashMap<PanelKey, Option<Vec<Vec<f64>>>>);

impl Dataset {
    /// Whether any series is estimated or revised, so that [`at`](Self::at) has work to do.
    pub fn changes_with_origin(&self) -> bool {
        self.steps.iter().any(|&step| self.graph.estimated[step] || self.graph.revised[step])
    }

    /// Whether at `origin` some series comes from a vintage that was published after later periods.
    pub fn has_late_vintage(&self, origin: usize) -> bool {
        self.graph.steps.iter().any(|step| match step {
            Step::Vintages { file, vintages } => {
                self.graph.row_in(*file, self.kept[origin]).is_some_and(|row| vintages.is_late(row))
            }
            _ => false,
        })
    }

    /// The columns as a forecaster had them at `origin`, ending there.
    ///
    /// With a `lead` they run that many rows further, as finally observed, and fitted series use
    /// those targets too: this is look-ahead.
    pub fn at(
        &self,
        origin: usize,
        lead: usize,
        components: &mut Components,
    ) -> Vec<Cow<'_, [f64]>> {
        let last = (origin + lead).min(self.rows() - 1);
        if !self.changes_with_origin() {
            return self.columns.iter().map(|column| Cow::Borrowed(&column[..=last])).collect();
        }
        let (graph, place, end) = (&self.graph, self.kept[origin], self.kept[last] + 1);
        let mut values: Vec<Cow<[f64]>> = Vec::with_capacity(graph.steps.len());
        for (index, step) in graph.steps.iter().enumerate() {
            let observed = &graph.values[index][..end];
            let mut own = match *step {
                Step::Component { file, number, outliers } => {
                    let all = self.components(file, outliers, origin, components);
                    self.scatter(all.map(|all| &all[number - 1][..]), place)
                }
                Step::Fitted { ref inputs, horizon } => {
                    let mut target = self.gather(&values[inputs[0]]);
                    target.truncate(origin + horizon);
                    let known = |&input: &usize| self.gather(&values[input][..=place]);
                    let predictors: Vec<Vec<f64>> = inputs[1..].iter().map(known).collect();
                    self.scatter(fitted_index(&target, &predictors, horizon).as_deref(), place)
                }
                _ if graph.estimated[index] || graph.revised[index] => {
                    graph.recomputed(index, &values, place, Vintage::At(place))
                }
                _ => {
                    values.push(Cow::Borrowed(observed));
                    continue;
                }
            };
            own.extend(&observed[place + 1..]);
            values.push(Cow::Owned(own));
        }
        self.steps.iter().map(|&step| Cow::Owned(self.gather(&values[step]))).collect()
    }

    /// Values by the sample's rows, moved to the calendar up to `place`.
    fn scatter(&self, by_row: Option<&[f64]>, place: usize) -> Vec<f64> {
        let mut values = vec![f64::NAN; place + 1];
        self.kept
            .iter()
            .zip(by_row.unwrap_or_default())
            .for_each(|(&at, &value)| values[at] = value);
        values
    }

    /// As many components of a file as any series asks for, from the sample's rows up to `origin`.
    fn components<'a>(
        &self,
        file: usize,
        outliers: Option<f64>,
        origin: usize,
        known: &'a mut Components,
    ) -> Option<&'a [Vec<f64>]> {
        let graph = &self.graph;
        let number = |step: &Step| match *step {
            Step::Component { file: own, number, .. } if own == file => number,
            _ => 0,
        };
        let count = graph.steps.iter().map(number).max().unwrap_or(0);
        let rows = self.kept[..=origin].iter().map(|&place| graph.row_in(file, place)).collect();
        let source = &graph.files[file];
        let key = (
            Arc::as_ptr(&source.table).addr(),
            source.transform,
            outliers.map(f64::to_bits),
            count,
            rows,
        );
        let compute = |(.., rows): &PanelKey| {
            let at_rows = |column: &Vec<f64>| -> Vec<f64> {
                rows.iter().map(|row| row.map_or(f64::NAN, |row| column[row])).collect()
            };
            let panel: Vec<Vec<f64>> = graph.panels[&file].iter().map(at_rows).collect();
            let mut all = principal_components(&panel, count, outliers)?;
            for row in
                (0..rows.len()).filter(|&row| panel.iter().all(|column| column[row].is_nan()))
            {
                all.iter_mut().for_each(|component| component[row] = f64::NAN);
            }
            Some(all)
        };
        known.0.entry(key).or_insert_with_key(compute).as_deref()
    }
}
