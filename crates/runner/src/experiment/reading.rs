//! Reading and checking the top level of an experiment.

use super::filter::CHOICE;
use super::names::file_name;
use super::overrides::Overrides;
use super::source::Source;
use super::vocabulary::Vocabulary;
use super::{Experiment, cells};
use crate::document::{GRID, Key, Node, Takes, Value};
use crate::error::Result;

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

impl Experiment {
    pub fn new(mut source: Source, overrides: &Overrides, vocabulary: &Vocabulary) -> Result<Self> {
        let offers_more = offers_more(&source, overrides);
        overrides.apply(&mut source)?;
        let published = source.published()?;
        let root = &source.root;
        let kind = vocabulary.study(root)?;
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
            vocabulary: vocabulary.clone(),
            offers_more,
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
}

/// Whether `--full` was not given, and would change the number of replications.
fn offers_more(source: &Source, overrides: &Overrides) -> bool {
    let cases = source.root.get("case").into_iter().flat_map(Node::items);
    let mut full = cases.chain([&source.root]).filter_map(|table| table.get("full"));
    !overrides.full && full.any(|table| table.get("replications").is_some())
}
