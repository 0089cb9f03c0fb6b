//! CSV as every result file has it: full precision, and text that no spreadsheet takes for a formula.

use crate::Sheet;
use std::borrow::Cow;
use std::io;

/// The shortest text that reads back as exactly `value`.
pub fn number(value: f64) -> String {
    // The faster printer has other rules for exponents, and for a value that lies halfway between
    // two shortest texts, which no value with more than 25 binary places does.
    let places = value * f64::from(1 << 25);
    if (1e-4..1e8).contains(&value.abs()) && places as i64 as f64 != places {
        return zmij::Buffer::new().format_finite(value).into();
    }
    format!("{value:?}")
}

fn looks_like_a_formula(text: &str) -> bool {
    let first = text.bytes().position(|byte| byte != b'\'');
    first.is_some_and(|first| {
        b"=+-@\t\r".contains(&text.as_bytes()[first]) && text[first..].parse::<f64>().is_err()
    })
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
pub struct Writer<W: io::Write> {
    csv: csv::Writer<W>,
    /// The row in hand. The writer takes a whole one faster than its fields.
    row: csv::ByteRecord,
}

impl<W: io::Write> Writer<W> {
    /// Writes to `out`.
    pub fn new(out: W) -> Self {
        let csv = csv::WriterBuilder::new().flexible(true).from_writer(out);
        Self { csv, row: csv::ByteRecord::new() }
    }

    /// Writes one row.
    ///
    /// # Errors
    ///
    /// If the output fails.
    pub fn row(&mut self, fields: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<()> {
        self.row.clear();
        fields.into_iter().for_each(|field| self.row.push_field(guard(field.as_ref()).as_bytes()));
        self.csv.write_byte_record(&self.row).map_err(|error| match error.into_kind() {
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
        self.csv.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

/// The CSV of rows of text.
pub fn to_bytes<R: IntoIterator<Item = impl AsRef<str>>>(
    rows: impl IntoIterator<Item = R>,
) -> Vec<u8> {
    to_bytes_in(0, rows)
}

/// As [`to_bytes`], starting with `room` for so many bytes.
pub(crate) fn to_bytes_in<R: IntoIterator<Item = impl AsRef<str>>>(
    room: usize,
    rows: impl IntoIterator<Item = R>,
) -> Vec<u8> {
    let mut writer = Writer::new(Vec::with_capacity(room));
    let written = rows.into_iter().try_for_each(|row| writer.row(row));
    written.and_then(|()| writer.finish()).expect("writing to memory does not fail")
}

impl Sheet {
    /// The sheet as CSV.
    pub fn to_csv(&self) -> Vec<u8> {
        let rows = std::iter::once(&self.header).chain(&self.rows);
        to_bytes_in(rows.clone().flatten().map(|field| field.len() + 1).sum(), rows)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::StreamKey;
    use rand::RngExt;

    #[test]
    fn numbers_are_written_as_the_standard_library_does() {
        let mut stream = StreamKey::new(1, "numbers", 0).stream(0);
        for _ in 0..300_000 {
            let whole = (stream.random::<i64>() >> stream.random_range(10..64)) as f64;
            let (binary, decimal) = (stream.random_range(-70..10), stream.random_range(0..20));
            for value in [libm::scalbn(whole, binary), whole / libm::exp10(f64::from(decimal))] {
                assert_eq!(number(value), format!("{value:?}"));
            }
        }
        assert_eq!([f64::NAN, f64::NEG_INFINITY, -0.0].map(number), ["NaN", "-inf", "-0.0"]);
    }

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
