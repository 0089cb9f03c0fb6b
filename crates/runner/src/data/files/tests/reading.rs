//! Reads a test's file, and follows the advice of a message as its user would.

use std::sync::Arc;

use crate::data::files::{Contents, DataError, ReadOptions, Table};

pub fn options<T: AsRef<str>>(settings: &[(T, T)]) -> ReadOptions {
    let mut options = ReadOptions::default();
    for (key, value) in settings {
        options.set(key.as_ref(), value.as_ref()).unwrap();
    }
    options
}

fn read(bytes: &[u8], options: &ReadOptions) -> Result<Table, DataError> {
    Table::new(Arc::new(Contents::parse("file.csv", bytes, options)?), options)
}

pub fn table(bytes: impl AsRef<[u8]>, settings: &[(&str, &str)]) -> Result<Table, DataError> {
    read(bytes.as_ref(), &options(settings))
}

/// A column as `date=value` pairs, or as values alone if there are no dates; and the notes on it.
pub fn noted(
    bytes: &[u8],
    name: &str,
    options: &ReadOptions,
) -> Result<(String, String), DataError> {
    let table = read(bytes, options)?;
    let column = table.find(name)?;
    let pair = |(row, value): (usize, f64)| match table.dates() {
        Some(dates) => format!("{}={value}", table.frequency().label(dates[row])),
        None => value.to_string(),
    };
    let pairs: Vec<String> = table.values(column)?.into_iter().enumerate().map(pair).collect();
    Ok((pairs.join(" "), table.notes(&[column]).join("\n")))
}

pub fn column(
    bytes: impl AsRef<[u8]>,
    name: &str,
    settings: &[(&str, &str)],
) -> Result<String, DataError> {
    Ok(noted(bytes.as_ref(), name, &options(settings))?.0)
}

pub type Settings = Vec<(String, String)>;

/// Each piece of advice in a message: the options with it followed, and the words after it.
pub fn offers(message: &str, before: &Settings) -> Vec<(Settings, String)> {
    let plain = |value: &toml::Value| value.as_str().map_or(value.to_string(), String::from);
    let offer = |text: &str| {
        let (mut settings, mut rest) = (before.clone(), format!(" and `{text}"));
        while let Some((key, after)) =
            rest.strip_prefix(" and `").and_then(|own| own.split_once("` to "))
        {
            let ends = after.match_indices([' ', ',', '\n']).map(|own| own.0).chain([after.len()]);
            let mut values =
                ends.filter_map(|end| Some((after[..end].parse::<toml::Value>().ok()?, end)));
            let (value, end) = values.next().unwrap_or_else(|| panic!("no value in: {message}"));
            let values = match &value {
                toml::Value::Array(items) => items.iter().map(plain).collect(),
                toml::Value::Table(all) => {
                    all.iter().map(|(k, v)| format!("{k}={}", plain(v))).collect()
                }
                value => vec![plain(value)],
            };
            settings.retain(|own| own.0 != key);
            settings.extend(values.into_iter().map(|value| (key.to_owned(), value)));
            rest = after[end..].to_owned();
        }
        (settings, rest)
    };
    message.split("set `").skip(1).map(offer).filter(|own| own.0 != *before).collect()
}
