//! Every figure in these tests' files is made up.

mod layouts;
mod properties;
mod published;
mod refusals;
mod workbooks;

use super::{DataError, ReadOptions, Table};

fn options(settings: &[(&str, &str)]) -> ReadOptions {
    let mut options = ReadOptions::default();
    for (key, value) in settings {
        options.set(key, value).unwrap();
    }
    options
}

fn table(bytes: impl AsRef<[u8]>, settings: &[(&str, &str)]) -> Result<Table, DataError> {
    Table::parse("file.csv", bytes.as_ref(), &options(settings))
}

/// A column as `date=value` pairs, or as values alone if there are no dates.
fn column(
    bytes: impl AsRef<[u8]>,
    name: &str,
    settings: &[(&str, &str)],
) -> Result<String, DataError> {
    let table = table(bytes, settings)?;
    let values = table.values(table.find(name)?)?;
    let pair = |(row, value): (usize, &f64)| match table.dates() {
        Some(dates) => format!("{}={value}", table.frequency().label(dates[row])),
        None => value.to_string(),
    };
    Ok(values.iter().enumerate().map(pair).collect::<Vec<_>>().join(" "))
}
