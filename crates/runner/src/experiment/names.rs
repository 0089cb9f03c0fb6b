//! Names that become files and folders.

use crate::document::Node;
use crate::error::Result;

/// Whether `name` names a file in a folder, and nothing outside it.
pub(crate) fn is_file_name(name: &str) -> bool {
    let forbidden = |c: char| c.is_control() || c == '/' || c == '\\' || cfg!(windows) && c == ':';
    (1..=150).contains(&name.len()) && !name.starts_with('.') && !name.contains(forbidden)
}

/// Text that will name a file or a folder.
pub(crate) fn file_name(node: &Node) -> Result<String> {
    let wanted = "a name fit for a file: up to 150 bytes, with no slash and no dot in front";
    node.string()
        .and_then(|name| if is_file_name(&name) { Ok(name) } else { Err(node.expected(wanted)) })
}
