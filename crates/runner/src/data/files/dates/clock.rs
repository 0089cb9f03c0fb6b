//! Times of day as they are written.

use crate::data::files::calendar::{HOUR, MINUTE, Period, SECOND};

/// A cell's text before its time of day, and that time's text, which may be empty.
pub(super) fn split(text: &str) -> (&str, &str) {
    let is_time = |time: &str| {
        let clock = time.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        // Only an offset such as `+0100` may stand apart, not the number of another field.
        let is_offset =
            |word: &str| word.starts_with(['+', '-']) && word.len() >= 5 && !word.contains('.');
        clock.starts_with(|c: char| c.is_ascii_digit())
            && clock.split_ascii_whitespace().skip(1).all(is_offset)
            && clock.bytes().all(|byte| byte.is_ascii_digit() || b":.+- ".contains(&byte))
    };
    let Some(colon) = text.find(':') else { return (text, "") };
    match text[..colon].rfind([' ', 'T']) {
        Some(gap) if colon - gap <= 3 && is_time(&text[gap + 1..]) => {
            (text[..gap].trim_end(), &text[gap + 1..])
        }
        _ => (text, ""),
    }
}

/// The microseconds since midnight in `9:30`, `09:30:15.5 PM` or `09:30+01:00`, and the offset from UTC.
pub(super) fn read(text: &str) -> Option<(i64, Option<i64>)> {
    let end = text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.');
    let (clock, rest) = text.split_at(end.unwrap_or(text.len()));
    let mut fields = clock.splitn(3, ':');
    // The day on which clocks go back has 25 hours.
    let mut hours = fields.next()?.parse::<u8>().ok().filter(|&hours| hours <= 25)?;
    let minutes = fields.next()?.parse::<u8>().ok().filter(|&minutes| minutes < 60)?;
    let seconds = fields.next().map_or(Some(0.0), |seconds| seconds.parse::<f64>().ok());
    let seconds = seconds.filter(|&seconds| seconds < 61.0)?;
    let rest = rest.trim().to_ascii_uppercase();
    let offset = match rest.as_str() {
        "AM" | "PM" => {
            hours = hours % 12 + if rest == "PM" { 12 } else { 0 };
            None
        }
        "Z" | "UTC" => Some(0),
        zone if zone.starts_with(['+', '-']) => {
            let digits: String =
                zone.chars().filter(char::is_ascii_digit).chain(['0'; 2]).collect();
            let field = |range| digits.get(range).and_then(|field: &str| field.parse::<i64>().ok());
            let size = field(0..2)? * HOUR + field(2..4)? * MINUTE;
            Some(if zone.starts_with('-') { -size } else { size })
        }
        _ => None,
    };
    let time = i64::from(hours) * HOUR + i64::from(minutes) * MINUTE;
    Some((time + (seconds * SECOND as f64) as i64, offset))
}

/// `period` at the time of day in `text`, if that is one.
pub(super) fn at(mut period: Period, text: &str) -> Period {
    (period.start.time, period.start.offset) = read(text).unwrap_or((0, None));
    period
}
