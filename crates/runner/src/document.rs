//! A file of settings as a tree in which every value knows its line; its keys, edits and formulas.

mod declared;
mod edit;
pub(crate) mod formula;
mod keys;
mod node;
mod parse;
mod schema;
pub(crate) mod text;

pub use keys::Key;
pub(crate) use keys::{Added, GRID, Kind, Menu, Takes, Words};
pub(crate) use node::{Node, Place, Scope, Value};
pub(crate) use parse::document;
pub(crate) use schema::schema;
