//! From records to a table.

use super::latex::escape;
use super::marks::{self, Starred};
use super::{Beside, Entry, Errors, Line, Table, TableSpec, Value};
use crate::select::Selection;
use crate::{Labels, Record, Results};
use std::collections::{BTreeMap, HashMap, HashSet};

/// Past this many lines or columns a table is cut short, and says so.
const MOST_LINES: usize = 2000;
const MOST_COLUMNS: usize = 60;

/// A record, and the entry that it falls under.
type Item<'a> = (&'a Record, Option<usize>);

impl TableSpec {
    /// Lays out the results. Rows for which `beside` has anything get a second line, `printed`.
    /// Returns `None` if no result passes the filter.
    pub fn lay_out(
        &self,
        results: &Results,
        labels: &Labels,
        beside: &dyn Fn(&Record) -> Option<Beside>,
    ) -> Option<Table> {
        let field = |&(record, entry): &Item, key: &str| match key {
            "entry" => entry.map(|entry| entry.to_string()).unwrap_or_default(),
            _ => results.field(record, key).into_owned(),
        };
        let filter = self
            .filter
            .clone()
            .and("entry", (0..self.entries.len()).map(|entry| entry.to_string()));
        let selection = Selection { items: self.items(results), field: &field, filter: &filter };
        let first = *selection.items.first()?;
        let mut labels = labels.clone();
        labels.0.entry("entry".into()).or_default();
        labels.0.extend(
            self.entries
                .iter()
                .enumerate()
                .map(|(index, entry)| (format!("entry={index}"), entry.label.clone())),
        );
        let [panels, rows, columns] = self.places(results, &selection);

        let mut notes: Vec<_> =
            Some(self.note.clone()).filter(|note| !note.is_empty()).into_iter().collect();
        let mut heads = selection.combinations(&columns);
        let stub_keys = [&panels[..], &rows[..]].concat();
        let mut stubs = selection.combinations(&stub_keys);
        if heads.len() > MOST_COLUMNS || stubs.len() > MOST_LINES {
            heads.truncate(MOST_COLUMNS);
            stubs.truncate(MOST_LINES);
            notes.push(format!("The table is cut to {MOST_LINES} rows and {MOST_COLUMNS} columns; the CSV files have everything."));
        }
        let (head_places, stub_places) = (places_of(&heads), places_of(&stubs));
        let mut grid = BTreeMap::new();
        for item in &selection.items {
            let row = stub_places.get(&selection.tuple(item, &stub_keys));
            grid.extend(
                row.zip(head_places.get(&selection.tuple(item, &columns)))
                    .map(|(&r, &c)| ((r, c), *item)),
            );
        }

        let mut largest = HashMap::new();
        for (record, _) in grid.values() {
            let size: &mut f64 = largest.entry(&record.statistic).or_default();
            *size = size.max(record.estimate.value.abs());
        }
        let starred = self.stars.as_ref().map(|stars| Starred::new(stars, results));
        let mut table =
            Table { title: self.title.clone(), errors: self.errors, ..Table::default() };
        table.stub = rows.iter().map(|key| labels.name(key).to_owned()).collect();
        table.header = header(&columns, &heads, &labels);
        if columns.is_empty() {
            table.header = vec![vec![(labels.name(&first.0.statistic).to_owned(), 1)]];
        }
        if table.stub.is_empty() {
            table.stub.push(String::new());
        }
        for (row, stub) in stubs.iter().enumerate() {
            let (panel, names) = stub.split_at(panels.len());
            if row == 0 || stubs[row - 1][..panels.len()] != *panel {
                table.panels.push((labels.heading(&panels, panel), Vec::new()));
            }
            let items = || (0..heads.len()).map(|column| grid.get(&(row, column)));
            let mut stub: Vec<_> =
                rows.iter().zip(names).map(|(key, name)| labels.bare(key, name)).collect();
            stub.resize(table.stub.len(), String::new());
            let mut values: Vec<Value> = items()
                .map(|item| {
                    let show = |item: &Item| self.show(item, largest[&item.0.statistic], results);
                    item.map(show).unwrap_or_default()
                })
                .collect();
            let records: Vec<_> = items().map(|item| item.map(|item| item.0)).collect();
            self.best.into_iter().for_each(|best| marks::embolden(best, &mut values, &records));
            starred.iter().for_each(|starred| starred.mark(&mut values, &records));
            let errors = (self.errors == Errors::Below).then(|| marks::errors_below(&mut values));
            let below = |Beside { text, verdict, flagged }| Value {
                text,
                aside: verdict,
                flagged,
                ..Value::default()
            };
            let printed: Vec<_> = items().map(|item| beside(item?.0).map(below)).collect();
            let (_, lines) = table.panels.last_mut()?;
            lines.push(Line { stub, values, secondary: false });
            lines.extend(errors.flatten().map(|values| Line {
                stub: vec![String::new(); table.stub.len()],
                values,
                secondary: true,
            }));
            if printed.iter().any(Option::is_some) {
                let mut stub = vec![String::new(); table.stub.len() - 1];
                stub.push("printed".into());
                lines.push(Line {
                    stub,
                    values: printed.into_iter().map(Option::unwrap_or_default).collect(),
                    secondary: true,
                });
            }
        }
        notes.extend(precision_notes(grid.values().map(|(record, _)| *record), self.errors));
        notes.extend(self.best.map(marks::of_best));
        notes.extend(starred.map(|starred| starred.note(&labels)));
        notes.extend(grid.values().any(|(record, _)| results.has_heavy_tail(record)).then(|| {
            "‡ Heavy tails: a few replications carry most of the sum of squares, so the standard error cannot be trusted.".into()
        }));
        table.notes = notes.into_iter().chain(results.notes.iter().cloned()).collect();
        Some(table)
    }

    /// The table for the functions of [`latex`](super::latex), in which the names that have `forms` are
    /// written so, as LaTeX. All other text stays text.
    pub fn lay_out_for_latex(
        &self,
        results: &Results,
        labels: &Labels,
        forms: &Labels,
    ) -> Option<Table> {
        let escaped = |name: &str| (name.to_owned(), escape(name));
        // The points of a curve follow each other under the same names.
        let mut records: Vec<_> = results.records().collect();
        records.dedup_by_key(|&mut own| (&own.statistic, &own.method, &own.levels));
        let fields = records
            .into_iter()
            .flat_map(|record| record.levels.iter().chain([&record.method, &record.statistic]));
        let names: HashSet<_> = results.axes.iter().chain(fields).collect();
        let mut typeset = Labels(names.into_iter().map(|name| escaped(name)).collect());
        typeset.0.extend(labels.0.iter().map(|(name, label)| (name.clone(), escape(label))));
        typeset.0.extend(forms.0.clone());
        let mut spec = self.clone();
        for Entry { label, .. } in &mut spec.entries {
            *label = forms.0.get(label).cloned().unwrap_or_else(|| escape(label));
        }
        let notes = self.lay_out(results, labels, &|_| None)?.notes;
        Some(Table { typeset: true, notes, ..spec.lay_out(results, &typeset, &|_| None)? })
    }

    /// Details are shown only when asked for by name, and curves only when `at` is used.
    fn items<'a>(&self, results: &'a Results) -> Vec<Item<'a>> {
        let filters = || self.entries.iter().map(|entry| &entry.filter).chain([&self.filter]);
        let named = filters().any(|filter| filter.values("statistic").is_some());
        let curves = filters().any(|filter| filter.restricts("at"))
            || [&self.panels, &self.rows, &self.columns]
                .iter()
                .any(|keys| keys.iter().any(|key| key == "at"));
        let optional = [(named, &results.details), (curves, &results.curves)]
            .into_iter()
            .filter(|(wanted, _)| *wanted);
        let records = results.cells.iter().chain(optional.flat_map(|(_, records)| records));
        let mut items = Vec::new();
        for record in records.filter(|record| self.filter.admits(results, record)) {
            let entries = self
                .entries
                .iter()
                .enumerate()
                .filter(|(_, entry)| entry.filter.admits(results, record));
            items.extend(entries.map(|(index, _)| (record, Some(index))));
            items.extend(self.entries.is_empty().then_some((record, None)));
        }
        items
    }

    /// The keys of the panels, the rows and the columns, with a place for each that varies.
    fn places<'a>(
        &'a self,
        results: &'a Results,
        selection: &Selection<Item>,
    ) -> [Vec<&'a str>; 3] {
        let [mut panels, mut rows, mut columns] = [&self.panels, &self.rows, &self.columns]
            .map(|keys| keys.iter().map(String::as_str).collect::<Vec<_>>());
        let unplaced = results
            .keys()
            .chain(["at", "entry"])
            .filter(|key| ![&panels, &rows, &columns].iter().any(|keys| keys.contains(key)));
        let settled = |key: &str| {
            !self.entries.is_empty()
                && self
                    .entries
                    .iter()
                    .all(|entry| entry.filter.values(key).is_some_and(|values| values.len() == 1))
        };
        let mut outer = Vec::new();
        for key in unplaced.collect::<Vec<_>>() {
            match key {
                "entry" if !self.entries.is_empty() => columns.push(key),
                _ if settled(key) => {}
                "method" | "statistic" | "at" | "entry" if !selection.varies(key) => {}
                "method"
                    if self.columns.is_empty()
                        && self.entries.is_empty()
                        && !results.axes.is_empty() =>
                {
                    columns.push(key)
                }
                "method" | "at" if self.rows.is_empty() => rows.push(key),
                "statistic" if columns.is_empty() => columns.push(key),
                _ if self.rows.is_empty() && key != "statistic" => rows.push(key),
                _ if key == "statistic"
                    || selection.varies(key)
                    || self.filter.values(key).is_none() =>
                {
                    outer.push(key)
                }
                _ => {}
            }
        }
        panels.splice(0..0, outer);
        [panels, rows, columns]
    }

    /// Unless digits are given, they suit the `largest` value of the record's statistic.
    fn show(&self, &(record, entry): &Item, largest: f64, results: &Results) -> Value {
        let digits = entry.and_then(|entry| self.entries[entry].digits).or(self.digits);
        let crate::Estimate { value, mcse, failed, .. } = record.estimate;
        let small = |bound: f64| largest > 0.0 && largest < bound;
        let extreme = value != 0.0 && (value.abs() >= 1e9 || digits.is_none() && small(1e-4));
        let digits = digits.unwrap_or(if small(0.01) { 6 } else { 3 });
        let number = |x: f64| match x {
            _ if x.is_nan() => "n/a".to_owned(),
            _ if extreme => format!("{x:.2e}"),
            _ => {
                let text = format!("{x:.digits$}");
                if text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
            }
        };
        let error = mcse
            .filter(|_| self.errors != Errors::Hidden)
            .map(|mcse| format!("({})", number(mcse)))
            .unwrap_or_default();
        let marks = [(failed > 0, "†"), (results.has_heavy_tail(record), "‡")];
        let marks: String = marks.into_iter().filter(|mark| mark.0).map(|mark| mark.1).collect();
        Value { text: number(value), aside: error + &marks, ..Value::default() }
    }
}

fn places_of(tuples: &[Vec<String>]) -> HashMap<&Vec<String>, usize> {
    tuples.iter().zip(0..).collect()
}

/// One line for each key, in which a heading spans the columns that agree so far.
fn header(keys: &[&str], heads: &[Vec<String>], labels: &Labels) -> Vec<Vec<(String, usize)>> {
    let line = |(depth, key): (usize, &&str)| {
        let spans = heads.chunk_by(|a, b| a[..=depth] == b[..=depth]);
        spans.map(|span| (labels.full(key, &span[0][depth]), span.len())).collect()
    };
    keys.iter().enumerate().map(line).collect()
}

fn precision_notes<'a>(
    records: impl Iterator<Item = &'a Record> + Clone,
    errors: Errors,
) -> Vec<String> {
    let simulated = records.clone().filter(|record| record.estimate.mcse.is_some());
    let counts = simulated.map(|record| record.estimate.reps + record.estimate.failed);
    let errors = counts.clone().min().zip(counts.max()).map(|(least, most)| {
        let counts = if least == most { least.to_string() } else { format!("{least} to {most}") };
        let brackets =
            if errors == Errors::Hidden { "" } else { "Monte Carlo standard errors in brackets; " };
        format!("{brackets}{counts} replications.")
    });
    let failed = records.map(|record| record.estimate.failed).max().filter(|&most| most > 0);
    errors
        .into_iter()
        .chain(failed.map(|most| format!("† Leaves out failures, {most} at most.")))
        .collect()
}
