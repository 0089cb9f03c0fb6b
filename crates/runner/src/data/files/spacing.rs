//! How evenly a calendar runs: its gaps, and rows that fall out of step.

use std::collections::HashMap;
use std::fmt;

use super::calendar::{DAY, Frequency, HOUR, MINUTE, SECOND, Stamp};
use crate::words::counted;

/// No market closes for longer.
const LONGEST_HOLIDAY: i64 = 14;

/// The value below which `share` of the steps between ascending `dates` lie.
fn usual_step(dates: &[Stamp], frequency: Frequency, share: f64) -> i64 {
    let mut steps: Vec<i64> = frequency.steps(dates).collect();
    if steps.is_empty() {
        return 0;
    }
    let at = ((steps.len() - 1) as f64 * share) as usize;
    *steps.select_nth_unstable(at).1
}

/// A number of steps at a frequency, in the largest unit that divides it.
fn duration(steps: i64, frequency: Frequency) -> String {
    let units: &[(i64, &str)] = match frequency {
        Frequency::Intraday => &[
            (DAY, "day"),
            (HOUR, "hour"),
            (MINUTE, "minute"),
            (SECOND, "second"),
            (1, "microsecond"),
        ],
        Frequency::Daily => &[(7, "week"), (1, "day")],
        Frequency::Weekly => &[(1, "week")],
        Frequency::Monthly => &[(1, "month")],
        Frequency::Quarterly => &[(1, "quarter")],
        Frequency::Annual => &[(1, "year")],
    };
    let unit = units.iter().find(|(size, _)| steps % size == 0);
    unit.map(|(size, name)| counted(steps / size, name)).unwrap_or_default()
}

/// The frequency in words, with the usual step where its name leaves that open.
pub(super) fn describe(dates: &[Stamp], frequency: Frequency) -> String {
    match usual_step(dates, frequency, 0.5) {
        step if step == 0 || frequency.has_every_period() => frequency.name().to_owned(),
        1 if frequency == Frequency::Daily => frequency.name().to_owned(),
        step if frequency == Frequency::Daily => {
            format!("days, usually {} apart", duration(step, frequency))
        }
        step => format!("{}, usually {} apart", frequency.name(), duration(step, frequency)),
    }
}

/// The places at which a calendar skips more than its weekends, holidays and nights.
pub(crate) struct Gaps {
    count: usize,
    longest: [Stamp; 2],
    usual: i64,
    frequency: Frequency,
}

impl Gaps {
    /// The gaps in ascending `dates`, if there are any.
    pub fn of(dates: &[Stamp], frequency: Frequency) -> Option<Self> {
        let usual =
            if frequency.has_every_period() { 1 } else { usual_step(dates, frequency, 0.5) };
        let upper = usual_step(dates, frequency, 0.75);
        let step = |pair: &[Stamp]| frequency.period(pair[1]) - frequency.period(pair[0]);
        // A market's night or a lunch break comes again at the same times of day.
        let mut breaks: HashMap<(i64, i64), usize> = HashMap::new();
        let times = |pair: &[Stamp]| (pair[0].time, pair[1].time);
        for pair in
            dates.windows(2).filter(|pair| frequency == Frequency::Intraday && step(pair) > usual)
        {
            *breaks.entry(times(pair)).or_default() += 1;
        }
        let is_even = usual == usual_step(dates, frequency, 0.25);
        let days = dates.chunk_by(|a, b| a.date == b.date).count();
        let is_rare = |count: &usize| *count == 1 || 30 * count <= days;
        let is_gap = |pair: &&[Stamp]| match frequency {
            Frequency::Intraday => {
                step(pair) > LONGEST_HOLIDAY * DAY
                    || is_even
                        && step(pair) >= 2 * usual
                        && breaks.get(&times(pair)).is_some_and(is_rare)
            }
            Frequency::Daily if usual < 5 => step(pair) > LONGEST_HOLIDAY.max(3 * upper),
            Frequency::Daily => 4 * step(pair) > 7 * upper,
            _ => step(pair) > 1,
        };
        let gaps = || dates.windows(2).filter(is_gap);
        let longest = gaps().rev().max_by_key(|pair| step(pair))?;
        Some(Self { count: gaps().count(), longest: [longest[0], longest[1]], usual, frequency })
    }
}

impl fmt::Display for Gaps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let frequency = self.frequency;
        let [from, to] = self.longest.map(|stamp| frequency.label(stamp));
        let step = frequency.steps(&self.longest).sum::<i64>();
        let absent = match step % self.usual {
            0 if frequency != Frequency::Daily || self.usual > 1 => step - self.usual,
            _ if frequency == Frequency::Intraday => step,
            _ => step - 1,
        };
        let which = if self.count == 1 {
            "a gap".into()
        } else {
            format!("{} gaps, the longest", self.count)
        };
        write!(f, "{which} of {} between {from} and {to}", duration(absent, frequency))
    }
}

/// Where in its month a date lies: at the start, at the end, or on a day between.
fn anchor(stamp: &Stamp) -> i8 {
    match stamp.date.day() {
        ..=4 => 0,
        day if day + 4 >= stamp.date.days_in_month() => 31,
        day => day,
    }
}

/// Whether `dates` all lie at one place in their months.
pub(super) fn are_anchored(dates: &[Stamp]) -> bool {
    dates.windows(2).all(|pair| anchor(&pair[0]) == anchor(&pair[1]))
}

/// The frequency that ascending `dates` would have but for a few rows out of step, and those rows.
pub(super) fn strays(dates: &[Stamp]) -> Option<(Frequency, Vec<usize>)> {
    let middle = dates.get(dates.len() / 2)?;
    let stray_by = |place: &dyn Fn(&Stamp) -> i8| {
        let usual = place(middle);
        let (most, is_odd) = (1 + dates.len() / 50, |&row: &usize| place(&dates[row]) != usual);
        let odd = Vec::from_iter((0..dates.len()).filter(is_odd).take(most + 1));
        let even = || Vec::from_iter(dates.iter().copied().filter(|date| place(date) == usual));
        (dates.len() - odd.len() >= 6 && (1..=most).contains(&odd.len())).then(|| (even(), odd))
    };
    let by_month = stray_by(&anchor).map(|(even, odd)| (Frequency::of(&even), odd));
    by_month.filter(|own| own.0 > Frequency::Daily).or_else(|| {
        // Holidays move a weekly date by a day, so only the last row counts.
        let (even, odd) = stray_by(&|stamp| stamp.date.weekday().to_monday_one_offset())?;
        (odd == [even.len()] && usual_step(&even, Frequency::Daily, 0.5) == 7)
            .then_some((Frequency::Weekly, odd))
    })
}
