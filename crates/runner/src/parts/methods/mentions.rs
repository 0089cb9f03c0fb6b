//! What a cell's methods refer to, found before its series are known.

use super::keys::{FORECAST, METHOD};
use crate::document::formula::CONSTANTS;
use crate::document::{Key, Node, Takes, Value};
use crate::parts::models;
use estimators::Model;
use std::collections::BTreeMap;

const SECTIONS: &[Key] = &[Key::table("forecast", &[FORECAST], ""), METHOD];

/// The latest revision among a cell's built-in models, plus that of each family from elsewhere.
/// A model that cannot be read is left for the study to refuse.
pub(crate) fn revision(cell: &Node) -> u32 {
    let mentioned = series_nodes(cell).into_iter().filter_map(|name| name.string().ok());
    // The first series stands for the target.
    let series: Vec<String> = std::iter::once(String::new()).chain(mentioned).collect();
    let mut latest = BTreeMap::new();
    cell.visit_declared(&[SECTIONS], &mut |node, takes| {
        if matches!(takes, Takes::Kind(menu) if menu.of() == models::MODELS.of)
            && let Ok(Some(stated)) = models::read(node, &series, 0, None)
        {
            let family = stated.model.family();
            let name = matches!(stated.model, Model::Other(_)).then(|| family.name().to_owned());
            let own = latest.entry(name).or_insert(0);
            *own = family.revision().max(*own);
        }
    });
    latest.into_values().fold(0, u32::saturating_add)
}

/// Every name of a series in a cell's `[forecast]` and `[[method]]`s, with its place.
pub(crate) fn series_nodes(cell: &Node) -> Vec<Node> {
    let mut names: Vec<Node> = cell.series_mentioned(&[SECTIONS]).into_iter().cloned().collect();
    cell.visit_declared(&[SECTIONS], &mut |node, takes| {
        let Some(Ok(formula)) = matches!(takes, Takes::Formula).then(|| node.expression()) else {
            return;
        };
        let others = || node.axes().chain(CONSTANTS.iter().copied()).map(|(name, _)| name);
        let is_series = |name: &&str| *name != "horizon" && others().all(|other| other != *name);
        let placed = |name: &str| Node::new(Value::Text(name.into()), node.place.clone());
        names.extend(formula.names().into_iter().filter(is_series).map(placed));
    });
    names
}
