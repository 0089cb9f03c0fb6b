//! The flags that say how a data file is read.

use super::nodes::{list, table, text};
use crate::data::files::{OPTIONS, ReadOptions, Table};
use crate::document::{Node, Place};
use crate::error::{Error, Result};
use std::path::Path;

#[derive(clap::Args)]
pub(in crate::cli) struct Reading {
    /// An option of the file reader, as in date_format=day-first; may be given more than once
    #[arg(long, value_name = "KEY=VALUE")]
    pub read: Vec<String>,
    /// Read only the rows with this value, as in unique_id=north; may be given more than once
    #[arg(long = "where", value_name = "COL=VALUE")]
    pub pick: Vec<String>,
}

impl Reading {
    fn options(&self) -> Result<ReadOptions> {
        let mut options = ReadOptions::default();
        for assignment in &self.read {
            let place = Place::of(&format!("--read {assignment}"));
            let (key, value) = assignment
                .split_once('=')
                .ok_or_else(|| place.error("write KEY=VALUE, such as date_format=day-first"))?;
            options.set(key, value).map_err(|error| place.error(error))?;
        }
        for condition in &self.pick {
            options.set("where", condition).map_err(|error| Place::of("--where").error(error))?;
        }
        Ok(options)
    }

    /// Puts the options into an experiment's `[data]` table.
    pub fn record(&self, data: &mut Node) -> Result<()> {
        let options = self.options()?;
        for (key, value) in self.read.iter().filter_map(|assignment| assignment.split_once('=')) {
            let node = match (key, &options.missing) {
                ("missing", Some(codes)) => list("--read", codes),
                ("date_column", _) if options.date_column.len() > 1 => {
                    list("--read", &options.date_column)
                }
                _ => text("--read", value),
            };
            data.insert(key, node);
        }
        if !options.pick.is_empty() {
            let conditions = options
                .pick
                .iter()
                .map(|(name, value)| (name.as_str(), Some(text("--where", value))));
            data.insert("where", table("--where", conditions));
        }
        Ok(())
    }

    pub fn open(&self, path: &Path) -> Result<Table> {
        Table::read(path, &self.options()?).map_err(|error| with_flag(error.into()))
    }
}

/// Says how to give an option of the file reader, if the error names one.
pub(in crate::cli) fn with_flag(error: Error) -> Error {
    let Error::Input(message) = &error else { return error };
    let names = |key: &str| message.contains(&format!("`{key}`"));
    let mut flags = Vec::new();
    if names("where") {
        flags.push("--where COL=VALUE");
    }
    if OPTIONS.iter().any(|option| option.name != "where" && names(option.name)) {
        flags.push(match message.contains("` to [") {
            true => "--read KEY=VALUE, once for each item of a list",
            false => "--read KEY=VALUE",
        });
    }
    match flags.is_empty() {
        true => error,
        false => Error::Input(format!("{message} (with {})", flags.join(" or "))),
    }
}
