//! A file of settings as a tree in which every value knows its line; its keys, edits and formulas.

mod edit;
pub(crate) mod formula;
mod node;
mod parse;
pub(crate) mod text;

pub(crate) use node::{Node, Place, Value};
pub(crate) use parse::document;
