//! The values of flags as parts of an experiment.

use crate::document::{Node, Place, Value};

pub(in crate::cli) fn node(flag: &str, value: Value) -> Node {
    Node::new(value, Place::of(flag))
}

/// Text that is never taken for the name of an axis, as `$US` would be. Readers of names skip the space.
pub(in crate::cli) fn text(flag: &str, text: &str) -> Node {
    node(flag, Value::Text(if text.starts_with('$') { format!(" {text}") } else { text.into() }))
}

pub(in crate::cli) fn list<T: AsRef<str>>(flag: &str, items: impl IntoIterator<Item = T>) -> Node {
    node(flag, Value::List(items.into_iter().map(|item| text(flag, item.as_ref())).collect()))
}

/// A table of the entries that are present.
pub(in crate::cli) fn table<'a>(
    flag: &str,
    entries: impl IntoIterator<Item = (&'a str, Option<Node>)>,
) -> Node {
    let present = entries.into_iter().filter_map(|(key, node)| Some((key.to_owned(), node?)));
    node(flag, Value::Table(present.collect()))
}
