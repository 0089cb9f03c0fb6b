//! Numbers as they are written, and the words for a missing one.

use super::DecimalMark;

/// Whether a cell says, in any publisher's way, that there is no value.
pub(super) fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 16] = [
        "", ".", "..", "...", "-", "--", "\u{2013}", "\u{2014}", "na", "n/a", "n.a.", "#n/a",
        "nan", "nd", "null", "none",
    ];
    cell.len() <= 4 && WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether a cell is a number under either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    parse(cell, DecimalMark::Point).or_else(|| parse(cell, DecimalMark::Comma)).is_some()
}

/// A finite number with the given decimal mark. Thousands must be in groups of three.
pub(super) fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, other) = match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    };
    if (mark == DecimalMark::Point || !cell.contains('.'))
        && let Ok(value) = cell.parse::<f64>()
    {
        return value.is_finite().then_some(value);
    }
    let (sign, digits) = match cell.strip_prefix(['-', '\u{2212}']) {
        Some(digits) => ("-", digits),
        None => ("", cell.strip_prefix('+').unwrap_or(cell)),
    };
    if !digits.starts_with(|c: char| c.is_ascii_digit() || c == decimal) {
        return None;
    }
    let (whole, rest) = digits.split_at(digits.find([decimal, 'e', 'E']).unwrap_or(digits.len()));
    let separators = [other, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];
    let mut plain = sign.to_owned();
    match whole.chars().find(|c| separators.contains(c)) {
        None => plain.push_str(whole),
        Some(_) if whole.starts_with('0') || rest.contains(['e', 'E']) => return None,
        Some(separator) => {
            for (index, group) in whole.split(separator).enumerate() {
                if group.len() > 3 || (index > 0 && group.len() < 3) {
                    return None;
                }
                plain.push_str(group);
            }
        }
    }
    if whole.contains(other) && plain.contains(other) || rest.contains(other) {
        return None;
    }
    plain.push_str(&rest.replace(decimal, "."));
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

/// What one cell says about the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Evidence {
    /// A whole number, or no number.
    Silent,
    /// It is a number under this mark alone.
    Only(DecimalMark),
    /// It is a different number under each, like `1,234`.
    Ambiguous,
}

pub(super) fn evidence(cell: &str) -> Evidence {
    if !cell.contains(['.', ',']) {
        return Evidence::Silent;
    }
    match (parse(cell, DecimalMark::Point), parse(cell, DecimalMark::Comma)) {
        (Some(_), Some(_)) => Evidence::Ambiguous,
        (Some(_), None) => Evidence::Only(DecimalMark::Point),
        (None, Some(_)) => Evidence::Only(DecimalMark::Comma),
        (None, None) => Evidence::Silent,
    }
}
