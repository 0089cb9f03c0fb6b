//! Reading `weights` and their bandwidth rules.

use super::{Entry, series_named};
use crate::document::Node;
use crate::error::Result;
use estimators::{Bandwidth, Kernel, Method, Rule, Shape, StateUnit, TimeUnit, Weight};

const MOST_CANDIDATES: usize = 2000;
const MOST_FACTORS: usize = 4;

#[derive(Clone, Copy)]
enum Kind {
    Window,
    Time,
    Exponential,
    State,
}

/// Each rule, with the keys that it takes beside its candidates.
const RULES: &[(&str, (Rule, &[&str]))] = &[
    ("regret", (Rule::REGRET, &["pilot_kernel", "pilot_bandwidth"])),
    ("validation", (Rule::VALIDATION, &["refine", "share", "stride", "non_local"])),
    ("leave-one-out", (Rule::LeaveOneOut, &["refine"])),
];

/// A method's weights, which are one table or a list of them to multiply, and their rule.
pub(super) fn read(method: &Node, series: &[String]) -> Result<(Vec<Weight>, Option<Rule>)> {
    if let Some(list) = method.get("weights").filter(|list| list.items().len() > MOST_FACTORS) {
        return Err(list.error(format!("a product can have at most {MOST_FACTORS} weights")));
    }
    let mut rules = Vec::new();
    let weights = method.each("weights", |table| {
        let (shape, node) = shape(table, series)?;
        if !node.is_table() {
            return Ok(Weight::fixed(shape, bandwidth(node, shape)?));
        }
        rules.push(node);
        Ok(Weight::new(shape, candidates(node, shape)?))
    })?;
    Ok((weights, rule(&rules)?))
}

/// The shape of a weight, and the value that holds its bandwidth.
fn shape<'a>(table: &'a Node, series: &[String]) -> Result<(Shape, &'a Node)> {
    let kinds = [
        ("window", Kind::Window),
        ("time", Kind::Time),
        ("exponential", Kind::Exponential),
        ("state", Kind::State),
    ];
    Ok(match table.need("kind")?.choice(&kinds)? {
        Kind::Window => (Shape::Window, table.allow(&["kind", "length"])?.need("length")?),
        Kind::Exponential => (Shape::Exponential, table.allow(&["kind", "decay"])?.need("decay")?),
        Kind::Time => {
            let kernel = table.allow(&["kind", "kernel", "bandwidth", "unit"])?.need("kernel")?;
            let units = [
                ("rate", TimeUnit::Rate),
                ("share", TimeUnit::Share),
                ("periods", TimeUnit::Periods),
            ];
            let unit =
                table.optional("unit", |unit| unit.choice(&units))?.unwrap_or(TimeUnit::Rate);
            (Shape::Time { kernel: kernel.choice(Kernel::NAMED)?, unit }, table.need("bandwidth")?)
        }
        Kind::State => {
            table.allow(&["kind", "variable", "lag", "kernel", "bandwidth", "unit"])?;
            let units = [("sd", StateUnit::Deviations), ("absolute", StateUnit::Absolute)];
            let shape = Shape::State {
                column: series_named(table.need("variable")?, series)?,
                lag: table.optional("lag", |lag| lag.count(0..=10_000))?.unwrap_or(0),
                kernel: table
                    .optional("kernel", |kernel| kernel.choice(Kernel::NAMED))?
                    .unwrap_or(Kernel::Gaussian),
                unit: table
                    .optional("unit", |unit| unit.choice(&units))?
                    .unwrap_or(StateUnit::Deviations),
            };
            (shape, table.need("bandwidth")?)
        }
    })
}

fn bandwidth(node: &Node, shape: Shape) -> Result<f64> {
    match shape {
        Shape::Window if node.text().is_ok_and(|text| text == "inf") => Ok(f64::INFINITY),
        Shape::Window => node.count(1..=1 << 30).map(|length| length as f64),
        Shape::Exponential => {
            node.number_that("a decay above 0 and up to 1, or a rule", |x| x > 0.0 && x <= 1.0)
        }
        _ => node.number_that("a positive number, or a rule", |x| x > 0.0),
    }
}

/// The candidates in a rule's table: its `values`, its `from`, `to` and `step`, or a paper's grid.
fn candidates(table: &Node, shape: Shape) -> Result<Bandwidth> {
    let (rule, options) = table.need("rule")?.choice(RULES)?;
    let (keys, range) = ([&["rule", "values"], options].concat(), ["from", "to", "step"]);
    table.allow(&[&keys[..], &range].concat())?;
    let mut refine = table.optional("refine", Node::positive)?;
    let tenths = |first: u8, last: u8| (first..=last).map(|tenths| f64::from(tenths) / 10.0);
    let coarse = match (table.get("values"), range.iter().find_map(|key| table.get(key)), shape) {
        (Some(_), Some(node), _) => return Err(node.error("give `values` or a range, not both")),
        (Some(list), None, _) if list.items().len() > MOST_CANDIDATES => {
            return Err(list.error(format!("there are more than the limit of {MOST_CANDIDATES}")));
        }
        (Some(_), None, _) => table.each("values", |value| bandwidth(value, shape))?,
        (None, None, Shape::Time { unit: TimeUnit::Rate, .. }) => tenths(10, 70).collect(),
        (None, None, Shape::Exponential) => {
            vec![0.98, 0.9825, 0.985, 0.9875, 0.99, 0.9925, 0.995, 0.9975, 0.999, 0.9995, 0.9999]
        }
        (None, None, Shape::State { unit: StateUnit::Deviations, .. }) => {
            refine = refine.or((rule != Rule::REGRET).then_some(0.01));
            [0.01].into_iter().chain(tenths(1, 40)).collect()
        }
        _ => {
            let grid = table.grid(&keys, MOST_CANDIDATES)?;
            table.need("from")?.positive()?;
            grid
        }
    };
    Ok(match refine {
        Some(step) => Bandwidth::Refined { coarse, step },
        None => Bandwidth::Grid(coarse),
    })
}

/// The one rule of a product's tables. An option that is written in any of them holds for all.
fn rule(tables: &[&Node]) -> Result<Option<Rule>> {
    let option = |key: &str| {
        let mut given = tables.iter().filter_map(|table| table.get(key));
        let first = given.next();
        match given.find(|other| first.is_some_and(|first| first.to_json() != other.to_json())) {
            Some(other) => Err(other.error(format!(
                "the weights of a product are chosen together, so they need the same `{key}`"
            ))),
            None => Ok(first),
        }
    };
    let Some(name) = option("rule")? else { return Ok(None) };
    Ok(Some(match name.choice(RULES)?.0 {
        Rule::Regret { pilot_kernel, pilot_scale } => Rule::Regret {
            pilot_kernel: option("pilot_kernel")?
                .map_or(Ok(pilot_kernel), |node| node.choice(Kernel::NAMED))?,
            pilot_scale: option("pilot_bandwidth")?.map_or(Ok(pilot_scale), Node::positive)?,
        },
        Rule::Validation { share, stride, non_local } => {
            let part =
                |node: &Node| node.number_that("a share between 0 and 1", |x| x > 0.0 && x < 1.0);
            Rule::Validation {
                share: option("share")?.map_or(Ok(share), part)?,
                stride: option("stride")?.map_or(Ok(stride), |node| node.count(1..=1 << 30))?,
                non_local: option("non_local")?.map_or(Ok(non_local), Node::flag)?,
            }
        }
        other => other,
    }))
}

/// The bandwidths of a method's `profile`: a list, or a range.
pub(super) fn profile(node: &Node, entry: &Entry) -> Result<Vec<f64>> {
    let recipe = entry.method.as_ref().map(Method::recipe).filter(|own| !own.weights.is_empty());
    let mut recipe = recipe
        .ok_or_else(|| node.error("a profile varies a bandwidth, so it needs `weights`"))?
        .clone();
    let weight = &mut recipe.weights[entry.profiled_weight()];
    let values = match node.is_table() {
        true => node.grid(&[], MOST_CANDIDATES)?,
        false => node
            .items()
            .iter()
            .map(|value| bandwidth(value, weight.shape))
            .collect::<Result<_>>()?,
    };
    if values.len() > MOST_CANDIDATES || values.contains(&f64::INFINITY) {
        return Err(node.expected(format!("up to {MOST_CANDIDATES} finite bandwidths")));
    }
    // They must pass as candidates of a rule.
    weight.bandwidth = Bandwidth::Grid(values.clone());
    recipe.rule = recipe.rule.or(Some(Rule::VALIDATION));
    Method::new(recipe).map(|_| values).map_err(|refusal| node.error(refusal.problem))
}
