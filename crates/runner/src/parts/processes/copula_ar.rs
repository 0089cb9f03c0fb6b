//! `kind = "copula-ar"`.

use super::{Parts, invalid};
use crate::document::Node;
use crate::error::Result;
use dgp::copula_ar::{Clayton, gaussian};

pub(super) fn read(table: &Node, size: usize, beyond: usize) -> Result<Parts> {
    table.allow(&["kind", "size", "copula", "kappa", "rho"])?;
    let copula = table.need("copula")?;
    let (key, other) =
        copula.choice(&[("clayton", ("kappa", "rho")), ("gaussian", ("rho", "kappa"))])?;
    // Both may be given, so that the copula can be an axis.
    table.optional(other, Node::number)?;
    let value = table.need(key)?.number()?;
    let periods = (size + beyond) as f64;
    let parts = match key {
        "kappa" => Clayton::new(value).map(|process| Parts::stable(process, 6e-8 * periods)),
        _ => gaussian(value).map(|process| Parts::stable(process, 2e-8 * periods)),
    };
    parts.map_err(|problem| invalid(table, problem))
}
