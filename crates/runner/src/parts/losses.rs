//! Reading `loss` and `estimation`.

use crate::document::{Key, Kind, Menu, Node};
use crate::error::Result;
use estimators::Loss;

const LINEX: &[Key] = &[Key::number("c", "The asymmetry. If positive, low forecasts cost more.")];
const FZ0: &[Key] = &[Key::number("level", "The probability of the tail; 0.05 by default.")];
pub(crate) const LOSSES: Menu<Loss> = Menu {
    of: "loss",
    by: "kind",
    shared: &[],
    kinds: &[
        Kind::new("squared", &[], Loss::Squared),
        Kind::new("absolute", &[], Loss::Absolute),
        Kind::new("qlike", &[], Loss::Qlike),
        Kind::new("linex", LINEX, Loss::Linex { asymmetry: 0.0 }),
        Kind::new("fz0", FZ0, Loss::Fz0 { level: 0.05 }),
    ],
};

/// A loss by name, or as a table with its `kind` and parameter.
pub(crate) fn loss(node: &Node) -> Result<Loss> {
    match node.kind_or_word(&LOSSES)?.read {
        Loss::Linex { .. } if !node.is_table() => {
            Err(node.error("linex needs its asymmetry; write { kind = \"linex\", c = 1 }"))
        }
        Loss::Linex { .. } => Ok(Loss::Linex { asymmetry: node.need("c")?.number()? }),
        Loss::Fz0 { level } => {
            Ok(Loss::Fz0 { level: node.optional("level", Node::number)?.unwrap_or(level) })
        }
        plain => Ok(plain),
    }
}
