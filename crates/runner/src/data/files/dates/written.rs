//! Dates whose form says what they mean.

use jiff::civil::{ISOWeekDate, Weekday};

use super::clock;
use crate::data::files::calendar::{Frequency, Period};
use crate::data::files::error::{DataError, quoted};

impl std::str::FromStr for Period {
    type Err = DataError;

    /// Reads a date whose meaning is not in doubt, such as `2011-01-31 06:00`, `1990-01` or `1985Q1`.
    fn from_str(text: &str) -> Result<Self, DataError> {
        let text = text.trim();
        match scan(text) {
            Some(Written::Certain(period)) if clock::split(text).1.is_empty() => Ok(period),
            Some(Written::Certain(period)) => Ok(Self { length: Frequency::Intraday, ..period }),
            _ => Err(DataError::new(format!("{} is not a date with its year first", quoted(text)))
                .mend("write it like 2011-01-31, 2011-01, 2011-Q1 or 2011")),
        }
    }
}

/// A date's text, read as far as it can be without the rest of its column.
#[derive(Clone, Copy)]
pub(super) enum Written {
    Certain(Period),
    /// Day and month stand before the year: the date if the day is first, and if the month is.
    YearLast(Option<Period>, Option<Period>),
}

impl Written {
    pub fn resolve(self, day_first: bool) -> Option<Period> {
        match self {
            Self::Certain(period) => Some(period),
            Self::YearLast(period, _) if day_first => period,
            Self::YearLast(_, period) => period,
        }
    }
}

/// Whether a cell is a date. `2020`, `202004` and `20200403` are, though they are numbers too.
pub(in crate::data::files) fn is_date(cell: &str) -> bool {
    scan(cell).is_some()
}

/// Whether a cell is like `13/04/20` or `13-Apr-20`: surely a date, though not one to read alone.
pub(super) fn has_short_year(cell: &str) -> bool {
    use Token::{Digits, Month};
    let date = clock::split(cell).0;
    matches!(
        shape(date).as_deref(),
        Some([Digits(_, 1..=2), Digits(_, 1..=2) | Month(_), Digits(_, 2)])
    ) && !date.contains([',', ' ', ':'])
}

/// Whether text that is no number is a short date, or a year and a little else, such as `2020H1`
/// or `janv. 2020`.
pub(in crate::data::files) fn resembles_date(cell: &str) -> bool {
    let date = clock::split(cell).0;
    let is_year = |run: &str| run.len() == 4 && ("1800".."2100").contains(&run);
    let dotted = date.contains(['.', ',']) && date.matches(['.', ',']).count() < 2;
    let with_year = date.len() <= 24
        && date.split(|c: char| !c.is_ascii_digit()).any(is_year)
        && (!dotted || date.contains(char::is_alphabetic));
    with_year || is_short_date(cell)
}

/// Whether a cell is only the name of a month, or only a time of day.
pub(in crate::data::files) fn is_month_or_time(cell: &str) -> bool {
    matches!(shape(cell).as_deref(), Some([Token::Month(_)]))
        || cell.contains(':') && clock::read(cell).is_some()
}

/// Whether a cell is made like `13/04/20`, `Dec-16` or `2Q20`.
pub(in crate::data::files) fn is_short_date(cell: &str) -> bool {
    use Token::{Digits, Marker, Month};
    let named = matches!(
        shape(clock::split(cell).0).as_deref(),
        Some(
            [Month(_), Digits(_, 2)]
                | [Digits(_, 1..=2), Month(_)]
                | [Digits(_, 1..=2), Month(_) | Marker(Frequency::Quarterly), Digits(_, 1..=2)]
                | [Month(_) | Marker(Frequency::Quarterly), Digits(_, 1..=2), Digits(_, 2)]
        )
    );
    named || has_short_year(cell)
}

#[derive(Clone, Copy)]
pub(super) enum Token {
    /// A value and its number of digits.
    Digits(i64, usize),
    Month(i32),
    /// `Q`, `M` or `W`, beside the number of a quarter, a month or a week.
    Marker(Frequency),
}

/// The first few tokens of a date, each with its text and the separator that follows.
pub(super) fn tokens(text: &str) -> Option<Vec<(Token, &str, &str)>> {
    const MONTHS: &str =
        "january february march april may june july august september october november december";
    const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
    let mut found = Vec::with_capacity(3);
    let mut rest = text;
    while !rest.is_empty() && found.len() < 4 {
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        let letters = rest.bytes().take_while(u8::is_ascii_alphabetic).count();
        let (own, after) = rest.split_at(digits + letters);
        rest = after.trim_start_matches(['-', '/', '.', ':', ' ', ',', '年', '月', '日']);
        let token = if digits > 0 {
            Token::Digits(own.parse().ok()?, digits)
        } else {
            let word = own.to_ascii_lowercase();
            let among = |names: &str| names.split(' ').position(|name| name.starts_with(&word));
            match word.as_str() {
                "q" | "qtr" => Token::Marker(Frequency::Quarterly),
                "m" => Token::Marker(Frequency::Monthly),
                "w" => Token::Marker(Frequency::Weekly),
                "st" | "nd" | "rd" | "th" if !found.is_empty() => continue,
                _ if word.len() < 3 => return None,
                _ if among(WEEKDAYS).is_some() => continue,
                _ => Token::Month(among(MONTHS)? as i32 + 1),
            }
        };
        found.push((token, own, &after[..after.len() - rest.len()]));
    }
    Some(found)
}

pub(super) fn shape(text: &str) -> Option<Vec<Token>> {
    Some(tokens(text)?.into_iter().map(|own| own.0).collect())
}

/// An ISO week, or a day of it from 1 for Monday.
pub(super) fn week(year: i64, week: i64, day: Option<i64>) -> Option<Period> {
    let weekday = Weekday::from_monday_one_offset(day.unwrap_or(1).try_into().ok()?).ok()?;
    let date = ISOWeekDate::new(year.try_into().ok()?, week.try_into().ok()?, weekday).ok()?.date();
    Period::starting(date.into(), if day.is_some() { Frequency::Daily } else { Frequency::Weekly })
}

/// A whole number that went through a column of floats, without the fraction that it got there.
pub(super) fn without_zero_fraction(text: &str) -> &str {
    text.strip_suffix(".0").filter(|whole| whole.parse::<u64>().is_ok()).unwrap_or(text)
}

/// What [`scan`] makes of the commonest form, `2020-04-03`, found without taking it apart.
pub(super) fn iso_day(text: &str) -> Option<Period> {
    let [year @ .., b'-', m, n, b'-', d, e] = *<&[u8; 10]>::try_from(text.as_bytes()).ok()? else {
        return None;
    };
    let number = |digits: &[u8]| {
        let more = |sum, &digit: &u8| Some(10 * sum + char::from(digit).to_digit(10)? as i32);
        digits.iter().try_fold(0, more)
    };
    Period::new(number(&year)?, number(&[m, n])?, number(&[d, e])?, Frequency::Daily)
}

pub(super) fn scan(text: &str) -> Option<Written> {
    use Frequency::{Annual, Daily, Monthly, Quarterly, Weekly};
    use Token::{Digits, Marker, Month};
    if text.len() > 48 {
        return None;
    }
    let (text, time) = clock::split(text);
    let text = without_zero_fraction(text);
    let period = |year: i64, month: i64, day: i64, length| {
        Some(clock::at(Period::new(year as i32, month as i32, day as i32, length)?, time))
    };
    let certain = match shape(text)?[..] {
        [Digits(n, 8)] => period(n / 10_000, n / 100 % 100, n % 100, Daily),
        [Digits(n, 6)] => period(n / 100, n % 100, 1, Monthly),
        [Digits(year, 4)] => period(year, 1, 1, Annual),
        [Digits(year, 4), Digits(month, 1..=2), Digits(day, 1..=2)] => {
            period(year, month, day, Daily)
        }
        [Digits(a, 1..=2), Digits(b, 1..=2), Digits(year, 4)] => {
            let (day_first, month_first) = (period(year, b, a, Daily), period(year, a, b, Daily));
            return day_first.or(month_first).and(Some(Written::YearLast(day_first, month_first)));
        }
        [Digits(day, 1..=2), Month(month), Digits(year, 4)]
        | [Month(month), Digits(day, 1..=2), Digits(year, 4)]
        | [Digits(year, 4), Month(month), Digits(day, 1..=2)] => {
            period(year, month.into(), day, Daily)
        }
        [Month(month), Digits(year, 4)] | [Digits(year, 4), Month(month)] => {
            period(year, month.into(), 1, Monthly)
        }
        [Digits(year, 4), Marker(Quarterly), Digits(quarter, 1..=2)]
        | [Digits(year, 4), Digits(quarter, 1), Marker(Quarterly)]
        | [Digits(quarter, 1), Marker(Quarterly), Digits(year, 4)]
        | [Marker(Quarterly), Digits(quarter, 1), Digits(year, 4)] => {
            period(year, 3 * quarter - 2, 1, Quarterly)
        }
        [Digits(year, 4), Marker(Monthly), Digits(month, 1..=2)] => period(year, month, 1, Monthly),
        [Digits(year, 4), Marker(Weekly), Digits(number, 1..=2)] => week(year, number, None),
        [Digits(year, 4), Marker(Weekly), Digits(number, 2), Digits(day, 1)] => {
            week(year, number, Some(day)).map(|period| clock::at(period, time))
        }
        // `1990.10` may be a decimal year and `1990:1` a quarter, so neither is taken for a month.
        [Digits(year, 4), Digits(month, 2)] | [Digits(month, 1..=2), Digits(year, 4)]
            if !text.contains(['.', ',', ' ']) =>
        {
            period(year, month, 1, Monthly)
        }
        _ => None,
    };
    certain.map(Written::Certain)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::files::tests::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn an_iso_day_is_read_as_any_other_date(text in "[0-3][0-9]{3}-[01][0-9]-[0-3][0-9a]") {
            let plain = scan(&text).and_then(|written| written.resolve(true));
            assert_eq!(iso_day(&text), plain);
        }
    }
}
