//! `rule = "validation"`.

use super::options::{REFINE, RETUNE, ReadRule};
use crate::document::{Key, Kind, Node};
use estimators::Rule;

const KEYS: &[Key] = &[
    REFINE,
    RETUNE,
    Key::number("share", "The share of the rows, at the end, that are forecast; 0.5 by default."),
    Key::number("last", "The number of rows, at the end, that are forecast, in place of a share."),
    Key::number("stride", "The rows from one forecast to the next; 1 by default."),
    Key::flag("non_local", "Whether equal weights compete too; true by default."),
];

pub(super) const VALIDATION: Kind<ReadRule> = Kind::new("validation", KEYS, |options| {
    let rows = |node: &Node| node.count(1..=1 << 30);
    let part = |node: &Node| node.number_that("a share between 0 and 1", |x| x > 0.0 && x < 1.0);
    let stride = options.get("stride", rows)?.unwrap_or(1);
    let non_local = options.get("non_local", Node::flag)?.unwrap_or(true);
    match (options.get("share", part)?, options.get("last", Ok)?) {
        (Some(_), Some(last)) => Err(last.error("give `share` or `last`, not both")),
        (None, Some(last)) => Ok(Rule::ValidationOnLast { last: rows(last)?, stride, non_local }),
        (share, None) => Ok(Rule::Validation { share: share.unwrap_or(0.5), stride, non_local }),
    }
});
