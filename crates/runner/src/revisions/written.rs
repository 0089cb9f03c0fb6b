//! What a cell's methods are, read off its tables without building them.

use crate::document::Node;

/// A `[[method]]` table, and the cell that holds it.
#[derive(Clone, Copy)]
pub(super) struct Written<'a> {
    cell: &'a Node,
    method: &'a Node,
}

/// Whether a word, or the `kind` of a table, is one of these.
pub(super) fn is(node: &Node, kinds: &[&str]) -> bool {
    node.get("kind").unwrap_or(node).text().is_ok_and(|kind| kinds.contains(&kind))
}

impl<'a> Written<'a> {
    pub fn all(cell: &'a Node) -> impl Iterator<Item = Self> {
        cell.get("method")
            .into_iter()
            .flat_map(Node::items)
            .map(move |method| Self { cell, method })
    }

    /// Its own value of a key, or else that under `[forecast]`.
    pub fn setting(self, key: &str) -> Option<&'a Node> {
        self.method.get(key).or_else(|| self.cell.get("forecast")?.get(key))
    }

    /// Its models, and those of `also`.
    pub fn models(self) -> impl Iterator<Item = &'a Node> {
        let also = self.setting("also").into_iter().flat_map(Node::entries).flatten();
        self.setting("model").into_iter().chain(also.map(|(_, own)| own)).flat_map(Node::items)
    }

    pub fn weights(self) -> impl Iterator<Item = &'a Node> + Clone {
        self.method.get("weights").into_iter().flat_map(Node::items)
    }

    /// A method with a model of its own is not repeated for those of `also`.
    pub fn has_model(self, kinds: &[&str]) -> bool {
        let count = self.method.get("model").map_or(usize::MAX, |own| own.items().len());
        self.models().take(count).any(|model| is(model, kinds))
    }

    pub fn chooses_order(self) -> bool {
        self.models().any(|model| model.get("order").is_some_and(Node::is_table))
    }

    pub fn has_rule(self, name: &str) -> bool {
        let settings = self.weights().flat_map(Node::entries).flatten();
        settings.filter_map(|(_, own)| own.get("rule")).any(|rule| is(rule, &[name]))
    }

    /// Whether it may fit one linear equation with constant coefficients by least squares.
    pub fn is_least_squares(self) -> bool {
        let is_linear =
            |own: &Node| is(own, &["regression", "ar", "har"]) && own.get("powers").is_none();
        let loss = self.setting("estimation").or_else(|| self.setting("loss"));
        self.models().any(is_linear) && !loss.is_some_and(|own| is(own, &["qlike"]))
    }
}
