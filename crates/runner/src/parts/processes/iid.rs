//! `kind = "normal"`, `"nig"` and `"nig-local"`: independent draws from one law.

use super::{Parts, invalid};
use crate::document::Node;
use crate::error::Result;
use dgp::iid::Law;

type ReadLaw = fn(table: &Node, size: f64) -> Result<Law>;

const LAWS: &[(&str, ReadLaw)] = &[("normal", normal), ("nig", nig), ("nig-local", nig_local)];

/// Reads `[dgp]` for a sample of `size`, which may be infinite.
pub(crate) fn read_law(table: &Node, size: f64) -> Result<Law> {
    table.need("kind")?.choice(LAWS)?(table, size)
}

pub(super) fn read(table: &Node, size: usize, beyond: usize) -> Result<Parts> {
    Ok(Parts {
        process: Box::new(read_law(table, size as f64)?),
        cost: 2e-6 + 6e-9 * (size + beyond) as f64,
        warnings: Vec::new(),
        mend: "give it a smaller location and scale",
    })
}

fn normal(table: &Node, _: f64) -> Result<Law> {
    table.allow(&["kind", "size", "mean", "sd"])?;
    let mean = table.optional("mean", Node::number)?.unwrap_or(0.0);
    let deviation = table.optional("sd", Node::positive)?.unwrap_or(1.0);
    Law::normal(mean, deviation).map_err(|problem| invalid(table, problem))
}

fn nig(table: &Node, _: f64) -> Result<Law> {
    const USUAL: [&str; 4] = ["lambda", "delta", "alpha", "beta"];
    const FORMS: &str = "give either `xi` and `chi`, or `lambda`, `delta`, `alpha` and `beta`";
    table.allow(&[&["kind", "size", "xi", "chi"], &USUAL[..]].concat())?;
    let needed = |key| table.need(key)?.number();
    let or_zero = |key| table.optional(key, Node::number).map(Option::unwrap_or_default);
    let usual = USUAL.iter().find_map(|key| table.get(key));
    let law = match (usual, table.get("xi").or(table.get("chi"))) {
        (Some(_), None) => {
            Law::nig(or_zero("lambda")?, needed("delta")?, needed("alpha")?, or_zero("beta")?)
        }
        (None, Some(_)) => Law::nig_standardized(needed("xi")?, or_zero("chi")?),
        (Some(key), Some(_)) => return Err(key.error(format!("two forms are mixed; {FORMS}"))),
        (None, None) => return Err(table.error(format!("the law has no parameters; {FORMS}"))),
    };
    law.map_err(|problem| invalid(table, problem))
}

fn nig_local(table: &Node, size: f64) -> Result<Law> {
    let d = table.allow(&["kind", "size", "d"])?.need("d")?.number()?;
    Law::nig_local(d, size).map_err(|problem| invalid(table, problem))
}
