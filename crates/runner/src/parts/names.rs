//! Reading the names of series.

use crate::document::Node;
use crate::error::{Result, suggest};

pub(crate) fn series_named(name: &Node, series: &[String]) -> Result<usize> {
    let text = name.text()?;
    let unknown = || {
        let nearest = suggest(text, series.iter().map(String::as_str));
        name.error(format!("there is no series `{text}`; {nearest}"))
    };
    series.iter().position(|own| own == text).ok_or_else(unknown)
}

pub(crate) fn distinct_series(names: &Node, series: &[String]) -> Result<Vec<usize>> {
    let mut found = Vec::new();
    for name in names.items() {
        let index = series_named(name, series)?;
        if found.contains(&index) {
            return Err(names.error(format!("`{}` is listed twice", series[index])));
        }
        found.push(index);
    }
    Ok(found)
}
