//! The studies and parts that an experiment can name, without the code that carries them out.

use crate::document::{Added, Key, Node};
use crate::error::Result;
use std::sync::Arc;

/// What a kind of study asks of an experiment file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outline {
    /// Its place among the studies of the catalog.
    pub index: usize,
    /// The value of `study`. Two kinds may share it if only one has the section `data`.
    pub name: &'static str,
    /// The top-level keys that make up its design.
    pub sections: &'static [Key],
    /// TOML with the `labels` that it adds, and the `table`s and `figure`s of an experiment that has none.
    pub presentation: &'static str,
}

impl Outline {
    pub fn has(&self, section: &str) -> bool {
        self.sections.iter().any(|key| key.name == section)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Vocabulary {
    pub studies: Arc<[Outline]>,
    pub added: Added,
}

impl Vocabulary {
    /// The kind of study that an experiment names.
    pub(super) fn study(&self, root: &Node) -> Result<Outline> {
        let mut kinds: Vec<_> = self.studies.iter().map(|kind| (kind.name, *kind)).collect();
        kinds.sort_by_key(|(name, kind)| (*name, kind.has("data") != root.get("data").is_some()));
        kinds.dedup_by_key(|(name, _)| *name);
        root.need("study")?.choice(&kinds)
    }
}
