//! `runner compare`: turns its flags into an experiment of the study `compare`, and runs that.

use super::flags::Machine;
use super::flags::nodes::{list, node, table, text};
use super::flags::reading::{Reading, with_flag};
use super::run::run_all;
use crate::cli::console;
use crate::data::files::{DataError, Table};
use crate::document::{Node, Value};
use crate::error::{Error, Result};
use crate::experiment::{Overrides, Source};
use crate::operations::RunOptions;
use crate::scoring::usual_tests;
use crate::words::quote;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A data file: one row for each outcome, with its forecasts beside it
    file: PathBuf,
    /// The column of outcomes
    #[arg(long, value_name = "COL")]
    actual: String,
    /// The method that the others are compared with
    #[arg(long, value_name = "COL")]
    benchmark: String,
    /// How many rows ahead the forecasts were made
    #[arg(long, value_name = "H", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    horizon: u32,
    /// The loss by which forecasts are scored
    #[arg(long, value_name = "L", default_value = "squared", value_parser = ["squared", "absolute", "qlike", "linex"], ignore_case = true)]
    loss: String,
    /// The asymmetry of the LinEx loss; when it is positive, forecasts that are too low cost more
    #[arg(long, value_name = "C", allow_negative_numbers = true, required_if_eq("loss", "linex"))]
    asymmetry: Option<f64>,
    /// A column of forecasts; may be given more than once [default: every other column of numbers, but for counters, identifiers and parts of dates]
    #[arg(long, value_name = "COL")]
    method: Vec<String>,
    /// A column to condition the tests on; each value must have been known when its row's forecasts were made
    #[arg(long, value_name = "COL")]
    state: Option<String>,
    /// Add each method corrected by VAFEM, a VAR of the errors with P lags
    #[arg(long, value_name = "P", num_args = 0..=1, default_missing_value = "1")]
    vafem: Option<u32>,
    /// Fit that VAR to the latest T errors [default: all]
    #[arg(long, value_name = "T", requires = "vafem")]
    vafem_window: Option<u32>,
    /// Add combinations of the methods, and with --vafem of the corrected ones too
    #[arg(long, value_name = "KIND", value_delimiter = ',', value_parser = ["equal", "discounted-mse"])]
    combine: Vec<String>,
    #[command(flatten)]
    reading: Reading,
    /// Set a dotted key to a TOML value, as in tests.lags=10 or data.from=2010
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Seed of the bootstrap
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The folder that gets the result, in `compare`
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    /// Replace the comparison of another file, or with other settings
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    machine: Machine,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    // `--data` says where the file is, and no other of its name may be taken for it.
    let runner = Machine { data: Vec::new(), ..args.machine.clone() }.runner()?;
    let overrides = Overrides { set: args.set.clone(), seed: args.seed, ..Overrides::default() };
    // With the data file in the experiment file's place, `check` looks for it where it was.
    let source = Source {
        root: args.experiment()?,
        file: Some(args.path()),
        result: None,
        known: None,
        warnings: Vec::new(),
        command: args.command(),
    };
    let job = runner.prepare(source, &overrides).map_err(with_flag)?;
    run_all(&runner, &[job], &args.out, &RunOptions { force: args.force, ..RunOptions::default() })
}

impl Args {
    /// The file as it was named, or else in a `--data` folder.
    fn path(&self) -> PathBuf {
        let mut elsewhere = self.machine.data.iter().map(|folder| folder.join(&self.file));
        elsewhere.find(|path| !self.file.exists() && path.exists()).unwrap_or(self.file.clone())
    }

    fn experiment(&self) -> Result<Node> {
        let name = self.file.file_name().unwrap_or_default().to_string_lossy();
        let origin = self.file.display().to_string();
        let mut data = table(&origin, [("incomplete", Some(text(&origin, "keep")))]);
        let relative = if name.starts_with('$') { format!("./{name}") } else { name.to_string() };
        data.insert("files", list(&origin, [relative]));
        self.reading.record(&mut data)?;
        let file = self.reading.open(&self.path())?;
        let column = |name: &str| Ok::<_, DataError>(file.name(file.find(name)?));
        let actual = column(&self.actual)?;
        let state = self.state.as_deref().map(column).transpose()?;
        let mut methods =
            self.method.iter().map(|name| column(name)).collect::<Result<Vec<_>, _>>()?;
        if methods.is_empty() {
            let is_benchmark = |index: usize| file.find(&self.benchmark) == Ok(index);
            for (index, name) in
                file.columns().filter(|(_, name)| *name != actual && Some(*name) != state)
            {
                match file.role(index).filter(|_| !is_benchmark(index)) {
                    None => methods.push(column(name)?),
                    Some(role) => console::warn(format!(
                        "{origin}: the column `{name}` {role} and is left out"
                    )),
                }
            }
        }
        let benchmark = match column(&self.benchmark) {
            Err(_) if self.vafem.is_some() || !self.combine.is_empty() => &self.benchmark,
            Ok(name) if name == actual => {
                return Err(Error::Input(format!(
                    "--benchmark: `{name}` is the column of outcomes; name a column of forecasts"
                )));
            }
            found => {
                let name = found?;
                if !methods.contains(&name) {
                    methods.insert(0, name);
                }
                name
            }
        };
        self.announce(&file, &methods);
        if methods.len() < 2 && self.vafem.is_none() {
            return Err(Error::in_file(
                &self.file,
                "there is no other column of forecasts to compare with the benchmark",
            ));
        }

        let compare = [
            ("actual", text("--actual", actual)),
            ("methods", list("--method", &methods)),
            ("benchmark", text("--benchmark", benchmark)),
            ("horizon", node("--horizon", Value::Integer(self.horizon.into()))),
            ("loss", self.loss()?),
        ];
        let tests = [
            ("run", Some(list("the tests", usual_tests(state.is_some()).iter()))),
            ("state", state.map(|name| text("--state", name))),
        ];
        let root = [
            ("name", text(&origin, "compare")),
            ("title", text(&origin, &name)),
            ("study", text(&origin, "compare")),
            ("data", data),
            ("compare", table(&origin, compare.map(|(key, node)| (key, Some(node))))),
            ("postprocess", self.steps(&methods)),
            ("tests", table("the tests", tests)),
        ];
        Ok(table(&origin, root.map(|(key, node)| (key, Some(node)))))
    }

    /// Says which columns are scored, and whether the file's own origins lie further back than `--horizon`.
    fn announce(&self, file: &Table, methods: &[&str]) {
        let origin = self.file.display();
        console::note(format!("{origin}: the methods are the columns `{}`", methods.join("`, `")));
        if let Some(rows) = file.longest_horizon().filter(|&rows| rows > self.horizon as usize) {
            console::warn(format!(
                "{origin}: forecasts were made up to {rows} rows ahead; give --horizon {rows}, so that the tests allow for their overlap"
            ));
        }
    }

    fn loss(&self) -> Result<Node> {
        let name = self.loss.to_lowercase();
        match self.asymmetry {
            None => Ok(text("--loss", &name)),
            Some(asymmetry) if name == "linex" && asymmetry.is_finite() => {
                let asymmetry = node("--asymmetry", Value::Float(asymmetry));
                Ok(table("--loss", [("kind", Some(text("--loss", &name))), ("c", Some(asymmetry))]))
            }
            Some(_) => Err(Error::Input(
                "--asymmetry takes a finite number, and goes with --loss linex".into(),
            )),
        }
    }

    fn steps(&self, methods: &[&str]) -> Node {
        let count =
            |flag, count: Option<u32>| count.map(|count| node(flag, Value::Integer(count.into())));
        let step = |flag, kind| table(flag, [("kind", Some(text(flag, kind)))]);
        let mut steps: Vec<Node> =
            self.combine.iter().map(|kind| step("--combine", kind.as_str())).collect();
        if self.vafem.is_some() {
            let settings = [
                ("kind", Some(text("--vafem", "vafem"))),
                ("lags", count("--vafem", self.vafem)),
                ("window", count("--vafem-window", self.vafem_window)),
            ];
            steps.push(table("--vafem", settings));
            for kind in &self.combine {
                let mut combined = step("--combine", kind);
                combined.insert(
                    "name",
                    text("--combine", &format!("vafem_{}", kind.replace('-', "_"))),
                );
                combined.insert(
                    "of",
                    list("--combine", methods.iter().map(|name| format!("vafem_{name}"))),
                );
                steps.push(combined);
            }
        }
        node("--combine", Value::List(steps))
    }

    /// The flags that decide the values, but for `--set` and `--seed`, which the experiment adds.
    fn command(&self) -> String {
        let one = |value: Option<String>| Vec::from_iter(value);
        let flags = [
            ("actual", vec![self.actual.clone()]),
            ("benchmark", vec![self.benchmark.clone()]),
            ("horizon", vec![self.horizon.to_string()]),
            ("loss", vec![self.loss.to_lowercase()]),
            ("asymmetry", one(self.asymmetry.map(|value| value.to_string()))),
            ("method", self.method.clone()),
            ("state", one(self.state.clone())),
            ("vafem", one(self.vafem.map(|value| value.to_string()))),
            ("vafem-window", one(self.vafem_window.map(|value| value.to_string()))),
            ("combine", self.combine.clone()),
            ("read", self.reading.read.clone()),
            ("where", self.reading.pick.clone()),
        ];
        let words = flags.iter().flat_map(|(flag, values)| {
            values.iter().map(move |value| format!(" --{flag} {}", quote(value)))
        });
        format!(
            "runner compare {}{}",
            crate::words::quote_path(&self.path()),
            words.collect::<String>()
        )
    }
}
