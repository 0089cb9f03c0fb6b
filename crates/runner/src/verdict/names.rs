//! Names that a file asks for and the results lack.

use crate::error::suggest;
use harness::{Filter, Results};
use std::collections::BTreeSet;

/// Says which method or statistic a filter asks for that no result has, if there is one.
pub(crate) fn unknown_name(filter: &Filter, results: &Results) -> Option<String> {
    ["method", "statistic"].into_iter().find_map(|key| {
        let wanted = filter.values(key)?;
        let known: BTreeSet<_> =
            results.records().map(|record| results.field(record, key)).collect();
        let name = wanted.iter().find(|name| !known.contains(name.as_str()))?;
        Some(format!(
            "no result has the {key} `{name}`; {}",
            suggest(name, known.iter().map(AsRef::as_ref))
        ))
    })
}
