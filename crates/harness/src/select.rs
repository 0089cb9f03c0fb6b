//! Picking, grouping and naming records by key. A key is an axis, `method`, `statistic` or `at`.

use crate::{Level, Record, Results};
use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;

impl Results {
    /// A record's level, method, statistic or place on a curve; empty if there is no such key.
    pub fn field<'a>(&self, record: &'a Record, key: &str) -> Cow<'a, str> {
        match (key, self.axes.iter().position(|axis| axis == key)) {
            (_, Some(axis)) => record.levels[axis].as_str().into(),
            ("method", _) => record.method.as_str().into(),
            ("statistic", _) => record.statistic.as_str().into(),
            ("at", _) => {
                record.at.map(|at| Level::Number(at).to_string()).unwrap_or_default().into()
            }
            _ => "".into(),
        }
    }

    /// The axes, `method` and `statistic`.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.axes.iter().map(String::as_str).chain(["method", "statistic"])
    }
}

/// The values that some keys must have. Their order is also the order in which they are shown.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Filter(Vec<(String, Allowed)>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Allowed {
    Listed(Vec<String>),
    /// The bits of the least and the greatest number.
    Between([u64; 2]),
    Ending(Vec<String>),
}

impl Filter {
    /// Also requires `key` to have one of `values`.
    pub fn and(mut self, key: &str, values: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.0.push((key.into(), Allowed::Listed(values.into_iter().map(Into::into).collect())));
        self
    }

    /// Also requires `key` to be a number in `range`.
    pub fn and_within(mut self, key: &str, range: RangeInclusive<f64>) -> Self {
        let ends = [*range.start(), *range.end()].map(f64::to_bits);
        self.0.push((key.into(), Allowed::Between(ends)));
        self
    }

    /// Also requires `key` to end in one of `endings`.
    pub fn and_ending(mut self, key: &str, endings: Vec<String>) -> Self {
        self.0.push((key.into(), Allowed::Ending(endings)));
        self
    }

    /// Drops the requirements on the keys that `other` restricts, and adds those of `other`.
    pub fn overridden_by(mut self, other: &Self) -> Self {
        self.0.retain(|(key, _)| !other.restricts(key));
        self.with(other)
    }

    /// Whether there is any requirement on `key`.
    pub fn restricts(&self, key: &str) -> bool {
        self.0.iter().any(|(own, _)| own == key)
    }

    /// Also requires all that `other` does.
    pub fn with(mut self, other: &Self) -> Self {
        self.0.extend_from_slice(&other.0);
        self
    }

    /// The values allowed for `key`, if they are listed.
    pub fn values(&self, key: &str) -> Option<&[String]> {
        self.0.iter().find_map(|(own, allowed)| match allowed {
            Allowed::Listed(values) if own == key => Some(&values[..]),
            _ => None,
        })
    }

    /// Whether the fields that `field` looks up all pass.
    pub fn passes<'a>(&self, field: impl Fn(&str) -> Cow<'a, str>) -> bool {
        self.0.iter().all(|(key, allowed)| match (field(key), allowed) {
            (own, Allowed::Listed(values)) => values.iter().any(|value| *value == own),
            (own, Allowed::Ending(endings)) => endings.iter().any(|end| own.ends_with(end)),
            (own, Allowed::Between(ends)) => {
                let [least, most] = ends.map(f64::from_bits);
                own.parse().is_ok_and(|number| (least..=most).contains(&number))
            }
        })
    }

    /// Whether a record passes.
    pub fn admits(&self, results: &Results, record: &Record) -> bool {
        self.passes(|key| results.field(record, key))
    }
}

/// In words, such as `h = 5 and T = 200 or 400`.
impl std::fmt::Display for Filter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let requirement = |(key, allowed): &(String, Allowed)| match allowed {
            Allowed::Listed(values) => format!("{key} = {}", values.join(" or ")),
            Allowed::Ending(endings) => format!("{key} ending in {}", endings.join(" or ")),
            Allowed::Between(ends) => {
                let [least, most] = ends.map(f64::from_bits);
                format!("{key} from {least} to {most}")
            }
        };
        f.write_str(&self.0.iter().map(requirement).collect::<Vec<_>>().join(" and "))
    }
}

/// What to show in place of the names of axes, methods and statistics, or of an `axis=level`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Labels(pub BTreeMap<String, String>);

impl Labels {
    /// The label of a name, or the name.
    pub fn name<'a>(&'a self, name: &'a str) -> &'a str {
        self.0.get(name).map_or(name, String::as_str)
    }

    /// A value as it stands under a heading that names its key.
    pub(crate) fn bare(&self, key: &str, value: &str) -> String {
        self.0
            .get(&format!("{key}={value}"))
            .map_or_else(|| self.name(value), String::as_str)
            .to_owned()
    }

    /// A value as it stands alone: numbers and flags need their key.
    pub fn full(&self, key: &str, value: &str) -> String {
        let mute = value.parse::<f64>().is_ok() || value.parse::<bool>().is_ok();
        let label = self.bare(key, value);
        if mute && label == value && key != "method" {
            format!("{} = {value}", self.name(key))
        } else {
            label
        }
    }

    /// Several keys' values as one heading.
    pub(crate) fn heading(&self, keys: &[&str], values: &[String]) -> String {
        let parts = keys.iter().zip(values).filter(|(_, value)| !value.is_empty());
        parts.map(|(key, value)| self.full(key, value)).collect::<Vec<_>>().join(", ")
    }
}

/// Items, the way to look up their fields, and the filter that orders the fields' values.
pub(crate) struct Selection<'a, T> {
    pub items: Vec<T>,
    pub field: &'a dyn Fn(&T, &str) -> String,
    pub filter: &'a Filter,
}

impl<T> Selection<'_, T> {
    pub fn tuple(&self, item: &T, keys: &[&str]) -> Vec<String> {
        keys.iter().map(|key| (self.field)(item, key)).collect()
    }

    pub fn varies(&self, key: &str) -> bool {
        let mut values = self
            .items
            .iter()
            .map(|item| (self.field)(item, key))
            .filter(|value| !value.is_empty() || key == "method");
        values.next().is_some_and(|first| values.any(|value| value != first))
    }

    /// The combinations of `keys` that occur. Each key's values go in the filter's order, or else
    /// in their order of appearance.
    pub fn combinations(&self, keys: &[&str]) -> Vec<Vec<String>> {
        let listed = |key: &&str| {
            self.filter.values(key).unwrap_or_default().iter().cloned().zip(0..).collect()
        };
        let mut ranks: Vec<HashMap<String, usize>> = keys.iter().map(listed).collect();
        let mut found = BTreeMap::new();
        for item in &self.items {
            let tuple = self.tuple(item, keys);
            let rank = |(value, ranks): (&String, &mut HashMap<String, usize>)| {
                let next = ranks.len();
                *ranks.entry(value.clone()).or_insert(next)
            };
            found
                .entry(tuple.iter().zip(&mut ranks).map(rank).collect::<Vec<_>>())
                .or_insert(tuple);
        }
        found.into_values().collect()
    }
}
