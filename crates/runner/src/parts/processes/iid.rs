//! `kind = "normal"`, `"nig"` and `"nig-local"`: independent draws from one law.

use super::reading::{Generator, Read, SD, SIZE, invalid};
use crate::document::{Key, Kind, Menu, Node};
use crate::error::Result;
use dgp::iid::Law;

type ReadLaw = fn(table: &Node, size: f64) -> Result<Law>;

const NIG_KEYS: &[Key] = &[
    Key::number("xi", "The steepness of the law with mean 0 and variance 1; |chi| < xi < 1."),
    Key::number("chi", "The asymmetry of the law with mean 0 and variance 1; 0 by default."),
    Key::number("lambda", "The location; 0 by default."),
    Key::number("delta", "The scale."),
    Key::number("alpha", "The steepness, above |beta|."),
    Key::number("beta", "The asymmetry; 0 by default."),
];
const DISTANCE: Key = Key::number("d", "The distance from the normal: xi = d / size^(1/3).");
pub(super) const NORMAL: Kind<ReadLaw> =
    Kind::new("normal", &[Key::number("mean", "The mean; 0 by default."), SD], normal);
pub(super) const NIG: Kind<ReadLaw> = Kind::new("nig", NIG_KEYS, nig);
pub(super) const NIG_LOCAL: Kind<ReadLaw> = Kind::new("nig-local", &[DISTANCE], nig_local);
const LAWS: Menu<ReadLaw> =
    Menu { of: "independent draws", by: "kind", shared: &[SIZE], kinds: &[NORMAL, NIG, NIG_LOCAL] };

/// A law as a process.
pub(super) const fn process(law: Kind<ReadLaw>) -> Kind<Read> {
    Kind::new(law.name, law.keys, read)
}

/// Reads `[dgp]` for a sample of `size`, which may be infinite.
pub(crate) fn read_law(table: &Node, size: f64) -> Result<Law> {
    (table.kind(&LAWS)?.read)(table, size)
}

fn read(table: &Node, size: usize, beyond: usize) -> Result<Generator> {
    Ok(Generator {
        process: Box::new(read_law(table, size as f64)?),
        cost: 2e-6 + 6e-9 * (size + beyond) as f64,
        warnings: Vec::new(),
        mend: "give it a smaller location and scale",
    })
}

fn normal(table: &Node, _: f64) -> Result<Law> {
    let mean = table.optional("mean", Node::number)?.unwrap_or(0.0);
    let deviation = table.optional("sd", Node::positive)?.unwrap_or(1.0);
    Law::normal(mean, deviation).map_err(|problem| invalid(table, problem))
}

fn nig(table: &Node, _: f64) -> Result<Law> {
    const USUAL: [&str; 4] = ["lambda", "delta", "alpha", "beta"];
    const FORMS: &str = "give either `xi` and `chi`, or `lambda`, `delta`, `alpha` and `beta`";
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
    let d = table.need("d")?.number()?;
    Law::nig_local(d, size).map_err(|problem| invalid(table, problem))
}
