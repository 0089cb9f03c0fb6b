//! What `[published]` and its blocks say of the printed values.

use super::convention::Convention;
use crate::document::Node;
use crate::error::Result;
use crate::experiment::Experiment;
use harness::Filter;

const SETTINGS: &[&str] =
    &["where", "replications", "digits", "tolerance", "ground", "not_comparable", "convention"];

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
        table.allow(&[&["source", "file", "block"], SETTINGS].concat())?;
        let mut blocks = vec![Self::read(table, Filter::default())?];
        blocks.extend(table.each("block", |block| {
            let filter = block.allow(&[&["known"], SETTINGS].concat())?.need("where")?;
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
