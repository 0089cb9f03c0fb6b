//! Reading `weights` and their bandwidth rules.

use super::{Entry, series_named};
use crate::document::{GRID, Key, Kind, Menu, Node, Takes};
use crate::error::Result;
use estimators::{Bandwidth, Kernel, Method, Rule, Shape, StateUnit, TimeUnit, Weight};

const MOST_CANDIDATES: usize = 2000;
const MOST_FACTORS: usize = 4;

const CANDIDATES: &[Key] = &[
    Key::number("values", "The candidates, in place of from, to and step.").many(),
    GRID[0],
    GRID[1],
    GRID[2],
];
const REFINE: Key = Key::number("refine", "The step of a second search around the best candidate.");
const REGRET: &[Key] = &[
    Key::word("pilot_kernel", &Kernel::NAMED, "The pilot's kernel; epanechnikov by default."),
    Key::number("pilot_bandwidth", "The pilot's width over T^(4/5) periods; 1.06 by default."),
];
const VALIDATION: &[Key] = &[
    REFINE,
    Key::number("share", "The share of the rows, at the end, that are forecast; 0.5 by default."),
    Key::number("stride", "The rows from one forecast to the next; 1 by default."),
    Key::flag("non_local", "Whether equal weights compete too; true by default."),
];
const RULES: Menu<Rule> = Menu {
    of: "rule",
    by: "rule",
    shared: CANDIDATES,
    kinds: &[
        Kind::new("regret", REGRET, Rule::REGRET),
        Kind::new("validation", VALIDATION, Rule::VALIDATION),
        Kind::new("leave-one-out", &[REFINE], Rule::LeaveOneOut),
    ],
};
const CHOSEN: Takes = Takes::Either(&[Takes::Number, Takes::Kind(&RULES)]);

const TIME_UNITS: [(&str, TimeUnit); 3] =
    [("rate", TimeUnit::Rate), ("share", TimeUnit::Share), ("periods", TimeUnit::Periods)];
const STATE_UNITS: [(&str, StateUnit); 2] =
    [("sd", StateUnit::Deviations), ("absolute", StateUnit::Absolute)];
const LENGTH: Key = Key::new("length", CHOSEN, "The number of newest pairs, `inf`, or a rule.");
const DECAY: Key = Key::new("decay", CHOSEN, "The factor for each period of age, or a rule.");
const BANDWIDTH: Key = Key::new("bandwidth", CHOSEN, "The kernel's width, `inf`, or a rule.");
const TIME: &[Key] = &[
    BANDWIDTH,
    Key::word("kernel", &Kernel::NAMED, "The kernel."),
    Key::word("unit", &TIME_UNITS, "The bandwidth's unit; by default rate, times T^(2/3)."),
];
const STATE: &[Key] = &[
    BANDWIDTH,
    Key::series("variable", "The series that measures the state."),
    Key::number("lag", "How old its value is; 0 by default."),
    Key::word("kernel", &Kernel::NAMED, "The kernel; gaussian by default."),
    Key::word("unit", &STATE_UNITS, "The bandwidth's unit; sd by default."),
];

/// Reads a weight's shape. Its bandwidth is under the first of its keys.
type ReadShape = fn(table: &Node, series: &[String]) -> Result<Shape>;

const SHAPES: Menu<ReadShape> = Menu {
    of: "weight",
    by: "kind",
    shared: &[],
    kinds: &[
        Kind::new("window", &[LENGTH], |_, _| Ok(Shape::Window)),
        Kind::new("time", TIME, time),
        Kind::new("exponential", &[DECAY], |_, _| Ok(Shape::Exponential)),
        Kind::new("state", STATE, state),
    ],
};
pub(super) const WEIGHTS: Key =
    Key::kind("weights", &SHAPES, "Weights on the past; a list is their product.").many();

/// A method's weights, which are one table or a list of them to multiply, and their rule.
pub(super) fn read(method: &Node, series: &[String]) -> Result<(Vec<Weight>, Option<Rule>)> {
    if let Some(list) = method.get("weights").filter(|list| list.items().len() > MOST_FACTORS) {
        return Err(list.error(format!("a product can have at most {MOST_FACTORS} weights")));
    }
    let mut rules = Vec::new();
    let weights = method.each("weights", |table| {
        let kind = table.kind(&SHAPES)?;
        let (shape, node) = ((kind.read)(table, series)?, table.need(kind.keys[0].name)?);
        if !node.is_table() {
            return Ok(Weight::fixed(shape, bandwidth(node, shape)?));
        }
        rules.push(node);
        Ok(Weight::new(shape, candidates(node, shape)?))
    })?;
    Ok((weights, rule(&rules)?))
}

fn time(table: &Node, _: &[String]) -> Result<Shape> {
    Ok(Shape::Time {
        kernel: table.need("kernel")?.choice(Kernel::NAMED)?,
        unit: table.optional("unit", |unit| unit.choice(&TIME_UNITS))?.unwrap_or(TimeUnit::Rate),
    })
}

fn state(table: &Node, series: &[String]) -> Result<Shape> {
    let kernel = table.optional("kernel", |kernel| kernel.choice(Kernel::NAMED))?;
    let unit = table.optional("unit", |unit| unit.choice(&STATE_UNITS))?;
    Ok(Shape::State {
        column: series_named(table.need("variable")?, series)?,
        lag: table.optional("lag", |lag| lag.count(0..=10_000))?.unwrap_or(0),
        kernel: kernel.unwrap_or(Kernel::Gaussian),
        unit: unit.unwrap_or(StateUnit::Deviations),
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
    let rule = table.kind(&RULES)?.read;
    let mut refine = table.optional("refine", Node::positive)?;
    let tenths = |first: u8, last: u8| (first..=last).map(|tenths| f64::from(tenths) / 10.0);
    let coarse = match (table.get("values"), GRID.iter().find_map(|key| table.get(key.name)), shape)
    {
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
            let grid = table.steps(MOST_CANDIDATES)?;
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
    if option("rule")?.is_none() {
        return Ok(None);
    }
    Ok(Some(match tables[0].kind(&RULES)?.read {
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
