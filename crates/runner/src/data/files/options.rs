//! The options that settle what a file leaves open.

use encoding_rs::Encoding;

use super::calendar::Frequency;
use super::error::{DataError, listed, quoted};
use super::keys::OPTIONS;
use crate::error::suggest;

/// How to read one file. The default recognises what can be recognised safely and refuses the rest.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The code page of a text file that is neither UTF-8 nor UTF-16, such as `windows-1252`.
    pub(crate) encoding: Option<&'static Encoding>,
    /// The byte between fields. A space stands for any run of blanks.
    pub delimiter: Option<u8>,
    /// The decimal mark.
    pub decimal: Option<DecimalMark>,
    /// The unit of a number with a percent sign.
    pub percent: Option<Percent>,
    /// The file to read in a zip archive.
    pub member: Option<String>,
    /// Which of the tables that stand one below another, from 1.
    pub table: Option<u32>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// The line that names the columns, from 1.
    pub header_line: Option<u32>,
    /// The first line of data.
    pub first_line: Option<u32>,
    /// The last line of data.
    pub last_line: Option<u32>,
    /// Whether each row starts with a name that has no heading, as R writes it.
    pub row_names: Option<bool>,
    /// The columns, and the value in each, of the rows to read.
    pub pick: Vec<(String, String)>,
    /// The column of dates, the columns that hold their parts, or `none`.
    pub date_column: Vec<String>,
    /// Whether further columns of dates date the columns beside them.
    pub own_dates: Option<bool>,
    /// The first of the hundred years in which a year of two digits lies.
    pub first_year: Option<i16>,
    /// How dates are written.
    pub date_format: Option<DateFormat>,
    /// What a time of day does to its date.
    pub time_of_day: Option<TimeOfDay>,
    /// Codes for a missing value, in place of `-999.99`. Empty cells, `.`, `NA` and the like always are.
    pub missing: Option<Vec<String>>,
    /// Whether a line may leave out its last fields, which then are missing.
    pub short_rows: bool,
    /// The frequency of the table. Finer rows need `aggregate`.
    pub frequency: Option<Frequency>,
    /// How rows of one date or period become one.
    pub aggregate: Option<Aggregate>,
}

/// The character before a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// What `5%` stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Percent {
    /// 5
    Points,
    /// 0.05
    Fraction,
}

/// A way of writing dates that the dates alone do not give away.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateFormat {
    /// `03/04/2020` is 3 April.
    DayFirst,
    /// `03/04/2020` is 4 March.
    MonthFirst,
    /// Days since 30 December 1899, as spreadsheets count, or since 1904 in a workbook that says so.
    Serial,
    /// Seconds since 1970 in UTC, or thousandths, millionths or billionths of one.
    Unix,
    /// `1990.25` is the second quarter of 1990.
    DecimalYear,
    /// A `strptime` pattern such as `%d-%b-%y`, in which `%q` is a quarter.
    Pattern(String),
}

impl DateFormat {
    /// The value of `date_format` that stands for it.
    pub fn name(&self) -> &str {
        match self {
            Self::DayFirst => "day-first",
            Self::MonthFirst => "month-first",
            Self::Serial => "serial",
            Self::Unix => "unix",
            Self::DecimalYear => "decimal-year",
            Self::Pattern(pattern) => pattern,
        }
    }
}

/// What a time of day does to its date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeOfDay {
    /// The day is the one written.
    Ignore,
    /// The day is that of the nearest midnight.
    Round,
    /// The time is the one written, whatever its offset from UTC.
    Local,
}

/// How several rows become one. Missing values are passed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aggregate {
    /// The earliest value.
    First,
    /// The latest value.
    Last,
    /// The mean.
    Mean,
    /// The sum.
    Sum,
}

impl ReadOptions {
    /// Sets an option from its name and its value as text. Each `missing` adds a code, each
    /// `date_column` a column, and each `where` a condition, written `column=value`.
    ///
    /// # Errors
    ///
    /// If there is no such option, or it does not take the value.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), DataError> {
        let given = Given { key, value, word: value.trim().to_lowercase() };
        let line = || given.number(1..=u32::MAX, "a line number, counted from 1");
        let flag = || given.choice(&[("true", true), ("false", false)]);
        match key {
            "encoding" => {
                let found = Encoding::for_label_no_replacement(given.word.as_bytes());
                let wrong = || given.wrong("a name like \"windows-1250\" or \"shift_jis\"");
                self.encoding = Some(found.ok_or_else(wrong)?);
            }
            "member" => self.member = Some(value.to_owned()),
            "sheet" => self.sheet = Some(value.to_owned()),
            "table" => self.table = given.number(1..=u32::MAX, "a number, counted from 1")?,
            "date_column" => self.date_column.push(value.to_owned()),
            "header_line" => self.header_line = line()?,
            "first_line" => self.first_line = line()?,
            "last_line" => self.last_line = line()?,
            "first_year" => self.first_year = given.number(1000..=2900, "a year like 1926")?,
            "missing" => self.missing.get_or_insert_default().push(value.trim().to_owned()),
            "short_rows" => self.short_rows = flag()? == Some(true),
            "row_names" => self.row_names = flag()?,
            "own_dates" => self.own_dates = flag()?,
            "where" => {
                let wrong = || given.wrong("a column and its value, as in unique_id=north");
                let (column, value) = value.split_once('=').ok_or_else(wrong)?;
                self.pick.push((column.trim().to_owned(), value.trim().to_owned()));
            }
            "delimiter" => {
                self.delimiter = Some(match (given.word.as_str(), value.as_bytes()) {
                    ("tab" | "\\t", _) => b'\t',
                    ("space", _) => b' ',
                    (_, &[byte]) if !b"\"\r\n".contains(&byte) => byte,
                    _ => return Err(given.wrong("one ASCII character, \"tab\" or \"space\"")),
                });
            }
            "decimal" => {
                self.decimal =
                    given.choice(&[(".", DecimalMark::Point), (",", DecimalMark::Comma)])?;
            }
            "percent" => {
                self.percent = given
                    .choice(&[("points", Percent::Points), ("fraction", Percent::Fraction)])?;
            }
            "date_format" if value.contains('%') => {
                self.date_format = Some(DateFormat::Pattern(value.to_owned()));
            }
            "date_format" => {
                use DateFormat::{DayFirst, DecimalYear, MonthFirst, Serial, Unix};
                let named = [DayFirst, MonthFirst, Serial, Unix, DecimalYear];
                let found = given.choice(&named.each_ref().map(|own| (own.name(), own.clone())));
                self.date_format = found.map_err(|error| {
                    let mend = format!("{}, or a pattern like \"%d/%m/%y\"", error.mend);
                    error.mend(mend)
                })?;
            }
            "time_of_day" => {
                use TimeOfDay::{Ignore, Local, Round};
                self.time_of_day =
                    given.choice(&[("ignore", Ignore), ("round", Round), ("local", Local)])?;
            }
            "frequency" => {
                self.frequency = given.choice(&Frequency::ALL.map(|own| (own.name(), own)))?;
            }
            "aggregate" => {
                use Aggregate::{First, Last, Mean, Sum};
                self.aggregate = given.choice(&[
                    ("first", First),
                    ("last", Last),
                    ("mean", Mean),
                    ("sum", Sum),
                ])?;
            }
            _ => {
                let hint = suggest(key, OPTIONS.iter().map(|option| option.name));
                return Err(
                    DataError::new(format!("there is no option {}", quoted(key))).mend(hint)
                );
            }
        }
        Ok(())
    }

    /// Whether `aggregate` stands without `frequency`. It then merges the rows of each date in the
    /// column of dates, whatever a time of day or another column adds to that date.
    pub(super) fn merges_dates(&self) -> bool {
        self.aggregate.is_some() && self.frequency.is_none()
    }
}

/// An option's value as the user gave it.
struct Given<'a> {
    key: &'a str,
    value: &'a str,
    word: String,
}

impl Given<'_> {
    fn wrong(&self, expected: &str) -> DataError {
        DataError::new(format!("`{}` cannot be {}", self.key, quoted(self.value)))
            .mend(format!("give {expected}"))
    }

    fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Result<Option<T>, DataError> {
        match choices.iter().find(|(name, _)| *name == self.word) {
            Some((_, choice)) => Ok(Some(choice.clone())),
            None => Err(self.wrong(&format!("one of {}", listed(choices.iter().map(|own| own.0))))),
        }
    }

    fn number<T: std::str::FromStr + PartialOrd>(
        &self,
        range: std::ops::RangeInclusive<T>,
        expected: &str,
    ) -> Result<Option<T>, DataError> {
        let number = self.word.parse().ok().filter(|number| range.contains(number));
        number.map(Some).ok_or_else(|| self.wrong(expected))
    }
}
