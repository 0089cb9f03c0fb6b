//! Reading `where` and `when`.

use super::Experiment;
use crate::data::files::Stamp;
use crate::document::{Key, Node, Takes};
use crate::error::Result;
use harness::{Axis, Filter};
use jiff::civil::Date;
use std::ops::RangeInclusive;

const RANGE: &[Key] = &[
    Key::number("from", "The least number, or the first day."),
    Key::number("to", "The greatest number, or the last day."),
];
const ENDING: &[Key] = &[Key::text("ending", "The end of a name, such as _bias.").many()];
/// What a filter asks of one key: a value, a list of values, a range, or the end of a name.
pub(crate) const CHOICE: Takes = Takes::Either(&[Takes::Plain, Takes::Table(&[RANGE, ENDING])]);
pub(crate) const WHERE: Key = Key::map(
    "where",
    &CHOICE,
    "Picks results by axis, method, statistic or at. A list also gives their order.",
);

impl Experiment {
    /// A table that picks results by axis, method, statistic or place on a curve.
    pub fn filter(&self, table: &Node) -> Result<Filter> {
        table.filter(self.sweep.axes(), &["method", "statistic", "at"])
    }
}

impl Node {
    /// A table of axes and `more` keys, each with the value or the values that it must have, or with
    /// their range or ending.
    pub(super) fn filter(&self, axes: &[Axis], more: &[&str]) -> Result<Filter> {
        let names = axes.iter().map(|axis| axis.name.as_str());
        let keys: Vec<_> = names.chain(more.iter().copied()).collect();
        self.allow_keys_and(&[], &keys)?.entries()?.iter().try_fold(
            Filter::default(),
            |filter, (key, node)| {
                if !node.is_table() {
                    let values = node.items().iter().map(|item| Ok(item.level()?.to_string()));
                    return Ok(filter.and(key, values.collect::<Result<Vec<_>>>()?));
                }
                if let Some(endings) = node.get("ending") {
                    node.allow_keys(&[ENDING])?;
                    let endings = endings.items().iter().map(Node::string);
                    return Ok(filter.and_ending(key, endings.collect::<Result<_>>()?));
                }
                let is_numeric = |axis: &Axis| {
                    axis.name == *key
                        && axis.levels.iter().any(|own| own.to_string().parse::<f64>().is_ok())
                };
                if key != "at" && !axes.iter().any(is_numeric) {
                    return Err(node.error(
                        "only numbers have a range; give a value, a list of them, or an `ending`",
                    ));
                }
                Ok(filter.and_within(key, node.range()?))
            },
        )
    }

    fn range(&self) -> Result<RangeInclusive<f64>> {
        let end = |key, outer: fn(f64, f64) -> f64| {
            self.allow_keys(&[RANGE])?.optional(key, |own| own.range_end(outer))
        };
        match (end("from", f64::min)?, end("to", f64::max)?) {
            (None, None) => Err(self.error("a range needs `from`, `to` or both")),
            (Some(from), Some(to)) if from > to => Err(self.error(format!(
                "the range from {from} to {to} is empty; `to` must be at least `from`"
            ))),
            (from, to) => Ok(from.unwrap_or(f64::NEG_INFINITY)..=to.unwrap_or(f64::INFINITY)),
        }
    }

    /// A number, a formula, or a day as curves by date place it. They round days and times
    /// differently, so the `outer` of the two places is taken.
    fn range_end(&self, outer: fn(f64, f64) -> f64) -> Result<f64> {
        // As a formula, 2020-03 would be 2017.
        let begins_as_date = |text: &&str| {
            let year = text.trim().split(['-', '/']).next().filter(|year| *year != text.trim());
            year.is_some_and(|year| year.len() == 4 && year.bytes().all(|c| c.is_ascii_digit()))
        };
        let place = |day: Stamp| outer(day.decimal_year(false), day.decimal_year(true));
        match self.text().ok().filter(begins_as_date) {
            Some(text) => (text.trim().parse().map(|date: Date| place(date.into())))
                .map_err(|_| self.expected("a number, or a whole date such as 2020-03-16")),
            None => self.number(),
        }
    }
}
