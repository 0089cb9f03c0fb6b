//! CSV as every result file has it: full precision, and text that no spreadsheet takes for a formula.

use crate::Sheet;
use std::borrow::Cow;
use std::fmt::Write as _;
use std::io;

/// The shortest text that reads back as exactly `value`.
pub fn number(value: f64) -> String {
    // With room for the longest number, the text never has to grow.
    let mut text = String::with_capacity(24);
    write!(text, "{value:?}").expect("writing to memory does not fail");
    text
}

fn looks_like_a_formula(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    bare.starts_with(['=', '+', '-', '@', '\t', '\r']) && bare.parse::<f64>().is_err()
}

/// Puts an apostrophe before text that a spreadsheet would evaluate.
fn guard(text: &str) -> Cow<'_, str> {
    if looks_like_a_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// The text that a [`Writer`] wrote as `field`.
pub fn unguard(field: &str) -> &str {
    field.strip_prefix('\'').filter(|text| looks_like_a_formula(text)).unwrap_or(field)
}

/// Writes rows of text.
pub struct Writer<W: io::Write>(csv::Writer<W>);

impl<W: io::Write> Writer<W> {
    /// Writes to `out`.
    pub fn new(out: W) -> Self {
        Self(csv::WriterBuilder::new().flexible(true).from_writer(out))
    }

    /// Writes one row.
    ///
    /// # Errors
    ///
    /// If the output fails.
    pub fn row(&mut self, fields: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<()> {
        let write = || {
            fields
                .into_iter()
                .try_for_each(|field| self.0.write_field(guard(field.as_ref()).as_bytes()))?;
            self.0.write_record(None::<&[u8]>)
        };
        write().map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    /// Flushes, and gives the output back.
    ///
    /// # Errors
    ///
    /// If the output fails.
    pub fn finish(self) -> io::Result<W> {
        self.0.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

/// The CSV of rows of text.
pub fn to_bytes<R: IntoIterator<Item = impl AsRef<str>>>(
    rows: impl IntoIterator<Item = R>,
) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new());
    let written = rows.into_iter().try_for_each(|row| writer.row(row));
    written.and_then(|()| writer.finish()).expect("writing to memory does not fail")
}

impl Sheet {
    /// The sheet as CSV.
    pub fn to_csv(&self) -> Vec<u8> {
        to_bytes(std::iter::once(&self.header).chain(&self.rows))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_guarded_and_numbers_are_not() {
        assert_eq!(
            to_bytes([["=1+1", "-0.5", "@x", "'=y", "'a", "-inf"]]),
            b"'=1+1,-0.5,'@x,''=y,'a,-inf\n"
        );
        for text in ["=1+1", "-0.5", "'=y", "'a", "'-1", "", "'"] {
            assert_eq!(unguard(&guard(text)), text);
        }
    }
}
