//! Dates as they are written.

use jiff::{Span, civil::Date};

use super::error::{DataError, quoted};
use super::{DateFormat, Frequency, Period, TimeOfDay};

/// A date's text, read as far as it can be without the rest of its column.
#[derive(Clone, Copy)]
enum Written {
    Certain(Period),
    /// Day and month in either order, then the year.
    YearLast(i8, i8, i16),
}

impl Written {
    fn resolve(self, day_first: bool) -> Option<Period> {
        match self {
            Self::Certain(period) => Some(period),
            Self::YearLast(d, m, year) if day_first => period(year, m, d, Frequency::Daily),
            Self::YearLast(m, d, year) => period(year, m, d, Frequency::Daily),
        }
    }
}

impl std::str::FromStr for Period {
    type Err = DataError;

    /// Reads a date whose meaning is not in doubt, such as `2011-01-31`, `1990-01` or `1985Q1`.
    fn from_str(text: &str) -> Result<Self, DataError> {
        match scan(text.trim()) {
            Some(Written::Certain(period)) => Ok(period),
            _ => Err(DataError::new(format!("{} is not a date with its year first", quoted(text)))
                .mend("write it like 2011-01-31, 2011-01, 2011-Q1 or 2011")),
        }
    }
}

/// Whether a cell is a date. `2020`, `202004` and `20200403` are, though they are numbers too.
pub(super) fn is_date(cell: &str) -> bool {
    scan(cell).is_some_and(|date| date.resolve(true).or(date.resolve(false)).is_some())
}

/// Whether a cell is a date in the given format, or in one that needs no option.
pub(super) fn is_date_in(cell: &str, format: Option<&DateFormat>) -> bool {
    match format {
        Some(DateFormat::Serial) => serial(cell).is_some(),
        Some(DateFormat::Pattern(pattern)) => patterned(cell, pattern).is_some(),
        _ => is_date(cell),
    }
}

/// Whether a cell is like `13/04/20` or `13-Apr-20`: surely a date, though not one to read unaided.
pub(super) fn has_short_year(cell: &str) -> bool {
    use Token::{Digits, Month};
    let shape = tokens(without_time(cell));
    matches!(shape.as_deref(), Some([Digits(_, 1..=2), Digits(_, 1..=2) | Month(_), Digits(_, 2)]))
        && !cell.contains([',', ' ', ':'])
}

/// The minutes from midnight to the time of day in a cell, and its offset from UTC if it has one.
fn clock(cell: &str) -> Option<(i32, Option<i32>)> {
    let time = cell[without_time(cell).len()..].trim_start_matches([' ', 'T']);
    let (hours, rest) = time.split_once(':')?;
    let minutes = |hours: &str, minutes: &str| {
        Some(i32::from(hours.parse::<u8>().ok()?) * 60 + i32::from(minutes.parse::<u8>().ok()?))
    };
    let offset = match rest.find(['+', '-']).map(|at| rest.split_at(at + 1)) {
        Some((before, zone)) => {
            let zone = zone.replace(':', "") + "00";
            let size = minutes(zone.get(..2)?, zone.get(2..4)?)?;
            Some(if before.ends_with('-') { -size } else { size })
        }
        None => (rest.ends_with('Z') || rest.ends_with("UTC")).then_some(0),
    };
    let afternoon = rest.to_ascii_lowercase().ends_with("pm") && hours != "12";
    Some((minutes(hours, rest.get(..2)?)? + if afternoon { 720 } else { 0 }, offset))
}

/// Moves each date as its time of day and the option say.
///
/// A midnight that was converted to a zone further west falls on the evening before. Taken as
/// written, it would put each value a day early, where a forecast could see it.
pub(super) fn apply_times(
    cells: &[(u32, &str)],
    periods: &mut [Period],
    option: Option<TimeOfDay>,
) -> Result<(), DataError> {
    for (&(line, cell), period) in cells.iter().zip(periods) {
        let Some((time, offset)) = clock(cell).filter(|&(time, _)| time >= 720) else { continue };
        let is_midnight =
            |offset: i32| time - offset == 1440 || offset == 0 && [1320, 1380].contains(&time);
        match option {
            Some(TimeOfDay::Round) => {
                period.start = period.start.tomorrow().unwrap_or(period.start)
            }
            None if offset.is_some_and(is_midnight) => {
                return Err(DataError::new(format!(
                    "{} may be the next day's midnight in another time zone",
                    quoted(cell)
                ))
                .at_line(line)
                .mend(
                    "set `time_of_day` to \"round\" if it is, or to \"ignore\" if the day is right",
                ));
            }
            _ => {}
        }
    }
    Ok(())
}

/// Reads a column of dates, each given with its line.
pub(super) fn read_column(
    cells: &[(u32, &str)],
    format: Option<&DateFormat>,
) -> Result<Vec<Period>, DataError> {
    let scanned = cells.iter().map(|&(line, cell)| {
        let date = match format {
            Some(DateFormat::Serial) => serial(cell).map(Written::Certain),
            Some(DateFormat::Pattern(pattern)) => patterned(cell, pattern).map(Written::Certain),
            _ => scan(cell).filter(|date| date.resolve(true).or(date.resolve(false)).is_some()),
        };
        date.ok_or_else(|| not_a_date(cell).at_line(line))
    });
    let written: Vec<Written> = scanned.collect::<Result<_, _>>()?;
    let read = |day_first: bool| -> Result<Vec<Period>, usize> {
        written.iter().enumerate().map(|(row, date)| date.resolve(day_first).ok_or(row)).collect()
    };
    let refuse = |row: usize, problem: String| {
        DataError::new(format!("{} {problem}", quoted(cells[row].1))).at_line(cells[row].0)
    };
    if let Some(order @ (DateFormat::DayFirst | DateFormat::MonthFirst)) = format {
        return read(*order == DateFormat::DayFirst).map_err(|row| {
            refuse(row, "has its day and month in the other order".into())
                .mend("correct it or `date_format`")
        });
    }
    match (read(true), read(false)) {
        (Ok(dates), Err(_)) | (Err(_), Ok(dates)) => Ok(dates),
        (Err(one), Err(other)) => {
            let (earlier, later) = (one.min(other), one.max(other));
            let (line, cell) = cells[earlier];
            let problem =
                format!("and {} on line {line} order day and month differently", quoted(cell));
            Err(refuse(later, problem).mend("write all dates one way"))
        }
        (Ok(day_first), Ok(month_first)) => {
            let Some(row) = day_first.iter().zip(&month_first).position(|(a, b)| a != b) else {
                return Ok(day_first);
            };
            match (is_regular(&day_first), is_regular(&month_first)) {
                (true, false) => Ok(day_first),
                (false, true) => Ok(month_first),
                _ => Err(refuse(row, format!("may be {} or {}", day_first[row], month_first[row]))
                    .mend("set `date_format` to \"day-first\" or \"month-first\"")),
            }
        }
    }
}

/// Whether dates are monthly or quarterly across the turn of a year. Read the other way round,
/// they would be a few days of January in each year.
fn is_regular(periods: &[Period]) -> bool {
    let mut dates: Vec<Date> = periods.iter().map(|period| period.start).collect();
    dates.sort_unstable();
    matches!(Frequency::of(&dates), Frequency::Monthly | Frequency::Quarterly)
        && dates[0].year() != dates[dates.len() - 1].year()
}

fn not_a_date(cell: &str) -> DataError {
    let shape = tokens(cell).map(|tokens| tokens.len());
    let (problem, mend) = if cell.is_empty() {
        (
            "the row has no date".to_owned(),
            "give it one, or set `last_line` if the data end above it",
        )
    } else if cell.find('.').unwrap_or(cell.len()) == 5 && serial(cell).is_some() {
        let problem = format!("{} is a number, not a date", quoted(cell));
        (problem, "set `date_format` to \"serial\" if it is a spreadsheet's count of days")
    } else if cell.contains(|c: char| c.is_ascii_digit()) && shape.is_some() {
        let problem =
            format!("{} is not a date in a known form with a four-digit year", quoted(cell));
        (problem, "correct it, or set `date_format` to a pattern like \"%d/%m/%y\"")
    } else {
        let problem = format!("{} is not a date", quoted(cell));
        (problem, "set `first_line` or `last_line` to leave the row out, or `date_column`")
    };
    DataError::new(problem).mend(mend)
}

fn period(year: i16, month: i8, day: i8, length: Frequency) -> Option<Period> {
    let start = Date::new(year, month, day).ok().filter(|_| (1000..=2999).contains(&year))?;
    Some(Period { start, length })
}

fn serial(cell: &str) -> Option<Period> {
    // Before day 61 spreadsheets count a 29 February 1900 that never was.
    let days = cell.parse::<f64>().ok().filter(|days| (61.0..400_000.0).contains(days))?;
    let start = Date::constant(1899, 12, 30).checked_add(Span::new().days(days as i64)).ok()?;
    Some(Period { start, length: Frequency::Daily })
}

fn patterned(cell: &str, pattern: &str) -> Option<Period> {
    let parts = jiff::fmt::strtime::parse(pattern, cell).ok()?;
    match (parts.to_date(), parts.month(), parts.day()) {
        (Ok(date), ..) => period(date.year(), date.month(), date.day(), Frequency::Daily),
        (_, Some(month), None) => period(parts.year()?, month, 1, Frequency::Monthly),
        (_, None, None) => period(parts.year()?, 1, 1, Frequency::Annual),
        _ => None,
    }
}

#[derive(Clone, Copy)]
enum Token {
    /// A value and its number of digits.
    Digits(i32, usize),
    Month(i8),
    /// `Q` or `M`, before the number of a quarter or a month.
    Marker(Frequency),
}

fn tokens(text: &str) -> Option<Vec<Token>> {
    const MONTHS: &str =
        "january february march april may june july august september october november december";
    let mut found = Vec::with_capacity(3);
    let mut rest = text;
    while !rest.is_empty() && found.len() < 4 {
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        let letters = rest.bytes().take_while(u8::is_ascii_alphabetic).count();
        let (token, after) = rest.split_at(digits + letters);
        found.push(if digits > 0 {
            Token::Digits(token.parse().ok()?, digits)
        } else {
            match token.to_ascii_lowercase().as_str() {
                "q" => Token::Marker(Frequency::Quarterly),
                "m" => Token::Marker(Frequency::Monthly),
                word if word.len() < 3 => return None,
                word => {
                    Token::Month(MONTHS.split(' ').position(|m| m.starts_with(word))? as i8 + 1)
                }
            }
        });
        rest = after.trim_start_matches(['-', '/', '.', ':', ' ', ',']);
    }
    Some(found)
}

/// The text before a time of day.
fn without_time(text: &str) -> &str {
    let is_time = |time: &str| {
        let clock = time.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        clock.starts_with(|c: char| c.is_ascii_digit())
            && clock.bytes().all(|byte| byte.is_ascii_digit() || b":.+- ".contains(&byte))
    };
    let Some(colon) = text.find(':') else { return text };
    match text[..colon].rfind([' ', 'T']) {
        Some(gap) if colon - gap <= 3 && is_time(&text[gap + 1..]) => text[..gap].trim_end(),
        _ => text,
    }
}

fn scan(text: &str) -> Option<Written> {
    use Frequency::{Annual, Daily, Monthly, Quarterly};
    use Token::{Digits, Marker, Month};
    if text.len() > 48 {
        return None;
    }
    let text = without_time(text);
    // A whole number that went through a column of floats.
    let text = text.strip_suffix(".0").filter(|t| t.parse::<u32>().is_ok()).unwrap_or(text);
    let (year, month, day, length) = match tokens(text)?[..] {
        [Digits(n, 8)] => (n / 10_000, n / 100 % 100, n % 100, Daily),
        [Digits(n, 6)] => (n / 100, n % 100, 1, Monthly),
        [Digits(year, 4)] => (year, 1, 1, Annual),
        [Digits(year, 4), Digits(month, 1..=2), Digits(day, 1..=2)] => (year, month, day, Daily),
        [Digits(a, 1..=2), Digits(b, 1..=2), Digits(year, 4)] => {
            return Some(Written::YearLast(a as i8, b as i8, year as i16));
        }
        [Digits(day, 1..=2), Month(month), Digits(year, 4)]
        | [Month(month), Digits(day, 1..=2), Digits(year, 4)]
        | [Digits(year, 4), Month(month), Digits(day, 1..=2)] => (year, month.into(), day, Daily),
        [Month(month), Digits(year, 4)] | [Digits(year, 4), Month(month)] => {
            (year, month.into(), 1, Monthly)
        }
        [Digits(year, 4), Marker(Quarterly), Digits(quarter, 1)]
        | [Marker(Quarterly), Digits(quarter, 1), Digits(year, 4)] => {
            (year, 3 * quarter - 2, 1, Quarterly)
        }
        [Digits(year, 4), Marker(Monthly), Digits(month, 1..=2)] => (year, month, 1, Monthly),
        // `1990.10` may be a decimal year and `1990:1` a quarter, so neither is taken for a month.
        [Digits(year, 4), Digits(month, 2)] | [Digits(month, 1..=2), Digits(year, 4)]
            if !text.contains(['.', ',', ' ']) =>
        {
            (year, month, 1, Monthly)
        }
        _ => return None,
    };
    period(year as i16, month as i8, day as i8, length).map(Written::Certain)
}
