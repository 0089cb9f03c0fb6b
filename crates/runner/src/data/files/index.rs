//! The rows that hold each value of a column.

use super::names::folded;
use std::collections::HashMap;

/// A value as the file spells it, and its rows in the file's order.
pub(super) type Spelling = (String, Vec<usize>);

/// Values that differ only in their spelling are kept together.
#[derive(Debug)]
pub(super) struct Index(HashMap<String, Vec<Spelling>>);

/// An axis writes 1.0 as 1, and 007 as 7.
fn number(text: &str) -> Option<f64> {
    text.parse::<f64>().ok().filter(|number| number.abs() < 1e15)
}

/// What the spellings of a value have in common.
fn gist(text: &str) -> String {
    number(text).map_or_else(|| folded(text.trim_end_matches('.')), |number| number.to_string())
}

impl Index {
    pub fn of<'a>(cells: impl Iterator<Item = (usize, &'a str)>) -> Self {
        let mut rows: HashMap<&str, Vec<usize>> = HashMap::new();
        cells.for_each(|(row, cell)| rows.entry(cell).or_default().push(row));
        let mut all: HashMap<String, Vec<Spelling>> = HashMap::new();
        for (value, rows) in rows {
            all.entry(gist(value)).or_default().push((value.into(), rows));
        }
        all.values_mut().for_each(|spellings| spellings.sort_by_key(|own| own.1[0]));
        Self(all)
    }

    /// The value with this very text, or else the first that is the same number; and then the first
    /// other spelling of it.
    pub fn find(&self, value: &str) -> Option<(&Spelling, Option<&Spelling>)> {
        let spellings = self.0.get(&gist(value))?;
        let same_number = || spellings.iter().find(|own| number(&own.0).is_some());
        let found = spellings.iter().find(|own| own.0 == value).or_else(same_number)?;
        Some((found, spellings.iter().find(|own| own.0 != found.0)))
    }

    /// The values that are not empty, in the order of their first rows.
    pub fn values(&self) -> Vec<&str> {
        let mut all: Vec<_> = self.0.values().flatten().filter(|own| !own.0.is_empty()).collect();
        all.sort_by_key(|own| own.1[0]);
        all.into_iter().map(|own| own.0.as_str()).collect()
    }
}
