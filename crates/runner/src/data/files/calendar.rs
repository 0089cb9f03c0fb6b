//! Frequencies, and the periods into which they cut the calendar.

use jiff::civil::Date;

/// How often a series is observed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Frequency {
    /// On given days: daily, weekly or irregular.
    Daily,
    /// Once a month, on whichever day.
    Monthly,
    /// Once a quarter.
    Quarterly,
    /// Once a year.
    Annual,
}

impl Frequency {
    pub(super) const ALL: [Self; 4] = [Self::Daily, Self::Monthly, Self::Quarterly, Self::Annual];

    /// The word for it in an experiment file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Daily => "daily",
            Self::Monthly => "monthly",
            Self::Quarterly => "quarterly",
            Self::Annual => "annual",
        }
    }

    /// A number for the period that holds `date`. Successive months, quarters and years differ by 1;
    /// days are only ordered.
    pub fn period(self, date: Date) -> i32 {
        let month = i32::from(date.year()) * 12 + i32::from(date.month()) - 1;
        match self {
            Self::Daily => month * 31 + i32::from(date.day()) - 1,
            _ => month.div_euclid(self.months()),
        }
    }

    /// The first day of a period.
    pub(super) fn first_day(self, period: i32) -> Option<Date> {
        let (month, day) = match self {
            Self::Daily => (period.div_euclid(31), period.rem_euclid(31) + 1),
            _ => (period * self.months(), 1),
        };
        let year = i16::try_from(month.div_euclid(12)).ok()?;
        Date::new(year, month.rem_euclid(12) as i8 + 1, day as i8).ok()
    }

    /// The period that holds `date`, as `2020-04-03`, `2020-04`, `2020-Q2` or `2020`.
    pub fn label(self, date: Date) -> String {
        match self {
            Self::Daily => date.to_string(),
            Self::Monthly => format!("{:04}-{:02}", date.year(), date.month()),
            Self::Quarterly => format!("{:04}-Q{}", date.year(), (date.month() + 2) / 3),
            Self::Annual => format!("{:04}", date.year()),
        }
    }

    fn months(self) -> i32 {
        match self {
            Self::Daily | Self::Monthly => 1,
            Self::Quarterly => 3,
            Self::Annual => 12,
        }
    }

    /// The coarsest frequency at which ascending `dates` fall in different periods, most of them
    /// successive. Fewer than three dates show none.
    pub(super) fn of(dates: &[Date]) -> Self {
        let fits = |frequency: &Self| {
            let steps = || {
                let pairs = dates.windows(2).filter(|pair| pair[0] != pair[1]);
                pairs.map(|pair| frequency.period(pair[1]) - frequency.period(pair[0]))
            };
            let count = steps().count();
            count >= 2
                && steps().all(|step| step > 0)
                && 2 * steps().filter(|&step| step == 1).count() > count
        };
        [Self::Annual, Self::Quarterly, Self::Monthly].into_iter().find(fits).unwrap_or(Self::Daily)
    }
}

/// A day, month, quarter or year, as one end of a span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    pub(super) start: Date,
    pub(super) length: Frequency,
}

impl Period {
    /// How the row dated `date` in a table of the given frequency lies to this period. The coarser
    /// of the two decides, so that any day of a month stands for the month in monthly data.
    pub fn locate(self, date: Date, frequency: Frequency) -> std::cmp::Ordering {
        let coarser = frequency.max(self.length);
        coarser.period(date).cmp(&coarser.period(self.start))
    }
}

impl std::fmt::Display for Period {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.length.label(self.start))
    }
}
