//! The JSON Schema of all that a catalog can name.

use crate::catalog::Catalog;
use crate::experiment::OUTLINE;
use crate::{document, report};

impl Catalog {
    /// The JSON Schema of experiment files.
    pub fn schema(&self) -> serde_json::Value {
        let sections: Vec<_> =
            self.studies.iter().flat_map(|kind| kind.sections).copied().collect();
        let outline = [OUTLINE, report::Presentation::KEYS];
        let mut schema = document::schema(&outline, &sections, &self.vocabulary.added);
        let mut names: Vec<_> = self.studies.iter().map(|kind| kind.name).collect();
        names.dedup();
        schema["properties"]["study"]["enum"] = names.into();
        schema
    }
}
