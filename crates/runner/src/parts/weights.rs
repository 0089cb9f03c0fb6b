//! Reading `weights`. Each kind has a file here and a row.

mod exponential;
mod formula;
mod state;
mod time;
mod tunable;
mod window;

pub(crate) use tunable::Tunable;

use crate::document::{Key, Menu, Node};
use crate::error::Result;
use crate::parts::rules;
use estimators::{Recipe, Shape};
use tunable::ReadWeight;

const MOST_FACTORS: usize = 4;

const KINDS: Menu<ReadWeight> = Menu {
    of: "weight",
    by: "kind",
    shared: &[],
    kinds: &[window::WINDOW, time::TIME, exponential::EXPONENTIAL, state::STATE, formula::FORMULA],
};
pub(crate) const WEIGHTS: Key =
    Key::kind("weights", &KINDS, "Weights on the past; a list is their product.").many();

/// Gives a recipe the weights of a `method`, which are one table or a list of them to multiply, then
/// the `penalty` of its model, and their rule.
pub(crate) fn read<'a>(
    method: &'a Node,
    penalty: Option<&'a Node>,
    series: &[String],
    recipe: &mut Recipe,
) -> Result<Vec<Tunable<'a>>> {
    if let Some(list) = method.get("weights").filter(|list| list.items().len() > MOST_FACTORS) {
        return Err(list.error(format!("a product can have at most {MOST_FACTORS} weights")));
    }
    let mut all = method.each("weights", |table| (table.kind(&KINDS)?.read)(table, series))?;
    all.extend(penalty.map(|node| {
        Tunable::new(Shape::Penalty, node, |own| {
            own.number_that("a penalty of 0 or more, or a rule", |x| x >= 0.0 && x.is_finite())
        })
    }));
    recipe.weights = all.iter().map(Tunable::weight).collect::<Result<_>>()?;
    recipe.weights.shrink_to_fit();
    let tables = all.iter().filter_map(|own| own.node.filter(|node| node.is_table()));
    (recipe.rule, recipe.retune) = rules::read(&tables.collect::<Vec<_>>())?;
    Ok(all)
}
