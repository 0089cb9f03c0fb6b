//! `kind = "garch"`.

use super::{Parts, innovation, invalid, parameter_path};
use crate::document::Node;
use crate::error::Result;
use dgp::garch::Garch;

pub(super) fn read(table: &Node, size: usize, beyond: usize) -> Result<Parts> {
    table.allow(&["kind", "size", "omega", "alpha", "beta", "innovation"])?;
    let path = |key| parameter_path(table.need(key)?, size, beyond, None);
    let (omega, alpha, beta) = (path("omega")?, path("alpha")?, path("beta")?);
    let explosive = alpha.iter().zip(&beta).any(|(alpha, beta)| alpha + beta > 1.0);
    let process = Garch::new(omega, alpha, beta, innovation(table)?)
        .map_err(|problem| invalid(table, problem))?;
    let warning = "the process is locally explosive: alpha + beta exceeds 1 in some periods";
    Ok(Parts {
        process: Box::new(process),
        cost: 1e-8 * (500 + size + beyond) as f64,
        warnings: explosive.then(|| warning.into()).into_iter().collect(),
        mend: "keep `alpha` + `beta` below 1, or lower `omega`",
    })
}
