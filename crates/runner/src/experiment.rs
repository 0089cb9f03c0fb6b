//! Experiment files.

mod cells;
mod design;
mod filter;
mod source;

use crate::document::{GRID, Key, Node, Place, Takes, Value};
use crate::error::Result;
use crate::studies::{self, Kind};
use crate::words::quote;
use harness::Sweep;

pub(crate) use design::differences;
pub(crate) use filter::{CHOICE, WHERE};
pub use source::Source;
pub(crate) use source::{BUILT_INS, PUBLISHED, built_in};

pub(crate) const MOST_REPLICATIONS: usize = 1_000_000_000;

/// The keys that say how results are shown and judged, and on which no value depends.
pub(crate) const PRESENTATION: &[&str] =
    &["title", "labels", "table", "figure", "published", "claim"];

/// The keys of every experiment, besides `study`'s sections and the presentation.
pub(crate) const OUTLINE: &[Key] = &[
    Key::text("name", "Names the result's folder. Required."),
    Key::text("study", "What to compute; it decides which other tables there are. Required."),
    Key::number("seed", "The seed of the random streams; 1 by default."),
    Key::number("replications", "Replications for each cell; 1000 by default."),
    Key::map("sweep", &LEVELS, "Axes, whose cross product gives the cells."),
    Key::new("case", Takes::Sections(&[CASE]), "Settings for some cells. Later cases win.").many(),
    Key::new("full", Takes::Again, "What --full lays over the experiment."),
];
const LEVELS: Takes = Takes::Either(&[Takes::Plain, Takes::Table(&[GRID])]);
const CASE: &[Key] = &[
    Key::map("when", &CHOICE, "The axes, each with the levels that a cell must have."),
    Key::flag("skip", "Leaves these cells out."),
    Key::number("replications", "Replications for each of these cells."),
    Key::new("full", Takes::Again, "What --full lays over this case."),
];

/// Changes to an experiment, as the flags of the same names make them.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// Replications for every cell.
    pub reps: Option<u64>,
    /// The seed of the random streams.
    pub seed: Option<u64>,
    /// Dotted keys with TOML values, such as `dgp.burn_in=0` or `sweep.T=[100, 200]`.
    pub set: Vec<String>,
    /// Whether to take the experiment's `[full]` settings.
    pub full: bool,
}

impl Overrides {
    /// Applies `--full`, then each `--set`, then `--reps` and `--seed`.
    fn apply(&self, source: &mut Source) -> Result<()> {
        let root = &mut source.root;
        let settle = |table: &mut Node| match table.remove("full") {
            Some(full) if full.entries().map(|_| self.full)? => {
                table.overlay(&full);
                Ok::<_, crate::error::Error>(())
            }
            _ => Ok(()),
        };
        settle(root)?;
        root.cases_mut().iter_mut().try_for_each(settle)?;
        source.command += if self.full { " --full" } else { "" };
        for assignment in &self.set {
            root.set(assignment)?;
            source.command += &format!(" --set {}", quote(assignment));
        }
        for (flag, key, number) in
            [("--reps", "replications", self.reps), ("--seed", "seed", self.seed)]
        {
            let Some(number) = number else { continue };
            root.cases_mut().iter_mut().for_each(|case| drop(case.remove(key)));
            root.insert(key, Node::new(Value::Integer(number.into()), Place::of(flag)));
            source.command += &format!(" {flag} {number}");
        }
        Ok(())
    }
}

/// An experiment whose outline is checked. Its study checks the design of each cell.
#[derive(Debug)]
pub(crate) struct Experiment {
    /// The tree, with the flags applied.
    pub source: Source,
    pub name: String,
    pub kind: &'static Kind,
    pub seed: u64,
    pub sweep: Sweep,
    pub axes: Vec<String>,
    /// The replications that each cell asks for.
    pub replications: Vec<u64>,
    /// The text of the file of published values.
    pub published: Option<String>,
    /// The `--set`s that changed its presentation.
    pub restyled: Vec<String>,
    cases: Vec<cells::Case>,
}

impl Experiment {
    pub fn new(mut source: Source, overrides: &Overrides) -> Result<Self> {
        overrides.apply(&mut source)?;
        let published = source.published()?;
        let root = &source.root;
        let kind = studies::kind(root)?;
        root.allow_keys_and(&[OUTLINE, kind.sections], PRESENTATION)?;
        root.each("case", |case| case.allow_keys(&[CASE, kind.sections]))?;
        let seed = root.optional("seed", |seed| match seed.value {
            Value::Integer(number) if u64::try_from(number).is_ok() => Ok(number as u64),
            _ => Err(seed.expected(format!("a whole number from 0 to {}", u64::MAX))),
        })?;
        let sweep = cells::sweep(root)?;
        let axes: Vec<_> = sweep.axes().iter().map(|axis| axis.name.clone()).collect();
        let restyles = |set: &&String| {
            PRESENTATION.contains(&set.split(['.', '=']).next().unwrap_or_default().trim())
        };
        let mut experiment = Self {
            restyled: overrides.set.iter().filter(restyles).cloned().collect(),
            name: file_name(root.need("name")?)?,
            kind,
            seed: seed.unwrap_or(1),
            cases: cells::cases(root, sweep.axes())?,
            replications: Vec::new(),
            published,
            sweep,
            axes,
            source,
        };
        experiment.replications = experiment.read_replications()?;
        Ok(experiment)
    }

    pub fn root(&self) -> &Node {
        &self.source.root
    }

    pub fn title(&self) -> &str {
        self.root().get("title").and_then(|title| title.text().ok()).unwrap_or(&self.name)
    }

    /// The axes, and `more` keys.
    pub fn keys<'a>(&'a self, more: &[&'a str]) -> Vec<&'a str> {
        self.axes.iter().map(String::as_str).chain(more.iter().copied()).collect()
    }
}

/// Whether `name` names a file in a folder, and nothing outside it.
pub(crate) fn is_file_name(name: &str) -> bool {
    let forbidden = |c: char| c.is_control() || c == '/' || c == '\\' || cfg!(windows) && c == ':';
    (1..=150).contains(&name.len()) && !name.starts_with('.') && !name.contains(forbidden)
}

/// Text that will name a file or a folder.
pub(crate) fn file_name(node: &Node) -> Result<String> {
    let wanted = "a name fit for a file: up to 150 bytes, with no slash and no dot in front";
    node.string()
        .and_then(|name| if is_file_name(&name) { Ok(name) } else { Err(node.expected(wanted)) })
}
