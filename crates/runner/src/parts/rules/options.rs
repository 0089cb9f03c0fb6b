//! What the reader of a rule is given.

use crate::document::{Key, Node};
use crate::error::Result;
use estimators::Rule;

pub(super) const REFINE: Key =
    Key::number("refine", "The step of a second search around the best candidate.");
pub(super) const RETUNE: Key =
    Key::number("retune", "Chooses again every so many origins; by default only at the first.");

pub(super) type ReadRule = fn(&Options) -> Result<Rule>;

/// The rule's table in each weight of a product. An option that is written in any holds for all.
pub(super) struct Options<'a>(pub &'a [&'a Node]);

impl<'a> Options<'a> {
    pub fn get<T>(&self, key: &str, read: impl FnOnce(&'a Node) -> Result<T>) -> Result<Option<T>> {
        let mut given = self.0.iter().filter_map(|table| table.get(key));
        let Some(first) = given.next() else { return Ok(None) };
        match given.find(|other| first.to_json() != other.to_json()) {
            Some(other) => Err(other.error(format!(
                "the weights of a product are chosen together, so they need the same `{key}`"
            ))),
            None => read(first).map(Some),
        }
    }
}
