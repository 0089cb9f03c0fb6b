//! What a cell's methods refer to, found without reading them.

use super::models;
use crate::document::Node;

fn under<'a>(tables: &[&'a Node], key: &str) -> Vec<&'a Node> {
    tables.iter().filter_map(|table| table.get(key)).flat_map(Node::items).collect()
}

/// A cell's `[forecast]` and `[[method]]`s, and the tables of the models in them.
fn tables_and_models(cell: &Node) -> (Vec<&Node>, Vec<&Node>) {
    let tables = [under(&[cell], "forecast"), under(&[cell], "method")].concat();
    let further = under(&tables, "also").into_iter().flat_map(Node::entries).flatten();
    let models = under(&tables, "model").into_iter().chain(further.map(|(_, model)| model));
    (tables, models.collect())
}

/// The latest revision among a cell's models.
pub(crate) fn revision(cell: &Node) -> u32 {
    let models = tables_and_models(cell).1;
    let kinds = under(&models, "kind");
    let used = |kind: &str| kinds.iter().any(|own| own.text() == Ok(kind));
    let revised = models::REVISIONS.iter().filter(|(kind, _)| used(kind));
    revised.map(|&(_, revision)| revision).max().unwrap_or(0)
}

/// Every value in a cell's `[forecast]` and `[[method]]`s that names a series.
pub(crate) fn series_nodes(cell: &Node) -> Vec<&Node> {
    let (tables, models) = tables_and_models(cell);
    let weights = under(&tables, "weights");
    let names = [
        under(&tables, "target"),
        under(&models, "predictors"),
        under(&models, "returns"),
        under(&weights, "variable"),
    ];
    let names = names.concat().into_iter().map(|name| name.get("series").unwrap_or(name));
    names.filter(|name| name.text().is_ok()).collect()
}
