//! The keys of `[data]`, and the datasets that an experiment's cells share.

use super::sample::{Dataset, INCOMPLETE};
use super::sources::{self, Inputs};
use super::{compile, graph};
use crate::data::files::OPTIONS;
use crate::document::{Key, Node};
use crate::error::Result;
use std::collections::HashMap;
use std::sync::Arc;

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
    &[KEYS, OPTIONS],
    "Data files and the series made from them. An option of a file given here applies to every file.",
);

/// Reads each file once, and each distinct `[data]` table once, however many cells use them.
pub(crate) struct Library<'a> {
    inputs: &'a mut Inputs,
    tables: sources::Tables,
    datasets: HashMap<String, Arc<Dataset>>,
}

impl<'a> Library<'a> {
    pub fn new(inputs: &'a mut Inputs) -> Self {
        Self { inputs, tables: sources::Tables::default(), datasets: HashMap::new() }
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
            table.allow_keys(&[KEYS, OPTIONS])?;
            let files = sources::read(table, self.inputs, &mut self.tables)?;
            self.datasets.insert(key.clone(), Arc::new(Dataset::new(table, files, &columns)?));
        }
        Ok(self.datasets[&key].clone())
    }
}
