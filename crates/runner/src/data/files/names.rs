//! The names of columns: how they are matched, and what some of them say of their content.

use super::error::{DataError, listed, quoted};

/// A name in lower case with single spaces.
pub(super) fn folded(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

pub(super) fn same_name(one: &str, other: &str) -> bool {
    folded(one) == folded(other)
}

/// Whether `name` is one of `words`, which spaces separate, in any letter case.
pub(super) fn is_one_of(name: &str, words: &str) -> bool {
    name.len() <= 24 && {
        let name = name.to_lowercase();
        words.split_ascii_whitespace().any(|word| word == name)
    }
}

/// Names that promise dates, so that anything else below them is an error.
pub(super) fn names_dates(name: &str) -> bool {
    const NAMES: &str = "date dates sasdate observation_date dateid datetime timestamp datum fecha \
                         time_period yyyymm yyyymmdd";
    is_one_of(name, NAMES)
}

/// Names under which a number like 2020 is a date, though they may also head a plain count.
pub(super) fn names_periods(name: &str) -> bool {
    is_one_of(name, "year month quarter day time period obs")
}

/// Names for the date at which a forecast was made.
pub(super) fn names_origins(name: &str) -> bool {
    is_one_of(name, "cutoff origin origin_date forecast_origin")
}

/// The columns called `name`: exactly, or else but for letter case and spaces.
pub(super) fn matches<'a>(
    columns: impl Iterator<Item = (usize, &'a str)>,
    name: &str,
) -> Vec<usize> {
    let wanted = folded(name);
    let mut found: Vec<_> = columns.filter(|(_, own)| folded(own) == wanted).collect();
    if found.iter().any(|(_, own)| *own == name) {
        found.retain(|(_, own)| *own == name);
    }
    found.into_iter().map(|(column, _)| column).collect()
}

pub(crate) fn no_such_column(name: &str, known: Vec<&str>) -> DataError {
    let wanted: String = folded(name).chars().take(64).collect();
    let likeness = |known: &str| match known.len() {
        0..=256 => strsim::normalized_damerau_levenshtein(&folded(known), &wanted),
        _ => 0.0,
    };
    let nearest = known.iter().map(|&known| (likeness(known), known)).rev();
    let hint = match nearest.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, nearest)) if likeness >= 0.5 => {
            format!("did you mean {}? ", quoted(nearest))
        }
        _ => String::new(),
    };
    let start = if hint.is_empty() { "the" } else { "The" };
    DataError::new(format!("there is no column {}", quoted(name)))
        .mend(format!("{hint}{start} columns are {}", listed(known)))
}
