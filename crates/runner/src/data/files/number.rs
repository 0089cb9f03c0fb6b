//! Numbers as they are written, and the words for a missing one.

use super::options::DecimalMark;
use super::signs::Signs;

/// Whether a cell says, in any publisher's way, that there is no value.
pub(super) fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 17] = [
        "", ":", ".", "..", "...", "-", "--", "\u{2013}", "\u{2014}", "na", "n/a", "n.a.", "#n/a",
        "nan", "nd", "null", "none",
    ];
    // Eurostat flags its colon as it does a number.
    let cell = if cell.starts_with(": ") { Signs::of(cell).digits } else { cell };
    cell.len() <= 4 && WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether a cell is a number under either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    parse(cell, DecimalMark::Point).or_else(|| parse(cell, DecimalMark::Comma)).is_some()
}

/// Whether a cell is a number once its signs and flags are set aside.
pub(super) fn is_amount(cell: &str) -> bool {
    is_number(Signs::of(cell).digits)
}

/// A whole number, which may have gone through a column of floats.
pub(super) fn whole(cell: &str) -> Option<i64> {
    let number = || cell.parse::<f64>().ok().filter(|x| x.fract() == 0.0 && x.abs() < 9e18);
    cell.parse().ok().or_else(|| number().map(|number| number as i64))
}

/// Whether there are at least four numbers, each `step` more than the one before.
pub(super) fn counts_by(step: i64, numbers: impl Iterator<Item = Option<i64>> + Clone) -> bool {
    let follows = |pair: (Option<i64>, Option<i64>)| {
        pair.0.is_some() && pair.0.and_then(|own| own.checked_add(step)) == pair.1
    };
    numbers.clone().nth(3).is_some() && numbers.clone().zip(numbers.skip(1)).all(follows)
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
    // The usual cell, whose point cannot be between thousands, needs no parsing.
    // A very long one might not be finite.
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|own| own.is_ascii_digit());
    if let Some((whole, fraction)) = cell.strip_prefix('-').unwrap_or(cell).split_once('.')
        && (whole.len() < 100 && fraction.len() != 3 && is_digits(whole) && is_digits(fraction))
    {
        return Evidence::Only(DecimalMark::Point);
    }
    parsed_evidence(cell)
}

fn parsed_evidence(cell: &str) -> Evidence {
    let cell = Signs::of(cell).digits;
    match (parse(cell, DecimalMark::Point), parse(cell, DecimalMark::Comma)) {
        (Some(_), Some(_)) => Evidence::Ambiguous,
        (Some(_), None) => Evidence::Only(DecimalMark::Point),
        (None, Some(_)) => Evidence::Only(DecimalMark::Comma),
        (None, None) => Evidence::Silent,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::files::tests::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn the_usual_cell_says_what_its_parsing_would(
            cell in "-?([0-9]{0,5}|[0-9]{95,105}|[0-9]{305,315})\\.[0-9]{0,5}[.,e%]?"
        ) {
            prop_assert_eq!(evidence(&cell), parsed_evidence(&cell));
        }
    }
}
