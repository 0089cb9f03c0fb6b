//! A weight's bandwidth: a number, or the candidates of a rule.

use crate::document::{GRID, Key, Node};
use crate::error::Result;
use crate::parts::rules::{self, CHOSEN};
use estimators::{Bandwidth, Shape, Weight};

const MOST_CANDIDATES: usize = 2000;

pub(super) const BANDWIDTH: Key =
    Key::new("bandwidth", CHOSEN, "The kernel's width, `inf`, or a rule.");

pub(super) type ReadWeight = for<'a> fn(&'a Node, series: &[String]) -> Result<Tunable<'a>>;
type ReadValue = fn(&Node) -> Result<f64>;

/// A weight, and how to read its bandwidth.
pub(crate) struct Tunable<'a> {
    /// Its bandwidth stands if there is no `node`.
    pub(super) weight: Weight,
    pub(super) node: Option<&'a Node>,
    pub(super) value: ReadValue,
    /// The candidates of a rule that gives none, and the step of their finer search.
    pub(super) usual: Option<(Vec<f64>, Option<f64>)>,
}

pub(super) fn positive(node: &Node) -> Result<f64> {
    node.number_that("a positive number, or a rule", |x| x > 0.0)
}

/// 0.1 times each of the whole numbers from `first` to `last`.
pub(super) fn tenths(first: u8, last: u8) -> impl Iterator<Item = f64> {
    (first..=last).map(|tenths| f64::from(tenths) / 10.0)
}

impl<'a> Tunable<'a> {
    pub(super) fn new(shape: Shape, node: &'a Node, value: ReadValue) -> Self {
        Self { weight: Weight::fixed(shape, f64::NAN), node: Some(node), value, usual: None }
    }

    pub(super) fn weight(&self) -> Result<Weight> {
        let mut weight = self.weight.clone();
        match self.node {
            Some(rule) if rule.is_table() => weight.bandwidth = self.candidates(rule)?,
            Some(number) => weight.bandwidth = Bandwidth::Fixed((self.value)(number)?),
            None => {}
        }
        Ok(weight)
    }

    /// The candidates in a rule's table: its `values`, its `from`, `to` and `step`, or the usual ones.
    fn candidates(&self, table: &Node) -> Result<Bandwidth> {
        let can_refine = rules::can_refine(table)?;
        let range = GRID.iter().find_map(|key| table.get(key.name));
        let (coarse, step) = match (table.get("values"), range, &self.usual) {
            (Some(_), Some(node), _) => {
                return Err(node.error("give `values` or a range, not both"));
            }
            (Some(list), None, _) if list.items().len() > MOST_CANDIDATES => {
                return Err(
                    list.error(format!("there are more than the limit of {MOST_CANDIDATES}"))
                );
            }
            (Some(_), None, _) => (table.each("values", self.value)?, None),
            (None, None, Some(usual)) => usual.clone(),
            (None, ..) => {
                let grid = table.steps(MOST_CANDIDATES)?;
                (self.value)(table.need("from")?)?;
                (grid, None)
            }
        };
        Ok(match table.optional("refine", Node::positive)?.or(step.filter(|_| can_refine)) {
            Some(step) => Bandwidth::Refined { coarse, step },
            None => Bandwidth::Grid(coarse),
        })
    }

    /// The bandwidths of a method's `profile`: a list, or a range.
    pub fn profile(&self, node: &Node) -> Result<Vec<f64>> {
        if self.node.is_none() {
            return Err(node.error("a profile varies a bandwidth, and this weight has none"));
        }
        let values = match node.is_table() {
            true => node.grid(&[], MOST_CANDIDATES)?,
            false => node.items().iter().map(self.value).collect::<Result<_>>()?,
        };
        if values.len() > MOST_CANDIDATES || values.contains(&f64::INFINITY) {
            return Err(node.expected(format!("up to {MOST_CANDIDATES} finite bandwidths")));
        }
        Ok(values)
    }
}
