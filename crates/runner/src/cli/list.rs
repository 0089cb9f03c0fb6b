//! `runner list`.

use crate::cli::console;
use crate::document::document;
use crate::error::Result;
use crate::experiment::BUILT_INS;

pub(super) fn execute() -> Result<()> {
    let width = BUILT_INS.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    for (name, text) in BUILT_INS {
        let root = document(text, name)?;
        let data = if root.get("data").is_some() { " (needs --data)" } else { "" };
        console::print(format!("{name:width$}  {}{data}", root.need("title")?.text()?));
    }
    Ok(())
}
