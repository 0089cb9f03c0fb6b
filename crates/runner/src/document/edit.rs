//! Changing an experiment's tree: `--set`, `[full]`, and the cases of a cell.

use super::{Node, Place, Value, parse};
use crate::error::{Result, suggest};

impl Node {
    /// Sets a key of a table; does nothing to any other value.
    pub fn insert(&mut self, key: &str, node: Self) {
        let Value::Table(entries) = &mut self.value else { return };
        match entries.iter_mut().find(|(own, _)| own == key) {
            Some((_, slot)) => *slot = node,
            None => entries.push((key.into(), node)),
        }
    }

    pub fn remove(&mut self, key: &str) -> Option<Self> {
        let Value::Table(entries) = &mut self.value else { return None };
        entries.iter().position(|(own, _)| own == key).map(|index| entries.remove(index).1)
    }

    pub fn get_mut(&mut self, key: &str) -> Option<&mut Self> {
        let Value::Table(entries) = &mut self.value else { return None };
        entries.iter_mut().find(|(own, _)| own == key).map(|(_, node)| node)
    }

    /// The `[[case]]` tables.
    pub fn cases_mut(&mut self) -> &mut [Self] {
        match self.get_mut("case") {
            Some(Self { value: Value::List(cases), .. }) => cases,
            Some(case) => std::slice::from_mut(case),
            None => &mut [],
        }
    }

    /// Lays `other` over this. Tables merge key by key, unless they are of different `kind` or `rule`;
    /// anything else is replaced.
    pub fn overlay(&mut self, other: &Self) {
        let differs = |key| {
            other
                .get(key)
                .is_some_and(|theirs| self.get(key).map(Self::to_json) != Some(theirs.to_json()))
        };
        match &other.value {
            Value::Table(entries) if self.is_table() && !differs("kind") && !differs("rule") => {
                for (key, node) in entries {
                    match self.get_mut(key) {
                        Some(own) => own.overlay(node),
                        None => self.insert(key, node.clone()),
                    }
                }
            }
            _ => *self = other.clone(),
        }
    }

    /// Applies `--set KEY=VALUE`. In a list, a part of the key is an item's name or its number from 1.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        let flag = Place::of(&format!("--set {assignment}"));
        let (key, text) = assignment
            .split_once('=')
            .ok_or_else(|| flag.error("write KEY=VALUE, such as dgp.burn_in=0"))?;
        let parts: Vec<_> = key.split('.').map(str::trim).collect();
        if parts.contains(&"") || parts.len() > parse::MOST_DEPTH {
            return Err(flag.error("the key must be a few names between dots, such as dgp.burn_in"));
        }
        let mut node = self;
        for part in parts {
            if node.is_table() && node.get(part).is_none() {
                node.insert(part, Self::new(Value::Table(Vec::new()), flag.clone()));
            }
            let names: Vec<_> = node
                .items()
                .iter()
                .map(|item| item.get("name").and_then(|name| name.string().ok()))
                .collect();
            let named = names.iter().position(|name| name.as_deref() == Some(part));
            let index = named.or_else(|| part.parse::<usize>().ok()?.checked_sub(1));
            node = match &mut node.value {
                Value::Table(entries) => {
                    entries.iter_mut().find(|(own, _)| own == part).map(|(_, node)| node)
                }
                Value::List(items) => index.and_then(|index| items.get_mut(index)),
                _ => {
                    return Err(flag.error(format!(
                        "what stands before `{part}` is a plain value and has no keys"
                    )));
                }
            }
            .ok_or_else(|| {
                let offer = suggest(part, names.iter().flatten().map(String::as_str));
                flag.error(format!(
                    "the list has no item of the number or name `{part}`; as to names, {offer}"
                ))
            })?;
        }
        *node = parse::value(text.trim(), &flag)?;
        Ok(())
    }
}
