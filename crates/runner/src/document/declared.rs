//! Reading a table by the keys that are declared for it.

use super::keys::{GRID, Key, Kind, Menu, Takes};
use super::node::Node;
use crate::error::{Result, suggest};

impl Node {
    /// Checks that this is a table with none but these keys. Call it before reading any of them,
    /// so that a misspelt key is reported as such and not as a missing one.
    pub(crate) fn allow_keys(&self, keys: &[&[Key]]) -> Result<&Self> {
        self.allow_keys_and(keys, &[])
    }

    /// The same, with `more` names that the experiment itself brings, such as its axes.
    pub(crate) fn allow_keys_and(&self, keys: &[&[Key]], more: &[&str]) -> Result<&Self> {
        let names =
            || more.iter().copied().chain(keys.iter().copied().flatten().map(|key| key.name));
        match self.entries()?.iter().find(|(key, _)| names().all(|name| name != key)) {
            Some((key, node)) => {
                Err(node.error(format!("unknown key `{key}`; {}", suggest(key, names()))))
            }
            None => Ok(self),
        }
    }

    /// The kind of this table, which is checked to have only that kind's keys.
    pub(crate) fn kind<T: Copy + Sync>(&self, menu: &Menu<T>) -> Result<Kind<T>> {
        let kind = self.need(menu.by)?.kind_named(menu)?;
        self.allow_keys_and(&[menu.shared, kind.keys], &[menu.by]).map(|_| kind)
    }

    /// The same, or the kind that a bare word names.
    pub(crate) fn kind_or_word<T: Copy + Sync>(&self, menu: &Menu<T>) -> Result<Kind<T>> {
        if self.is_table() { self.kind(menu) } else { self.kind_named(menu) }
    }

    fn kind_named<T: Copy + Sync>(&self, menu: &Menu<T>) -> Result<Kind<T>> {
        let kinds: Vec<_> = menu.with(&self.added()).map(|kind| (kind.name, kind)).collect();
        self.choice(&kinds)
    }

    /// The numbers `from`, `from + step` and so on up to `to`, in a table whose keys are checked.
    /// Each is rounded to 12 digits, so that the third of 0.1, 0.2, ... is 0.3.
    pub(crate) fn steps(&self, most: usize) -> Result<Vec<f64>> {
        let (from, to) = (self.need("from")?.number()?, self.need("to")?.number()?);
        let step = self.need("step")?.positive()?;
        let steps = ((to - from) / step + 1e-9).floor();
        if steps < 0.0 {
            return Err(self.error(format!(
                "the grid from {from} to {to} is empty; `to` must be at least `from`"
            )));
        }
        let largest = from.abs().max(to.abs()).max(step);
        if !(steps < most as f64) || steps > 0.0 && step < 1e-10 * largest {
            return Err(self.error(format!("the grid has more than the limit of {most} points, or is too fine; take a larger `step`")));
        }
        let decimals = (11.0 - libm::log10(largest).floor()).max(0.0) as usize;
        let round = |x: f64| format!("{x:.decimals$}").parse().unwrap_or(x) + 0.0;
        Ok((0..=steps as usize).map(|index| round(from + index as f64 * step)).collect())
    }

    /// The same, in a table that has no keys but a grid's and these `other` ones.
    pub(crate) fn grid(&self, other: &[Key], most: usize) -> Result<Vec<f64>> {
        self.allow_keys(&[GRID, other])?.steps(most)
    }

    /// Every value in this table, at any depth, that its `keys` declare to be the name of a series.
    pub(crate) fn series_mentioned(&self, keys: &[&[Key]]) -> Vec<&Self> {
        let mut found = Vec::new();
        self.visit_declared(keys, &mut |node, takes| {
            if matches!(takes, Takes::Series) && node.text().is_ok() {
                found.push(node);
            }
        });
        found
    }

    /// Shows `visit` every declared value in this table, at any depth, with what its key takes.
    /// What does not fit its declaration is passed over, for its reader to refuse.
    pub(crate) fn visit_declared<'a>(
        &'a self,
        keys: &[&[Key]],
        visit: &mut dyn FnMut(&'a Self, Takes),
    ) {
        for key in keys.iter().copied().flatten() {
            self.get(key.name).into_iter().for_each(|node| node.visit_as(key.takes, visit));
        }
    }

    fn visit_as<'a>(&'a self, takes: Takes, visit: &mut dyn FnMut(&'a Self, Takes)) {
        for item in self.items() {
            visit(item, takes);
            match takes {
                Takes::Table(keys) | Takes::Sections(keys) => item.visit_declared(keys, visit),
                Takes::Kind(menu) | Takes::KindOrWord(menu) => {
                    let name = item.get(menu.by()).and_then(|name| name.text().ok());
                    let kinds = menu.kinds(&item.added());
                    // A case may leave the kind out, and an axis may stand for it.
                    let is_named = kinds.iter().any(|kind| Some(kind.name) == name);
                    let own = kinds.iter().filter(|kind| !is_named || Some(kind.name) == name);
                    let keys: Vec<_> =
                        [menu.shared()].into_iter().chain(own.map(|kind| kind.keys)).collect();
                    item.visit_declared(&keys, visit);
                }
                Takes::Open(keys, values) => {
                    item.visit_declared(&[keys], visit);
                    for (name, node) in item.entries().unwrap_or_default() {
                        if keys.iter().all(|key| key.name != name) {
                            node.visit_as(*values, visit);
                        }
                    }
                }
                Takes::InOrder(values) => item.visit_as(Takes::Open(&[], values), visit),
                Takes::Either(options) => options.iter().for_each(|&own| item.visit_as(own, visit)),
                Takes::Flag
                | Takes::Number
                | Takes::Text
                | Takes::Plain
                | Takes::Series
                | Takes::Formula
                | Takes::Word(_)
                | Takes::Again => {}
            }
        }
    }
}
