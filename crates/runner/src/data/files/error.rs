//! What is wrong with a data file, where, and how to mend it.

use crate::error::Error;
use std::fmt;

const MOST_LISTED: usize = 12;

/// A data file that cannot be read safely; or, as a note, one that may not be read as was meant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DataError {
    /// The file, as the user named it. Empty if no one file is at fault.
    pub file: String,
    /// The line of a text file or the row of a sheet, from 1.
    pub line: Option<u32>,
    /// The column's name, or its number where it has none.
    pub column: Option<String>,
    /// What was found.
    pub problem: String,
    /// The option or the edit that settles it. May be empty.
    pub mend: String,
}

impl DataError {
    pub(crate) fn new(problem: impl Into<String>) -> Self {
        let problem = problem.into();
        Self { file: String::new(), line: None, column: None, problem, mend: String::new() }
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: &str) -> Self {
        if self.file.is_empty() {
            self.file = file.to_owned();
        }
        self
    }

    pub(crate) fn at_line(mut self, line: u32) -> Self {
        self.line = Some(line);
        self
    }

    pub(crate) fn in_column(mut self, column: impl Into<String>) -> Self {
        self.column = Some(column.into());
        self
    }

    pub(crate) fn mend(mut self, mend: impl Into<String>) -> Self {
        self.mend = mend.into();
        self
    }

    /// Adds a way out: options with their values as TOML, and the case in which they are right.
    /// Every option that a message advises goes through here, in a form that can be followed blindly.
    pub(super) fn offer(mut self, settings: &[(&str, String)], when: &str) -> Self {
        let settings: Vec<String> =
            settings.iter().map(|(key, value)| format!("`{key}` to {value}")).collect();
        let or = if self.mend.is_empty() { "" } else { ", or " };
        self.mend = format!("{}{or}set {} {when}", self.mend, settings.join(" and "));
        self.mend.truncate(self.mend.trim_end().len());
        self
    }

    /// Offers one option whose value is text.
    pub(super) fn offer_text(self, key: &str, value: &str, when: &str) -> Self {
        self.offer(&[(key, literal(value))], when)
    }

    /// Offers each of the first few `names` as the value of an option.
    pub(super) fn offer_each<'a>(
        self,
        key: &str,
        names: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let mut names = names.into_iter().filter(|name| !name.is_empty());
        let error = names
            .by_ref()
            .take(MOST_LISTED)
            .fold(self, |error, name| error.offer_text(key, name, ""));
        match names.count() {
            0 => error,
            more => Self { mend: format!("{}, or to one of {more} more", error.mend), ..error },
        }
    }
}

/// Text as TOML writes it.
pub(super) fn literal(text: &str) -> String {
    serde_json::Value::from(text.chars().take(200).collect::<String>()).to_string()
}

impl fmt::Display for DataError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = [
            Some(self.file.clone()).filter(|file| !file.is_empty()),
            self.line.map(|line| format!("line {line}")),
            self.column.as_ref().map(|column| format!("column {}", quoted(column))),
        ];
        let place: Vec<String> = place.into_iter().flatten().collect();
        if !place.is_empty() {
            write!(f, "{}: ", place.join(", "))?;
        }
        f.write_str(&self.problem)?;
        if !self.mend.is_empty() {
            write!(f, "; {}", self.mend)?;
        }
        Ok(())
    }
}

impl std::error::Error for DataError {}

impl From<DataError> for Error {
    fn from(error: DataError) -> Self {
        Self::Input(error.to_string())
    }
}

/// A file's text in quotes, cut short and without control characters, fit for a message.
pub(super) fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String =
        text.chars().take(LONGEST).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    let more = if text.chars().nth(LONGEST).is_some() { "..." } else { "" };
    format!("\"{shown}{more}\"")
}

/// The first few of `names`, quoted.
pub(super) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter().filter(|name| !name.is_empty());
    let shown: Vec<String> = names.by_ref().take(MOST_LISTED).map(quoted).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
