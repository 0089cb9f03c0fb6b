//! Reading the rules that choose a bandwidth. Each has a file here and a row.

mod options;
mod regret;
mod validation;

use crate::document::{GRID, Key, Kind, Menu, Node, Takes};
use crate::error::Result;
use estimators::Rule;
use options::{Options, REFINE, RETUNE, ReadRule};

const CANDIDATES: &[Key] = &[
    Key::number("values", "The candidates, in place of from, to and step.").many(),
    GRID[0],
    GRID[1],
    GRID[2],
];
const RULES: Menu<ReadRule> = Menu {
    of: "rule",
    by: "rule",
    shared: CANDIDATES,
    kinds: &[
        regret::REGRET,
        validation::VALIDATION,
        Kind::new("leave-one-out", &[REFINE, RETUNE], |_| Ok(Rule::LeaveOneOut)),
        Kind::new("average", &[], |_| Ok(Rule::Average)),
    ],
};
/// A number, or a rule that chooses it.
pub(crate) const CHOSEN: Takes = Takes::Either(&[Takes::Number, Takes::Kind(&RULES)]);

/// Checks the keys of a rule's table, and says whether that rule can search more finely.
pub(crate) fn can_refine(table: &Node) -> Result<bool> {
    Ok(table.kind(&RULES)?.keys.iter().any(|key| key.name == REFINE.name))
}

/// The one rule of a product's tables, and after how many origins it chooses again.
pub(crate) fn read(tables: &[&Node]) -> Result<(Option<Rule>, Option<usize>)> {
    let options = Options(tables);
    if options.get("rule", |_| Ok(()))?.is_none() {
        return Ok((None, None));
    }
    let rule = (tables[0].kind(&RULES)?.read)(&options)?;
    Ok((Some(rule), options.get(RETUNE.name, |every| every.count(1..=1 << 30))?))
}
