//! Tries formats on a column whose form does not say what it means.

use super::clock;
use super::formats::{self, Setting};
use super::written::{self, Token};
use crate::data::files::calendar::{Frequency, Period, Stamp};
use crate::data::files::number::is_number;
use crate::data::files::options::DateFormat;

/// The share of a calendar's steps that must lead to the next period for it to count as steady.
pub(super) const STEADY: f64 = 0.8;

/// A column as one format reads it.
pub(super) struct Reading {
    pub format: DateFormat,
    pub dates: Vec<Option<Period>>,
    pub steadiness: f64,
}

impl Reading {
    pub fn count(&self) -> usize {
        self.dates.iter().flatten().count()
    }
}

/// The formats that read the most cells, and more than half; of those that agree, the first.
pub(super) fn readings(setting: Setting, cells: &[&str]) -> Vec<Reading> {
    let mut formats: Vec<DateFormat> = Vec::new();
    for place in [0, cells.len() / 3, cells.len() / 2] {
        for format in cells.get(place).map(|cell| formats_of(cell)).unwrap_or_default() {
            if !formats.contains(&format) {
                formats.push(format);
            }
        }
    }
    let mut all: Vec<Reading> = Vec::new();
    for format in formats {
        let dates = setting.read(cells, &format);
        if all.iter().all(|other| other.dates != dates) {
            let proves_nothing = format == DateFormat::DecimalYear && !are_on_a_grid(cells, &dates);
            let steadiness = if proves_nothing { 0.0 } else { steadiness(&dates) };
            all.push(Reading { format, dates, steadiness });
        }
    }
    let most = all.iter().map(Reading::count).max().unwrap_or(0);
    all.retain(|reading| reading.count() == most && 2 * most > cells.len());
    all
}

/// Whether decimal years all lie at one place in their years, quarters or months. Any numbers
/// that rise near 2000, such as the moving average of an index, would pass for some periods.
fn are_on_a_grid(cells: &[&str], dates: &[Option<Period>]) -> bool {
    // Months are written with as few as two decimals.
    let (in_year, slack) = match dates.iter().flatten().next().map(|date| date.length) {
        Some(Frequency::Annual) => (1.0, 0.001),
        Some(Frequency::Quarterly) => (4.0, 0.05),
        Some(Frequency::Monthly) => (12.0, 0.125),
        _ => return false,
    };
    let years: Vec<f64> = cells.iter().filter_map(|cell| formats::decimal(cell)).collect();
    let mut periods = years.iter().map(|year| (year - years[0]) * in_year);
    periods.all(|count| (count - count.round()).abs() < slack)
}

/// The position of the reading that is beyond doubt. A count of days never is: programs differ on
/// the day that they count from.
pub(super) fn convincing(readings: &[Reading]) -> Option<usize> {
    let best = (0..readings.len())
        .max_by(|&a, &b| readings[a].steadiness.total_cmp(&readings[b].steadiness))?;
    let own = &readings[best];
    let name = own.format.name();
    if readings.len() == 1 && name.contains("%d") && name.contains(['/', '-', '.', ' ', 'b']) {
        return Some(best);
    }
    // Months that are read as days give a few days of one month, year after year.
    let mut months = own.dates.iter().flatten().map(|period| period.start.date.month());
    let in_one_month = months.next().is_some_and(|first| months.all(|month| month == first));
    let rivals = readings.iter().filter(|other| other.steadiness >= own.steadiness).count();
    let clear = readings.len() == 1 || rivals == 1 && !in_one_month;
    (clear && own.steadiness >= STEADY && own.format != DateFormat::Serial).then_some(best)
}

/// The share of the steps between rows that lead, in the column's direction, to the next period:
/// for days, to the next working day or week. Fewer than three dates have none.
pub(super) fn steadiness(dates: &[Option<Period>]) -> f64 {
    let Some(written) = dates.iter().flatten().map(|period| period.length).max() else {
        return 0.0;
    };
    let mut stamps: Vec<Stamp> = dates.iter().flatten().map(|period| period.start).collect();
    stamps.dedup();
    let mut sorted = stamps.clone();
    sorted.sort_by_key(|stamp| stamp.date);
    let frequency = if written == Frequency::Daily { Frequency::of(&sorted) } else { written };
    let share = |sign: i64, next: std::ops::RangeInclusive<i64>| {
        let steps = frequency.steps(&stamps).zip(Frequency::Intraday.steps(&stamps));
        let even = steps.filter(|&(step, time)| sign * time > 0 && next.contains(&(sign * step)));
        even.count() as f64 / (stamps.len() - 1) as f64
    };
    let best = |sign: i64| match frequency {
        Frequency::Daily => share(sign, 0..=4).max(share(sign, 7..=7)),
        _ => share(sign, 1..=1),
    };
    if stamps.len() < 3 { 0.0 } else { best(1).max(best(-1)) }
}

/// The formats that one cell may be in.
fn formats_of(cell: &str) -> Vec<DateFormat> {
    use Token::{Digits, Marker, Month};
    let text = written::without_zero_fraction(clock::split(cell).0);
    let tokens = written::tokens(text).unwrap_or_default();
    let shape: Vec<Token> = tokens.iter().map(|own| own.0).collect();
    // Each token's field in turn, or `=` for a token that stands for itself.
    let (orders, named): (&[&str], Option<DateFormat>) = match shape[..] {
        [Digits(_, 5)] => (&["%Y%q"], Some(DateFormat::Serial)),
        [Digits(_, 5), Digits(..)] if is_number(text) => (&[], Some(DateFormat::Serial)),
        [Digits(_, 6)] => (&["%G%V", "%y%m%d", "%d%m%y", "%m%d%y"], None),
        [Digits(_, 7)] => (&["%Y%j"], None),
        [Digits(_, 8)] => (&["%d%m%Y", "%m%d%Y"], None),
        [Digits(_, 10)] => (&["%Y%m%d%H"], Some(DateFormat::Unix)),
        [Digits(_, 12)] => (&["%Y%m%d%H%M"], Some(DateFormat::Unix)),
        [Digits(_, 14)] => (&["%Y%m%d%H%M%S"], None),
        [Digits(_, 9 | 13 | 16 | 19)] | [Digits(_, 10), Digits(..)] => {
            (&[], Some(DateFormat::Unix))
        }
        [Digits(_, 4)] => (&[], Some(DateFormat::DecimalYear)),
        [Digits(_, 4), Digits(..)] => {
            (&["%Y %q", "%Y %m", "%G %V"], is_number(text).then_some(DateFormat::DecimalYear))
        }
        [Digits(_, 1..=2), Digits(_, 4)] if !is_number(text) || text.starts_with('0') => {
            (&["%q %Y", "%m %Y"], None)
        }
        [Digits(_, 1..=2), Digits(_, 1..=2), Digits(_, 1..=2)] if !text.contains(':') => {
            (&["%d %m %y", "%m %d %y", "%y %m %d"], None)
        }
        [Digits(_, 1..=2), Month(_), Digits(_, 1..=2)] => (&["%d %b %y", "%y %b %d"], None),
        [Month(_), Digits(_, 1..=2), Digits(_, 2)] => (&["%b %d %y"], None),
        [Month(_), Digits(_, 2)] => (&["%b %y"], None),
        [Digits(_, 1..=2), Month(_)] => (&["%y %b"], None),
        [Marker(Frequency::Quarterly), Digits(_, 1), Digits(_, 2)] => (&["= %q %y"], None),
        [Digits(_, 1), Marker(Frequency::Quarterly), Digits(_, 2)] => (&["%q = %y"], None),
        [Digits(_, 2), Marker(Frequency::Quarterly), Digits(_, 1)] => (&["%y = %q"], None),
        _ => (&[], None),
    };
    let pattern = |order: &&str| {
        let fields = order.split(' ').zip(&tokens);
        let parts =
            fields.flat_map(|(field, own)| [if field == "=" { own.1 } else { field }, own.2]);
        DateFormat::Pattern(parts.collect())
    };
    orders.iter().map(pattern).chain(named).collect()
}
