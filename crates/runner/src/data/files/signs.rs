//! What stands around a number: a currency, a percent sign, brackets for a minus, a statistical flag.

/// A cell taken apart. If `digits` is no number, the other parts mean nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Signs<'a> {
    pub digits: &'a str,
    /// Whether brackets, or a minus sign apart from the digits, make the number negative.
    pub negated: bool,
    pub brackets: bool,
    pub percent: bool,
    pub currency: Option<&'static str>,
    pub flag: Option<&'a str>,
}

/// One that ends in another comes before it.
const CURRENCIES: [&str; 24] = [
    "US$", "HK$", "NZ$", "R$", "A$", "C$", "S$", "$", "€", "£", "¥", "₹", "₩", "₽", "₺", "₪", "zł",
    "kr", "USD", "EUR", "GBP", "JPY", "CHF", "CNY",
];
const MINUS: [char; 2] = ['-', '\u{2212}'];

impl<'a> Signs<'a> {
    pub fn of(cell: &'a str) -> Self {
        let mut signs = Self { digits: cell, ..Self::default() };
        let is_digit = |c: char| c.is_ascii_digit();
        if cell.ends_with(is_digit) && cell.trim_start_matches('-').starts_with(is_digit) {
            return signs;
        }
        if let Some((rest, flag)) = without_flag(cell) {
            (signs.digits, signs.flag) = (rest.trim_end(), Some(flag));
        }
        while let Some(rest) = signs.peel() {
            signs.digits = rest.trim();
        }
        // Two minus signs are a slip, not a plus.
        if signs.negated && signs.digits.starts_with(['-', '\u{2212}', '+']) {
            signs.digits = cell;
        }
        signs
    }

    /// Takes off the outermost sign, if its kind has not been met yet.
    fn peel(&mut self) -> Option<&'a str> {
        let text = self.digits;
        if let Some(rest) = text.strip_suffix('%').filter(|_| !self.percent) {
            self.percent = true;
            return Some(rest);
        }
        for currency in CURRENCIES.into_iter().filter(|_| self.currency.is_none()) {
            if let Some(rest) = text.strip_prefix(currency).or(text.strip_suffix(currency)) {
                self.currency = Some(currency);
                return Some(rest);
            }
        }
        if self.negated {
            return None;
        }
        let inner = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let before_currency =
            |rest: &&str| CURRENCIES.iter().any(|own| rest.trim_start().starts_with(own));
        let after_digits =
            || text.strip_suffix(MINUS).filter(|rest| rest.ends_with(char::is_numeric));
        let rest =
            inner.or(text.strip_prefix(MINUS).filter(before_currency)).or_else(after_digits)?;
        (self.negated, self.brackets) = (true, inner.is_some());
        Some(rest)
    }
}

/// Splits off the mark of a provisional, revised or estimated value: `1.5*`, `1.5p`, `1.5 (R)`, or
/// Eurostat's letters as in `1.5 ep`. Letters that may be a scale, as in `1.5k` or `1.5 M`, are none.
fn without_flag(cell: &str) -> Option<(&str, &str)> {
    let is_made_of = |flag: &str, letters: &str| {
        (1..=3).contains(&flag.len()) && flag.chars().all(|c| letters.contains(c))
    };
    let starred = cell.trim_end_matches(['*', '†', '‡']);
    let bracketed = || {
        let (rest, flag) = cell.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
        is_made_of(&flag.to_ascii_lowercase(), "cefpr").then_some(rest)
    };
    let spaced = || {
        let (rest, flag) = cell.rsplit_once(' ')?;
        (is_made_of(flag, "bcdefnprsuz") || is_made_of(flag, "EPR")).then_some(rest)
    };
    let rest = (Some(starred).filter(|rest| rest.len() < cell.len()))
        .or_else(bracketed)
        .or_else(spaced)
        .or_else(|| {
            cell.strip_suffix(['p', 'r']).filter(|rest| rest.ends_with(char::is_numeric))
        })?;
    Some((rest, cell[rest.len()..].trim_start()))
}
