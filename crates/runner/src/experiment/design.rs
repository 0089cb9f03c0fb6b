//! The part of an experiment that decides its values, and how two such parts differ.

use super::Experiment;
use crate::document::Takes;
use serde_json::{Map, Value};

impl Experiment {
    /// Everything that a cell's values depend on besides its levels and the data. Neither the
    /// spelling of numbers nor the order of keys shows in it, unless that order is declared to matter.
    pub fn design(&self) -> Value {
        let pick = |node: &crate::document::Node, keys: &[&str]| -> Map<_, _> {
            keys.iter()
                .filter_map(|&key| Some((key.to_owned(), plain(node.get(key)?.to_json()))))
                .collect()
        };
        let sections: Vec<_> = self.kind.sections.iter().map(|key| key.name).collect();
        let sections = &sections[..];
        let mut design = pick(self.root(), &[&["study"], sections].concat());
        design.insert("seed".into(), self.seed.into());
        let cases = self.cases.iter().filter(|case| !pick(&case.node, sections).is_empty());
        design.insert(
            "case".into(),
            cases.map(|case| pick(&case.node, &[&["when"], sections].concat())).collect(),
        );
        let mut axes = self.axes.clone();
        axes.sort();
        design.insert("the axes".into(), axes.join(", ").into());
        let mut orders = Vec::new();
        for table in self.cases.iter().map(|case| &case.node).chain([self.root()]) {
            table.visit_declared(&[self.kind.sections], &mut |node, takes| {
                if let (Takes::InOrder(_), Ok(entries)) = (takes, node.entries()) {
                    orders.push(
                        entries
                            .iter()
                            .map(|(name, _)| name.as_str())
                            .collect::<Vec<_>>()
                            .join(", "),
                    );
                }
            });
        }
        if !orders.is_empty() {
            design.insert("the order of names".into(), orders.join("; ").into());
        }
        design.into()
    }
}

impl crate::document::Node {
    /// A digest in which neither the order of keys nor the spelling of numbers shows.
    pub fn digest(&self) -> String {
        harness::digest(plain(self.to_json()).to_string().as_bytes())
    }
}

fn plain(value: Value) -> Value {
    match value {
        Value::Number(number) => match number.as_f64() {
            Some(whole) if whole.fract() == 0.0 && whole.abs() < 1e15 => (whole as i64).into(),
            _ => number.into(),
        },
        Value::Array(items) => items.into_iter().map(plain).collect(),
        Value::Object(mut entries) => {
            entries.sort_keys();
            entries.into_iter().map(|(key, value)| (key, plain(value))).collect()
        }
        other => other,
    }
}

/// Each dotted key under which two trees differ, in words.
pub(crate) fn differences(key: &str, there: Option<&Value>, here: Option<&Value>) -> Vec<String> {
    let child = |part: &dyn std::fmt::Display| {
        if key.is_empty() { part.to_string() } else { format!("{key}.{part}") }
    };
    match (there, here) {
        _ if there == here => Vec::new(),
        (Some(Value::Object(a)), Some(Value::Object(b))) => {
            let keys = a.keys().chain(b.keys().filter(|key| !a.contains_key(*key)));
            keys.flat_map(|key| differences(&child(key), a.get(key), b.get(key))).collect()
        }
        (Some(Value::Array(a)), Some(Value::Array(b))) => (0..a.len().max(b.len()))
            .flat_map(|index| differences(&child(&(index + 1)), a.get(index), b.get(index)))
            .collect(),
        _ => {
            let show = |value: Option<&Value>| {
                value.map_or("absent".into(), |value| {
                    value.to_string().chars().take(70).collect::<String>()
                })
            };
            vec![format!("{key} is {} there and {} here", show(there), show(here))]
        }
    }
}
