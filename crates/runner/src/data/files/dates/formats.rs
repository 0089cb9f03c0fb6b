//! Dates in a format that is given.

use super::{century, clock, written};
use crate::data::files::calendar::{DAY, Frequency, HOUR, MINUTE, Period, SECOND, Stamp};
use crate::data::files::grid::Grid;
use crate::data::files::number::whole;
use crate::data::files::options::{DateFormat, ReadOptions};

/// What a file and its options say about all of its dates.
#[derive(Clone, Copy)]
pub(in crate::data::files) struct Setting<'a> {
    pub grid: &'a Grid,
    pub options: &'a ReadOptions,
}

impl Setting<'_> {
    /// Whether a cell is a date in the format of the options, or else in one that needs none.
    pub fn is_date(self, cell: &str) -> bool {
        match &self.options.date_format {
            None => written::is_date(cell),
            Some(format) => self.read(&[cell], format)[0].is_some(),
        }
    }

    /// Each cell as a date in `format`, if it is one. Some formats take their meaning from the
    /// whole column.
    pub(super) fn read(self, cells: &[&str], format: &DateFormat) -> Vec<Option<Period>> {
        let each = |read: &dyn Fn(&str) -> Option<Period>| cells.iter().map(|c| read(c)).collect();
        let mut dates: Vec<Option<Period>> = match format {
            DateFormat::DayFirst => each(&|cell| written::scan(cell)?.resolve(true)),
            DateFormat::MonthFirst => each(&|cell| written::scan(cell)?.resolve(false)),
            DateFormat::Serial => each(&|cell| serial(cell, self.grid.counts_from_1904)),
            DateFormat::Unix => unix(cells),
            DateFormat::DecimalYear => decimal_years(cells),
            DateFormat::Pattern(pattern) => each(&|cell| patterned(cell, pattern)),
        };
        if let DateFormat::Pattern(pattern) = format {
            if ["%Y.%m", "%Y,%m"].contains(&pattern.as_str()) {
                restore_octobers(cells, &mut dates);
            }
            if century::is_open(format) {
                century::settle(&mut dates, self.options.first_year);
            }
        }
        // A sheet's date cells are dates, whatever the format of the text or numbers among them.
        for (date, cell) in dates.iter_mut().zip(cells).filter(|_| self.grid.delimiter.is_none()) {
            if date.is_none() && cell.as_bytes().get(7) == Some(&b'-') {
                *date = written::scan(cell).and_then(|written| written.resolve(true));
            }
        }
        dates
    }
}

pub(super) fn decimal(cell: &str) -> Option<f64> {
    cell.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

/// The time of day in a spreadsheet's count of days. Sums of such fractions drift by some
/// milliseconds, which are taken off unless that would change the day.
pub(in crate::data::files) fn time_of_serial(days: f64) -> i64 {
    let time = (days.fract() * 86_400_000.0).round() as i64 * 1000;
    let second = (time + SECOND / 2) / SECOND * SECOND;
    if (time - second).abs() <= SECOND / 100 && second < DAY { second } else { time }
}

fn serial(cell: &str, from_1904: bool) -> Option<Period> {
    // Before day 61 the count from 1900 includes a 29 February that never was.
    let (least, at_1970) = if from_1904 { (0.0, 24_107) } else { (61.0, 25_569) };
    let days = decimal(cell).filter(|days| (least..400_000.0).contains(days))?;
    let start = Stamp::at((days as i64 - at_1970) * DAY + time_of_serial(days))?;
    Period::starting(start, Frequency::Daily)
}

/// The largest count tells the unit: read in a coarser one, it would lie after the year 5000.
fn unix(cells: &[&str]) -> Vec<Option<Period>> {
    let counts = || cells.iter().map(|cell| decimal(cell).filter(|count| count.abs() < 9e18));
    let largest = counts().flatten().fold(0.0, |largest: f64, count| largest.max(count.abs()));
    let nanoseconds: i128 = match largest {
        ..1e11 => 1_000_000_000,
        ..1e14 => 1_000_000,
        ..1e17 => 1000,
        _ => 1,
    };
    let read = |(cell, count): (&&str, Option<f64>)| {
        let exact = whole(cell).map(|count| i128::from(count) * nanoseconds / 1000);
        let clock =
            exact.or(count.map(|count| (count * nanoseconds as f64 / 1e3).round() as i128))?;
        let start = Stamp { offset: Some(0), ..Stamp::at(clock.try_into().ok()?)? };
        Period::starting(start, Frequency::Daily)
    };
    cells.iter().zip(counts()).map(read).collect()
}

/// The usual step tells years, quarters, months and days apart. A value may stand at the start of
/// its period or in the middle, and be rounded.
fn decimal_years(cells: &[&str]) -> Vec<Option<Period>> {
    let in_range = |year: &f64| (1000.0..3000.0).contains(year);
    let years: Vec<Option<f64>> = cells.iter().map(|cell| decimal(cell).filter(in_range)).collect();
    let steps = years.windows(2).filter_map(|pair| Some((pair[1]? - pair[0]?).abs()));
    let mut steps: Vec<f64> = steps.filter(|&step| step > 0.0).collect();
    steps.sort_by(f64::total_cmp);
    let step = steps.get(steps.len() / 2).copied().unwrap_or(1.0);
    let lengths =
        [(1.0, Frequency::Annual), (4.0, Frequency::Quarterly), (12.0, Frequency::Monthly)];
    let length = lengths.into_iter().find(|(in_year, _)| (step * in_year - 1.0).abs() < 0.1);
    let read = |year: f64| match length {
        Some((in_year, length)) => {
            Period::starting(length.start((year * in_year + 0.08) as i64)?, length)
        }
        None => {
            let first = Period::new(year as i32, 1, 1, Frequency::Daily)?.start;
            let day = (year.fract() * f64::from(first.date.days_in_year()) + 0.25) as i64;
            Period::starting(Frequency::Daily.start(first.day() + day)?, Frequency::Daily)
        }
    };
    years.into_iter().map(|year| read(year?)).collect()
}

/// As a number, `1871.10` loses its zero. `1871.1` is October where January is written `1871.01`,
/// and next to September or November.
fn restore_octobers(cells: &[&str], dates: &mut [Option<Period>]) {
    let decimals = |cell: &str| cell.rsplit_once(['.', ',']).map_or(0, |parts| parts.1.len());
    let padded = cells.iter().any(|cell| cell.contains(".0") || cell.contains(",0"));
    for row in 0..dates.len() {
        let Some(date) = dates[row].map(|period| period.start.date) else { continue };
        let beside = |other: usize| {
            let other = dates.get(other).copied().flatten().map(|period| period.start.date);
            other.is_some_and(|own| own.year() == date.year() && [9, 11].contains(&own.month()))
        };
        if date.month() == 1
            && decimals(cells[row]) == 1
            && (padded || beside(row + 1) || beside(row.wrapping_sub(1)))
        {
            dates[row] = Period::new(date.year().into(), 10, 1, Frequency::Monthly);
        }
    }
}

/// A pattern need not mention a time of day that follows the date, and `%b` takes whole names too.
fn patterned(cell: &str, pattern: &str) -> Option<Period> {
    let (date, time) = clock::split(cell);
    exactly(cell, pattern).or_else(|| {
        let date = written::without_zero_fraction(date);
        let period = exactly(date, pattern).or_else(|| exactly(date, &pattern.replace("%b", "%B")));
        Some(clock::at(period?, time))
    })
}

fn exactly(cell: &str, pattern: &str) -> Option<Period> {
    use Frequency::{Annual, Daily, Monthly, Quarterly};
    let parts = jiff::fmt::strtime::parse(pattern.replace("%q", "%m"), cell).ok()?;
    let year = parts.year().or(parts.iso_week_year()).map(i32::from);
    if let Ok(date) = parts.to_date() {
        let fields = [(parts.hour(), HOUR), (parts.minute(), MINUTE), (parts.second(), SECOND)];
        let time: i64 = fields.iter().map(|(own, unit)| i64::from(own.unwrap_or(0)) * unit).sum();
        let time = time + i64::from(parts.subsec_nanosecond().unwrap_or(0)) / 1000;
        let offset = parts.offset().map(|offset| i64::from(offset.seconds()) * SECOND);
        // A pattern may spell out a zone, as in `%H:%MZ`.
        let offset = offset.or_else(|| clock::read(clock::split(cell).1)?.1);
        return Period::starting(Stamp { date, time, offset }, Daily);
    }
    match (parts.iso_week(), parts.month().map(i32::from), parts.day()) {
        (Some(week), None, None) => written::week(year?.into(), week.into(), None),
        (_, Some(quarter), None) if pattern.contains("%q") => {
            Period::new(year?, 3 * quarter - 2, 1, Quarterly)
        }
        (_, Some(month), None) => Period::new(year?, month, 1, Monthly),
        (_, None, None) => Period::new(year?, 1, 1, Annual),
        _ => None,
    }
}
