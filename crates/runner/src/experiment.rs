//! Experiment files.

mod cells;
mod design;
mod filter;
mod names;
mod overrides;
mod reading;
mod source;
mod vocabulary;

use crate::document::Node;
use harness::{Filter, Sweep};

pub(crate) use design::differences;
pub(crate) use filter::{CHOICE, WHERE};
pub(crate) use names::{file_name, is_file_name};
pub use overrides::Overrides;
pub(crate) use reading::{OUTLINE, PRESENTATION};
pub use source::Source;
pub(crate) use source::{BUILT_INS, PUBLISHED, built_in};
pub(crate) use vocabulary::{Outline, Vocabulary};

pub(crate) const MOST_REPLICATIONS: usize = 1_000_000_000;

/// An experiment whose outline is checked. Its study checks the design of each cell.
#[derive(Debug)]
pub(crate) struct Experiment {
    /// The tree, with the flags applied.
    pub source: Source,
    pub name: String,
    pub kind: Outline,
    /// What it was read by.
    pub vocabulary: Vocabulary,
    /// Whether `--full` would change its replications.
    pub offers_more: bool,
    pub seed: u64,
    pub sweep: Sweep,
    pub axes: Vec<String>,
    /// The replications that each cell asks for.
    pub replications: Vec<u64>,
    /// The text of the file of published values.
    pub published: Option<String>,
    /// The `--set`s that changed its presentation.
    pub restyled: Vec<String>,
    cases: Vec<Case>,
}

/// Settings for the cells that have certain levels.
#[derive(Clone, Debug)]
struct Case {
    when: Filter,
    node: Node,
}

impl Experiment {
    pub fn root(&self) -> &Node {
        &self.source.root
    }

    pub fn title(&self) -> &str {
        self.root().get("title").and_then(|title| title.text().ok()).unwrap_or(&self.name)
    }

    /// The axes, and `more` keys.
    pub fn keys<'a>(&'a self, more: &[&'a str]) -> Vec<&'a str> {
        self.axes.iter().map(String::as_str).chain(more.iter().copied()).collect()
    }
}
