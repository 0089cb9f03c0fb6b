//! Every kind that an experiment file can name.

use crate::document::{self, Added};
use crate::experiment::OUTLINE;
use crate::{report, studies};

/// The JSON Schema of experiment files.
pub(crate) fn schema() -> serde_json::Value {
    let sections: Vec<_> = studies::KINDS.iter().flat_map(|kind| kind.sections).copied().collect();
    let mut schema =
        document::schema(&[OUTLINE, report::Presentation::KEYS], &sections, &Added::default());
    let mut names: Vec<_> = studies::KINDS.iter().map(|kind| kind.name).collect();
    names.dedup();
    schema["properties"]["study"]["enum"] = names.into();
    schema
}
