//! What `[published]` and its blocks say of the printed values.

use super::convention::Convention;
use crate::document::{Key, Node};
use crate::error::Result;
use crate::experiment::{Experiment, WHERE};
use harness::Filter;

pub(crate) const PUBLISHED: Key =
    Key::table("published", &[TABLE, SETTINGS], "Printed values to compare the results with.");
const TABLE: &[Key] = &[
    Key::text("source", "The paper and its table."),
    Key::text(
        "file",
        "A CSV file beside the experiment: some axes, then method, statistic, value.",
    ),
    Key::table("block", &[BLOCK, SETTINGS], "Settings for some values. Later blocks win.").many(),
];
const BLOCK: &[Key] = &[Key::text("known", "Why these values differ, and the evidence.")];
const SETTINGS: &[Key] = &[
    WHERE,
    Key::number("replications", "The paper's count; without it a printed value is taken as exact."),
    Key::number("digits", "Decimal places, if not those printed."),
    Key::number("tolerance", "The gap allowed on a value computed from data. It needs a ground."),
    Key::text("ground", "Why the tolerance is allowed."),
    Key::text("not_comparable", "Why the values cannot be compared, such as other data."),
    Convention::KEY,
];

/// The settings of some of the printed values.
#[derive(Clone, Debug, Default)]
pub(super) struct Block {
    pub filter: Filter,
    pub replications: Option<usize>,
    pub digits: Option<usize>,
    /// A gap to allow on values computed from data, and the ground for it.
    pub tolerance: Option<(f64, String)>,
    pub not_comparable: Option<String>,
    pub known: Option<String>,
    pub convention: Option<Convention>,
}

impl Block {
    fn read(table: &Node, filter: Filter) -> Result<Self> {
        let tolerance = table
            .optional("tolerance", |gap| Ok((gap.positive()?, table.need("ground")?.string()?)))?;
        Ok(Self {
            filter,
            replications: table.optional("replications", |count| count.count(1..=1 << 30))?,
            digits: table.optional("digits", |digits| digits.count(0..=17))?,
            tolerance,
            not_comparable: table.optional("not_comparable", Node::string)?,
            known: table.optional("known", Node::string)?,
            convention: table.optional("convention", Convention::read)?,
        })
    }

    /// The table's own settings, which cover every value, and then its blocks.
    pub fn read_all(table: &Node, experiment: &Experiment) -> Result<Vec<Self>> {
        table.allow_keys(&[TABLE, SETTINGS])?;
        let mut blocks = vec![Self::read(table, Filter::default())?];
        blocks.extend(table.each("block", |block| {
            let filter = block.allow_keys(&[BLOCK, SETTINGS])?.need("where")?;
            Self::read(block, experiment.filter(filter)?)
        })?);
        Ok(blocks)
    }

    /// The settings of one value. A later block overrides an earlier one.
    pub fn settle(blocks: &[Self], covers: impl Fn(&Filter) -> bool) -> Self {
        let covering = blocks.iter().filter(|block| covers(&block.filter));
        covering.fold(Self::default(), |earlier, block| Self {
            filter: earlier.filter,
            replications: block.replications.or(earlier.replications),
            digits: block.digits.or(earlier.digits),
            tolerance: block.tolerance.clone().or(earlier.tolerance),
            not_comparable: block.not_comparable.clone().or(earlier.not_comparable),
            known: block.known.clone().or(earlier.known),
            convention: block.convention.or(earlier.convention),
        })
    }
}
