//! `kind = "garch"`.

use super::reading::{Generator, INNOVATION, Read, innovation, invalid, parameter_path};
use crate::document::{Key, Kind, Node};
use crate::error::Result;
use dgp::garch::Garch;

const KEYS: &[Key] = &[
    Key::number("omega", "The variance's constant; a formula of t and u = t / size."),
    Key::number("alpha", "The weight of the last squared return; a formula of t and u."),
    Key::number("beta", "The weight of the last variance; a formula of t and u."),
    INNOVATION,
];
pub(super) const KIND: Kind<Read> = Kind::new("garch", KEYS, read);

fn read(table: &Node, size: usize, beyond: usize) -> Result<Generator> {
    let path = |key| parameter_path(table.need(key)?, size, beyond, None);
    let (omega, alpha, beta) = (path("omega")?, path("alpha")?, path("beta")?);
    let explosive = alpha.iter().zip(&beta).any(|(alpha, beta)| alpha + beta > 1.0);
    let process = Garch::new(omega, alpha, beta, innovation(table)?)
        .map_err(|problem| invalid(table, problem))?;
    let warning = "the process is locally explosive: alpha + beta exceeds 1 in some periods";
    Ok(Generator {
        process: Box::new(process),
        cost: 1e-8 * (500 + size + beyond) as f64,
        warnings: explosive.then(|| warning.into()).into_iter().collect(),
        mend: "keep `alpha` + `beta` below 1, or lower `omega`",
    })
}
