//! `kind = "formula"`.

use super::tunable::{ReadWeight, Tunable};
use crate::document::formula::Formula;
use crate::document::{Key, Kind, Node};
use crate::parts::rules::CHOSEN;
use estimators::{Bandwidth, Weight, WeightFormula};

const KEYS: &[Key] = &[
    Key::number("weight", "A formula of `age` (0 for the newest pair) and `n` (the usable pairs)."),
    Key::new("bandwidth", CHOSEN, "A number or a rule, for the formula's variable `bandwidth`."),
];

pub(super) const FORMULA: Kind<ReadWeight> = Kind::new("formula", KEYS, |table, _| {
    let (formula, node) = (table.need("weight")?, table.get("bandwidth"));
    if let Some(node) = node
        && !formula.expression()?.names().contains(&"bandwidth")
    {
        return Err(node.error("`weight` does not use `bandwidth`; use it there, or drop this key"));
    }
    let variables = &["age", "n", "bandwidth"][..2 + node.iter().len()];
    let weight = Weight::formula(formula.formula(variables, &[])?, Bandwidth::Fixed(0.0));
    Ok(Tunable { weight, node, value: Node::number, usual: None })
});

impl WeightFormula for Formula {
    fn weight(&self, age: f64, pairs: f64, bandwidth: f64) -> f64 {
        self.value(&[age, pairs, bandwidth])
    }
}
