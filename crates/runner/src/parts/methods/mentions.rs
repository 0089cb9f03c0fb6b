//! What a cell's methods refer to, found without reading them.

use super::{FORECAST, METHOD, models};
use crate::document::{Key, Node, Takes};

const SECTIONS: &[Key] = &[Key::table("forecast", &[FORECAST], ""), METHOD];

/// The latest revision among a cell's models.
pub(crate) fn revision(cell: &Node) -> u32 {
    let mut latest = 0;
    cell.visit_declared(&[SECTIONS], &mut |node, takes| {
        if matches!(takes, Takes::Kind(menu) if menu.of() == models::MODELS.of) {
            let kind = node.get("kind").and_then(|kind| kind.text().ok());
            let revised = models::REVISIONS.iter().filter(|(own, _)| Some(*own) == kind);
            latest = revised.fold(latest, |latest, &(_, revision)| latest.max(revision));
        }
    });
    latest
}

/// Every value in a cell's `[forecast]` and `[[method]]`s that names a series.
pub(crate) fn series_nodes(cell: &Node) -> Vec<&Node> {
    cell.series_mentioned(&[SECTIONS])
}
