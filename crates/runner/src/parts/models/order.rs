//! The `order` of an autoregression: a number, or a rule that chooses it.

use super::reader::MOST_COEFFICIENTS;
use crate::document::{Key, Kind, Menu, Node, Takes};
use crate::error::Result;
use estimators::Criterion;

const CRITERIA: Menu<Criterion> = Menu {
    of: "criterion",
    by: "rule",
    shared: &[
        Key::number(
            "from",
            "The lowest order; by default 0, or 1 if that would leave no regressor.",
        ),
        Key::number("to", "The highest order."),
    ],
    kinds: &[Kind::new("aic", &[], Criterion::Aic), Kind::new("bic", &[], Criterion::Bic)],
};
pub(super) const ORDER: Key = Key::new(
    "order",
    Takes::Either(&[Takes::Number, Takes::Kind(&CRITERIA)]),
    "The number of lags, 1 by default; or a rule that chooses it at each origin.",
);

/// The highest order of a model, and any criterion with the lowest. `bare` says that the model has
/// no regressor but the lags.
pub(super) fn read(model: &Node, bare: bool) -> Result<(usize, Option<(Criterion, usize)>)> {
    let Some(order) = model.get("order") else { return Ok((1, None)) };
    if let Ok(word @ ("aic" | "bic")) = order.text() {
        let mend =
            format!("a rule needs the highest order; write {{ rule = \"{word}\", to = 12 }}");
        return Err(order.error(mend));
    } else if !order.is_table() {
        return Ok((order.count(0..=MOST_COEFFICIENTS)?, None));
    }
    let criterion = order.kind(&CRITERIA)?.read;
    let (least, highest) = (usize::from(bare), order.need("to")?.count(1..=MOST_COEFFICIENTS)?);
    let lowest = order.optional("from", |from| from.count(least..=highest))?.unwrap_or(least);
    Ok((highest, Some((criterion, lowest))))
}
