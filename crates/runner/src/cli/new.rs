//! `runner new`.

use super::console;
use crate::error::{Error, Result};
use crate::experiment::is_file_name;
use crate::words::quote_path;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The experiment's name; the file is NAME.toml
    name: PathBuf,
    /// What to start from
    #[arg(long, value_enum, default_value = "simulation")]
    kind: Template,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Template {
    /// Forecasts of a simulated process
    Simulation,
    /// The bias and coverage of an estimator
    Estimation,
    /// Forecasts of a data file, with a made-up one to replace
    Backtest,
    /// A forecast function of one's own in Python
    #[value(alias = "code")]
    Python,
    /// The same in R
    R,
}

impl Template {
    /// The experiment, and the ending and text of a file that goes beside it.
    fn texts(self) -> (&'static str, Option<(&'static str, &'static str)>) {
        let code = include_str!("new/code.toml");
        match self {
            Self::Simulation => (include_str!("new/simulation.toml"), None),
            Self::Estimation => (include_str!("new/estimation.toml"), None),
            Self::Backtest => {
                (include_str!("new/backtest.toml"), Some(("csv", include_str!("new/backtest.csv"))))
            }
            Self::Python => (code, Some(("py", include_str!("new/code.py")))),
            Self::R => (code, Some(("R", include_str!("new/code.R")))),
        }
    }
}

pub(super) fn execute(args: &Args) -> Result<()> {
    let name = args.name.file_name().and_then(|name| name.to_str());
    let name = name.map(|name| name.strip_suffix(".toml").unwrap_or(name));
    let name = name.filter(|name| is_file_name(name)).ok_or_else(|| {
        Error::in_file(
            &args.name,
            "give a name fit for a file: up to 150 bytes, with no dot in front",
        )
    })?;
    let path = |ending| args.name.with_file_name(format!("{name}.{ending}"));
    let (experiment, beside) = args.kind.texts();
    let companion = format!("{name}.{}", beside.unwrap_or_default().0);
    let fill = |line: &str| match line.contains("@NAME@") {
        true => line.replace("\"@NAME@\"", &serde_json::json!(name).to_string()),
        false => line.replace("\"@FILE@\"", &serde_json::json!(companion).to_string()),
    };
    let mut files = vec![(path("toml"), experiment.split_inclusive('\n').map(fill).collect())];
    files.extend(beside.map(|(ending, text)| (path(ending), text.to_owned())));
    if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(Error::in_file(
            path,
            "this file exists, and is left as it is; choose another name",
        ));
    }
    for (path, text) in &files {
        create(path, text).map_err(|error| Error::writing(path, error))?;
        console::print(format!("Wrote {}", path.display()));
    }
    let is_code = matches!(args.kind, Template::Python | Template::R);
    let flag = if is_code { " --allow-code" } else { "" };
    console::print(format!("Run it with: runner run {}{flag}", quote_path(&files[0].0)));
    Ok(())
}

fn create(path: &Path, text: &str) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    File::create_new(path)?.write_all(text.as_bytes())
}
