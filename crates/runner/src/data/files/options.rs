//! The options that settle what a file leaves open.

use encoding_rs::Encoding;

use super::{DataError, Frequency, error::quoted};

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
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// The line that names the columns, from 1.
    pub header_line: Option<u32>,
    /// The first line of data.
    pub first_line: Option<u32>,
    /// The last line of data.
    pub last_line: Option<u32>,
    /// The name of the column of dates, or `none`.
    pub date_column: Option<String>,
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

/// A way of writing dates that the dates alone do not give away.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateFormat {
    /// `03/04/2020` is 3 April.
    DayFirst,
    /// `03/04/2020` is 4 March.
    MonthFirst,
    /// Days since 30 December 1899, as spreadsheets count.
    Serial,
    /// A `strptime` pattern such as `%d-%b-%y`.
    Pattern(String),
}

/// What a time of day does to its date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeOfDay {
    /// The day is the one written.
    Ignore,
    /// The day is that of the nearest midnight.
    Round,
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
    /// The names that [`set`](Self::set) takes.
    pub const KEYS: [&str; 14] = [
        "encoding",
        "delimiter",
        "decimal",
        "sheet",
        "header_line",
        "first_line",
        "last_line",
        "date_column",
        "date_format",
        "time_of_day",
        "missing",
        "short_rows",
        "frequency",
        "aggregate",
    ];

    /// Sets an option from its name and its value as text. Each `missing` adds one code.
    ///
    /// # Errors
    ///
    /// If there is no such option, or it does not take the value.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), DataError> {
        let wrong = |expected: &str| {
            DataError::new(format!("`{key}` cannot be {}", quoted(value)))
                .mend(format!("give {expected}"))
        };
        let line = || match value.trim().parse() {
            Ok(0) | Err(_) => Err(wrong("a line number, counted from 1")),
            Ok(line) => Ok(Some(line)),
        };
        let word = value.trim().to_lowercase();
        match key {
            "encoding" => {
                let found = Encoding::for_label_no_replacement(word.as_bytes());
                self.encoding = Some(
                    found.ok_or_else(|| wrong("a name like \"windows-1250\" or \"shift_jis\""))?,
                );
            }
            "sheet" => self.sheet = Some(value.to_owned()),
            "date_column" => self.date_column = Some(value.to_owned()),
            "header_line" => self.header_line = line()?,
            "first_line" => self.first_line = line()?,
            "last_line" => self.last_line = line()?,
            "missing" => self.missing.get_or_insert_default().push(value.trim().to_owned()),
            "short_rows" => self.short_rows = word.parse().map_err(|_| wrong("true or false"))?,
            "delimiter" => {
                self.delimiter = Some(match (word.as_str(), value.as_bytes()) {
                    ("tab" | "\\t", _) => b'\t',
                    ("space", _) => b' ',
                    (_, &[byte]) if !b"\"\r\n".contains(&byte) => byte,
                    _ => return Err(wrong("one ASCII character, \"tab\" or \"space\"")),
                });
            }
            "decimal" => {
                self.decimal = Some(match word.as_str() {
                    "." => DecimalMark::Point,
                    "," => DecimalMark::Comma,
                    _ => return Err(wrong("\".\" or \",\"")),
                });
            }
            "date_format" => {
                self.date_format = Some(match word.as_str() {
                    "day-first" => DateFormat::DayFirst,
                    "month-first" => DateFormat::MonthFirst,
                    "serial" => DateFormat::Serial,
                    _ if value.contains('%') => DateFormat::Pattern(value.to_owned()),
                    _ => {
                        return Err(wrong(
                            "\"day-first\", \"month-first\", \"serial\" or a pattern like \"%d/%m/%y\"",
                        ));
                    }
                });
            }
            "time_of_day" => {
                self.time_of_day = Some(match word.as_str() {
                    "ignore" => TimeOfDay::Ignore,
                    "round" => TimeOfDay::Round,
                    _ => return Err(wrong("\"ignore\" or \"round\"")),
                });
            }
            "frequency" => {
                let found = Frequency::ALL.into_iter().find(|known| known.name() == word);
                let expected = "\"daily\", \"monthly\", \"quarterly\" or \"annual\"";
                self.frequency = Some(found.ok_or_else(|| wrong(expected))?);
            }
            "aggregate" => {
                self.aggregate = Some(match word.as_str() {
                    "first" => Aggregate::First,
                    "last" => Aggregate::Last,
                    "mean" => Aggregate::Mean,
                    "sum" => Aggregate::Sum,
                    _ => return Err(wrong("\"first\", \"last\", \"mean\" or \"sum\"")),
                });
            }
            _ => {
                return Err(DataError::new(format!("there is no option {}", quoted(key)))
                    .mend(format!("the options are {}", Self::KEYS.join(", "))));
            }
        }
        Ok(())
    }
}
