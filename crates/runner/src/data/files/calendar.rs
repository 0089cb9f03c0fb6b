//! Dates with their times, frequencies, and the periods into which those cut the calendar.

use jiff::{Span, civil::Date};
use std::cmp::Ordering;
use std::fmt;

/// A second, in microseconds.
pub(super) const SECOND: i64 = 1_000_000;
pub(super) const MINUTE: i64 = 60 * SECOND;
pub(super) const HOUR: i64 = 60 * MINUTE;
pub(super) const DAY: i64 = 24 * HOUR;
const EPOCH: Date = Date::constant(1970, 1, 1);

/// A day and a time on it, as a file writes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// The day.
    pub date: Date,
    /// Microseconds since midnight.
    pub(super) time: i64,
    /// Microseconds ahead of UTC, if the file says.
    pub(super) offset: Option<i64>,
}

impl From<Date> for Stamp {
    fn from(date: Date) -> Self {
        Self { date, time: 0, offset: None }
    }
}

impl Stamp {
    /// The stamp so many microseconds after the start of 1970.
    pub(super) fn at(clock: i64) -> Option<Self> {
        let date = EPOCH.checked_add(Span::new().try_days(clock.div_euclid(DAY)).ok()?).ok()?;
        Some(Self { date, time: clock.rem_euclid(DAY), offset: None })
    }

    /// Days since the start of 1970.
    pub(super) fn day(self) -> i64 {
        // Years that start in March end with the leap day. They are counted from the year -10,000.
        let months = (i64::from(self.date.year()) + 10_000) * 12 + i64::from(self.date.month()) - 3;
        let (year, month) = (months / 12, months % 12);
        let before = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5;
        before + i64::from(self.date.day()) - 4_371_894
    }

    /// Microseconds since the start of 1970, by the clock that the file uses.
    pub(super) fn clock(self) -> i64 {
        self.day() * DAY + self.time
    }

    /// The same in UTC, if the offset is known.
    pub(super) fn instant(self) -> i64 {
        self.clock() - self.offset.unwrap_or(0)
    }

    /// The year with its fraction, as curves place a row: to four decimals, or to nine, which tell
    /// seconds apart, among rows `within_days`.
    pub fn decimal_year(self, within_days: bool) -> f64 {
        let days = f64::from(self.date.day_of_year() - 1) + self.time as f64 / DAY as f64;
        let year = f64::from(self.date.year()) + days / f64::from(self.date.days_in_year());
        let scale = if within_days { 1e9 } else { 1e4 };
        (year * scale).round() / scale
    }
}

impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [hour, minute, second] = [HOUR, MINUTE, SECOND].map(|unit| self.time / unit % 60);
        write!(f, "{} {hour:02}:{minute:02}:{second:02}", self.date)?;
        if self.time % SECOND != 0 {
            f.write_str(format!(".{:06}", self.time % SECOND).trim_end_matches('0'))?;
        }
        self.offset.map_or(Ok(()), |offset| {
            let (sign, minutes) = (if offset < 0 { '-' } else { '+' }, offset.abs() / MINUTE);
            write!(f, "{sign}{:02}:{:02}", minutes / 60, minutes % 60)
        })
    }
}

/// How often a series is observed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Frequency {
    /// At given times of day.
    Intraday,
    /// On given days: every day, every Friday or irregularly.
    Daily,
    /// Once in each ISO week, on whichever day.
    Weekly,
    /// Once a month.
    Monthly,
    /// Once a quarter.
    Quarterly,
    /// Once a year.
    Annual,
}

impl Frequency {
    pub(super) const ALL: [Self; 6] =
        [Self::Intraday, Self::Daily, Self::Weekly, Self::Monthly, Self::Quarterly, Self::Annual];

    /// The word for it in an experiment file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Intraday => "intraday",
            Self::Daily => "daily",
            Self::Weekly => "weekly",
            Self::Monthly => "monthly",
            Self::Quarterly => "quarterly",
            Self::Annual => "annual",
        }
    }

    /// Whether every period is expected to have a row, as months are and days are not.
    pub fn has_every_period(self) -> bool {
        self > Self::Daily
    }

    /// A number for the period that holds `stamp`. Successive periods differ by 1.
    pub(super) fn period(self, stamp: Stamp) -> i64 {
        let month = i64::from(stamp.date.year()) * 12 + i64::from(stamp.date.month()) - 1;
        match self {
            Self::Intraday => stamp.instant(),
            Self::Daily => stamp.day(),
            // 1970 began on a Thursday.
            Self::Weekly => (stamp.day() + 3).div_euclid(7),
            Self::Monthly => month,
            Self::Quarterly => month.div_euclid(3),
            Self::Annual => month.div_euclid(12),
        }
    }

    /// The start of a period.
    pub(super) fn start(self, period: i64) -> Option<Stamp> {
        let month = match self {
            Self::Intraday => return Stamp::at(period),
            Self::Daily => return Stamp::at(period * DAY),
            Self::Weekly => return Stamp::at((period * 7 - 3) * DAY),
            Self::Monthly => period,
            Self::Quarterly => period * 3,
            Self::Annual => period * 12,
        };
        let year = i16::try_from(month.div_euclid(12)).ok()?;
        Date::new(year, month.rem_euclid(12) as i8 + 1, 1).ok().map(Stamp::from)
    }

    /// The period that holds `stamp`, as `2020-04-03 06:00:00`, `2020-04-03`, `2020-W14`, `2020-04`,
    /// `2020-Q2` or `2020`.
    pub fn label(self, stamp: Stamp) -> String {
        let date = stamp.date;
        match self {
            Self::Intraday => stamp.to_string(),
            Self::Daily => date.to_string(),
            Self::Weekly => {
                let week = date.iso_week_date();
                format!("{:04}-W{:02}", week.year(), week.week())
            }
            Self::Monthly => format!("{:04}-{:02}", date.year(), date.month()),
            Self::Quarterly => format!("{:04}-Q{}", date.year(), (date.month() + 2) / 3),
            Self::Annual => format!("{:04}", date.year()),
        }
    }

    /// The periods from each of `stamps` to the next.
    pub(super) fn steps(self, stamps: &[Stamp]) -> impl Iterator<Item = i64> + Clone {
        stamps.windows(2).map(move |pair| self.period(pair[1]) - self.period(pair[0]))
    }

    /// The coarsest of annual, quarterly and monthly at which the days of ascending `stamps` fall
    /// in different periods, most of them successive; or else daily. Fewer than three days show none.
    pub(super) fn of(stamps: &[Stamp]) -> Self {
        let turns = || stamps.windows(2).filter(|pair| pair[0].date != pair[1].date);
        let days = turns().count() + 1;
        let fits = |frequency: &Self| {
            let steps = || turns().flat_map(|pair| frequency.steps(pair));
            days >= 3
                && steps().all(|step| step > 0)
                && 2 * steps().filter(|&step| step == 1).count() >= days
        };
        [Self::Annual, Self::Quarterly, Self::Monthly].into_iter().find(fits).unwrap_or(Self::Daily)
    }
}

/// A time, day, week, month, quarter or year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    pub(super) start: Stamp,
    pub(super) length: Frequency,
}

impl Period {
    /// The period that starts on a day, if that exists and its year has four digits.
    pub(super) fn new(year: i32, month: i32, day: i32, length: Frequency) -> Option<Self> {
        let date = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
        Self::starting(date.ok()?.into(), length)
    }

    pub(super) fn starting(start: Stamp, length: Frequency) -> Option<Self> {
        (1000..=2999).contains(&start.date.year()).then_some(Self { start, length })
    }

    /// How the row dated `stamp` in a table of the given frequency lies to this period. The coarser
    /// of the two decides, so that any day of a month stands for the month in monthly data.
    pub fn locate(self, stamp: Stamp, frequency: Frequency) -> Ordering {
        match frequency.max(self.length) {
            Frequency::Intraday if stamp.offset.and(self.start.offset).is_none() => {
                stamp.clock().cmp(&self.start.clock())
            }
            coarser => coarser.period(stamp).cmp(&coarser.period(self.start)),
        }
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let length = if self.start.time == 0 { self.length } else { Frequency::Intraday };
        f.write_str(&length.label(self.start))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_are_counted_as_the_calendar_library_does() {
        let days = Date::constant(1599, 1, 1).series(Span::new().days(1)).take(200_000);
        for date in days.chain([Date::MIN, Date::MAX]) {
            assert_eq!(Stamp::from(date).day(), date.duration_since(EPOCH).as_hours() / 24);
        }
    }
}
