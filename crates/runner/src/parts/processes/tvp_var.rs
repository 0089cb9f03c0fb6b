//! `kind = "tvp-var"`.

use super::reading::{Generator, MOST_PERIODS, Read, invalid};
use crate::document::{Key, Kind, Menu, Node, Takes, document};
use crate::error::Result;
use dgp::tvp_var::{Slope, TvpVar};
use std::sync::LazyLock;

/// The named designs, each of which gives `a`, `b` and `rho` their defaults.
static DESIGNS: LazyLock<Result<Node>> =
    LazyLock::new(|| document(include_str!("tvp_var_designs.toml"), "the named designs"));

const KEYS: &[Key] = &[
    Key::number("burn_in", "The presample, as a multiple of size; 1 by default."),
    Key::number("span", "The period at which u reaches 1; presample + size by default."),
    Key::text(
        "design",
        "V1 to V7 or C1 to C7 of Bai et al., which gives a, b and rho their defaults.",
    ),
    Key::number("a", "The coefficient of y's lag; a formula of t, u, size, presample and total."),
    Key::new("b", SLOPE, "The coefficient of x's lag; a formula like a, or a random path."),
    Key::number("rho", "The autoregressive coefficient of x; a formula like a."),
];
const SLOPE: Takes = Takes::Either(&[Takes::Number, Takes::Kind(&RANDOM)]);
const FRACTIONAL: &[Key] = &[
    Key::number("d", "The path is a walk of order 1 + d."),
    Key::number("sd", "The scale of the path's shocks."),
];
const RANDOM: Menu<()> = Menu {
    of: "random path",
    by: "kind",
    shared: &[],
    kinds: &[Kind::new("fractional", FRACTIONAL, ())],
};
pub(super) const KIND: Kind<Read> = Kind::new("tvp-var", KEYS, read);

fn read(table: &Node, size: usize, beyond: usize) -> Result<Generator> {
    let burn_in = table.optional("burn_in", |node| {
        node.number_that("a multiple of `size`, 0 or more", |x| x >= 0.0)
    })?;
    let presample = (burn_in.unwrap_or(1.0) * size as f64).round();
    if presample + (size + beyond) as f64 > MOST_PERIODS as f64 {
        return Err(table.error(format!("presample, sample and forecasts pass the limit of {MOST_PERIODS} periods; lower `size` or `burn_in`")));
    }
    let periods = presample as usize + size + beyond;
    let lengths = [("size", size as f64), ("presample", presample)];
    let span = |node: &Node| match node.formula(&[], &lengths)?.value(&[]) {
        span if span >= 1.0 && span.is_finite() => Ok(span),
        span => Err(node.error(format!("expected at least one period, but the span is {span}"))),
    };
    let total = table.optional("span", span)?.unwrap_or(presample + size as f64);
    let constants = [lengths[0], lengths[1], ("total", total)];

    let designs = DESIGNS.as_ref().map_err(Clone::clone)?.entries()?;
    let designs: Vec<_> = designs.iter().map(|(name, design)| (name.as_str(), design)).collect();
    let design = table.optional("design", |name| name.choice(&designs))?;
    let setting = |key| {
        table
            .get(key)
            .or(design.and_then(|design| design.get(key)))
            .map_or_else(|| table.need(key), Ok)
    };
    let path = |node: &Node| {
        let formula = node.formula(&["u", "t"], &constants)?;
        let at = |t: f64| {
            match formula.value(&[t / total, t]) {
            value if value.is_finite() => Ok(value),
            value => Err(node.in_formula(format!("the value at t = {t}, u = {} is {value}; it must be finite up to the last forecast, a little past u = 1", t / total))),
        }
        };
        (1..=periods).map(|t| at(t as f64)).collect::<Result<Vec<_>>>()
    };
    let (a, rho, slope) = (path(setting("a")?)?, path(setting("rho")?)?, setting("b")?);
    let (b, cost) = if slope.is_table() {
        slope.kind(&RANDOM)?;
        (Slope::Fractional { d: slope.need("d")?.number()?, sd: slope.need("sd")?.number()? }, 8e-9)
    } else {
        (Slope::Given(path(slope)?), 2e-9)
    };
    let explosive = [("a", &a), ("rho", &rho)]
        .into_iter()
        .filter(|(_, path)| path.iter().any(|root| root.abs() > 1.0));
    let mut warnings: Vec<_> = explosive
        .map(|(name, _)| {
            format!("the process is locally explosive: |{name}| exceeds 1 in some periods")
        })
        .collect();
    let given = if let Slope::Given(path) = &b { Some(("b", path)) } else { None };
    for (name, path) in [("a", &a), ("rho", &rho)].into_iter().chain(given) {
        let varies = |path: &[f64]| path.iter().any(|value| *value != path[0]);
        if varies(path) && !varies(&path[presample as usize..]) {
            warnings.push(format!(
                "`{name}` changes only before the sample, since t and u count the presample too; write `t - presample` for a period of the sample, or set burn_in = 0"
            ));
        }
    }
    let process = TvpVar::new(a, b, rho, presample as usize, size)
        .map_err(|problem| invalid(if slope.is_table() { slope } else { table }, problem))?;
    Ok(Generator {
        process: Box::new(process),
        cost: cost * periods as f64,
        warnings,
        mend: "keep `a` and `rho` between -1 and 1, or shorten the path",
    })
}
