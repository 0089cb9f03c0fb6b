//! `kind = "copula-ar"`.

use super::reading::{Generator, Read, invalid};
use crate::document::{Key, Kind, Node};
use crate::error::Result;
use dgp::copula_ar::{Clayton, gaussian};

const COPULAS: [(&str, (&str, &str)); 2] =
    [("clayton", ("kappa", "rho")), ("gaussian", ("rho", "kappa"))];
const KEYS: &[Key] = &[
    Key::word("copula", &COPULAS, "The copula of successive values."),
    Key::number("kappa", "The Clayton copula's parameter."),
    Key::number("rho", "The Gaussian copula's correlation."),
];
pub(super) const KIND: Kind<Read> = Kind::new("copula-ar", KEYS, read);

fn read(table: &Node, size: usize, beyond: usize) -> Result<Generator> {
    let copula = table.need("copula")?;
    let (key, other) = copula.choice(&COPULAS)?;
    // Both may be given, so that the copula can be an axis.
    table.optional(other, Node::number)?;
    let value = table.need(key)?.number()?;
    let periods = (size + beyond) as f64;
    let parts = match key {
        "kappa" => Clayton::new(value).map(|process| Generator::stable(process, 6e-8 * periods)),
        _ => gaussian(value).map(|process| Generator::stable(process, 2e-8 * periods)),
    };
    parts.map_err(|problem| invalid(table, problem))
}
