//! Ticks at round dates and times, for an axis in decimal years.

use jiff::civil::{Date, DateTime, date};
use jiff::{SignedDuration, Span};

const MOST_TICKS: f64 = 5.0;
/// Over a longer stretch, whole years are the round dates.
const LONGEST_YEARS: f64 = 4.0;

const DAY: i64 = 24 * 60;
const STEPS_IN_MINUTES: [i64; 13] =
    [1, 2, 5, 15, 30, 60, 120, 360, 720, DAY, 2 * DAY, 7 * DAY, 14 * DAY];
const STEPS_IN_MONTHS: [i64; 5] = [1, 2, 3, 6, 12];

/// The year with its fraction.
fn position(time: DateTime) -> f64 {
    let into_year = time.duration_since(date(time.year(), 1, 1).into()).as_secs_f64();
    f64::from(time.year()) + into_year / (86_400.0 * f64::from(time.days_in_year()))
}

/// The ticks between the least and the greatest of some positions, unless those are better shown as
/// numbers: whole ones, which may count rows, and any over many years or within a few minutes.
pub(super) fn ticks(positions: &[f64]) -> Option<Vec<(f64, String)>> {
    let low = positions.iter().copied().reduce(f64::min)?;
    let high = positions.iter().copied().reduce(f64::max)?;
    let are_years = (1000.0..3000.0).contains(&low) && high - low <= LONGEST_YEARS;
    if !are_years || positions.iter().all(|own| own.fract() == 0.0) {
        return None;
    }
    let new_year = Date::new(low as i16, 1, 1).ok()?;
    let minutes_in_year = (DAY * i64::from(new_year.days_in_year())) as f64;
    let least_step = (high - low) / MOST_TICKS;
    let step = STEPS_IN_MINUTES.into_iter().find(|&own| own as f64 >= least_step * minutes_in_year);
    let (times, pattern): (Vec<DateTime>, _) = match step {
        Some(step) => {
            let first = (low.fract() * minutes_in_year) as i64 / step;
            let at = |index| DateTime::from(new_year) + SignedDuration::from_mins(index * step);
            (
                (first..first + 8).map(at).collect(),
                if step < DAY { "%-d %b %H:%M" } else { "%-d %b" },
            )
        }
        None => {
            let step = STEPS_IN_MONTHS.into_iter().find(|&own| own as f64 >= least_step * 12.0)?;
            let at = |index| DateTime::from(new_year + Span::new().months(index * step));
            ((0..20).map(at).collect(), if step < 12 { "%b %Y" } else { "%Y" })
        }
    };
    // Positions are rounded, so a tick at the first or the last of them may lie just outside.
    let slack = 0.009 * (high - low);
    let ticks = times.into_iter().map(|time| (position(time), time.strftime(pattern).to_string()));
    let ticks: Vec<_> = ticks.filter(|own| (low - slack..=high + slack).contains(&own.0)).collect();
    (ticks.len() > 1).then_some(ticks)
}

#[cfg(test)]
mod tests {
    use super::ticks;

    #[test]
    fn ticks_fall_on_round_dates_and_times() {
        let (day, hour) = (1.0 / 365.0, 1.0 / 8760.0);
        for (positions, labels) in [
            (
                [2021.0 + 62.0 * day + 6.0 * hour, 2021.0 + 62.75 * day],
                "4 Mar 06:00|4 Mar 12:00|4 Mar 18:00",
            ),
            ([2022.0 - 1.5 * day, 2022.0 + 1.5 * day], "31 Dec|1 Jan|2 Jan"),
            ([2021.4, 2022.9], "Jul 2021|Jan 2022|Jul 2022"),
            ([2019.5, 2023.2], "2020|2021|2022|2023"),
            ([2001.5, 2023.2], ""),
            ([2000.0, 2003.0], ""),
            ([0.5, 2.5], ""),
            ([2021.5, 2021.5], ""),
        ] {
            let found = ticks(&positions).unwrap_or_default();
            assert_eq!(Vec::from_iter(found.into_iter().map(|own| own.1)).join("|"), labels);
        }
        assert_eq!(
            ticks(&[2020.1, 2020.9]).unwrap()[0],
            (2020.0 + 60.0 / 366.0, "Mar 2020".into())
        );
    }
}
