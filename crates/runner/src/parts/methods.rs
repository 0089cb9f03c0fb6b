//! Reading `[forecast]` and `[[method]]`.

mod mentions;
pub(crate) mod models;
mod sample;
mod weights;

use crate::document::{GRID, Key, Kind, Menu, Node, Place, Takes, Value};
use crate::error::{Result, suggest};
use crate::parts::postprocess;
use estimators::{Bandwidth, Loss, Method, Recipe, Refusal, Steps};

pub(crate) use mentions::{revision, series_nodes};

const LINEX: &[Key] = &[Key::number("c", "The asymmetry. If positive, low forecasts cost more.")];
const FZ0: &[Key] = &[Key::number("level", "The probability of the tail; 0.05 by default.")];
pub(crate) const LOSSES: Menu<Loss> = Menu {
    of: "loss",
    by: "kind",
    shared: &[],
    kinds: &[
        Kind::new("squared", &[], Loss::Squared),
        Kind::new("absolute", &[], Loss::Absolute),
        Kind::new("qlike", &[], Loss::Qlike),
        Kind::new("linex", LINEX, Loss::Linex { asymmetry: 0.0 }),
        Kind::new("fz0", FZ0, Loss::Fz0 { level: 0.05 }),
    ],
};
const STEPS: [(&str, Steps); 3] =
    [("direct", Steps::Direct), ("iterated", Steps::Iterated), ("multistage", Steps::Multistage)];
const DEGREES: [(&str, bool); 2] = [("constant", false), ("linear", true)];

const ESTIMATION: Key =
    Key::new("estimation", Takes::KindOrWord(&LOSSES), "The loss by which the model is fitted.");
const STEPPING: Key = Key::word("steps", &STEPS, "How the horizon is reached.");
const CORRECTION: Key =
    Key::flag("correction", "Whether least squares is corrected for LinEx loss; true by default.");

/// The keys of `[forecast]` that are read here. A study allows its own beside them.
pub(crate) const FORECAST: &[Key] = &[
    Key::series("target", "The series to forecast; in a simulation, by default the first.").many(),
    Key::number("horizon", "Periods from the origin to the outcome; 1 by default."),
    Key::new("loss", Takes::KindOrWord(&LOSSES), "The loss of a forecast; squared by default."),
    models::MODEL.many(),
    Key::map("also", &models::MODEL.takes, "Further models, each under a suffix to the names."),
    ESTIMATION,
    STEPPING,
    CORRECTION,
];
/// The keys of `[forecast]` that are read here if the study scores forecasts.
pub(crate) const SCORED: &[Key] = &[
    Key::text("benchmark", "The method that others are compared with; by default the first."),
    Key::flag(
        "look_ahead",
        "Also fits on targets after the origin, which no forecaster could know.",
    ),
    Key::number("stale", "Forecasts from predictors so many periods older than the origin."),
];
const PROFILE: Takes = Takes::Either(&[Takes::Number, Takes::Table(&[GRID])]);
/// The keys of a method that the oracle has no use for.
const FITTING: &[Key] = &[
    weights::WEIGHTS,
    Key::word(
        "local",
        &DEGREES,
        "Whether parameters are locally constant (the default) or linear.",
    ),
    ESTIMATION,
    STEPPING,
    CORRECTION,
    Key::new("profile", PROFILE, "Bandwidths at which to score the method too.").many(),
];
const METHOD_KEYS: &[&[Key]] =
    &[&[Key::text("name", "The method's name in the results."), models::MODEL], FITTING];
pub(crate) const METHOD: Key =
    Key::table("method", METHOD_KEYS, "A method; [forecast] gives what it leaves out.").many();

const MOST_METHODS: usize = 500;
const MOST_HORIZON: usize = 100_000;

/// One `[[method]]`.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub name: String,
    /// `None` for the oracle, which only a simulated process can supply.
    pub method: Option<Method>,
    /// The bandwidths at which it asks to be scored too.
    pub profile: Vec<f64>,
    /// Where its model is written.
    pub place: Place,
    /// Where its weights are, or else the method itself.
    weights_place: Place,
}

impl Entry {
    /// The weight whose bandwidth a profile varies: the first that a rule chooses, or else the first.
    pub fn profiled_weight(&self) -> usize {
        self.searched().next().map_or(0, |(index, _)| index)
    }

    /// Its own profile, or else, if `grids` is set, the candidates of its rule.
    pub fn profiled(&self, grids: bool) -> &[f64] {
        match self.searched().next() {
            Some((_, grid)) if grids && self.profile.is_empty() => grid,
            _ => &self.profile,
        }
    }

    /// The index and the candidates of each weight that a rule chooses.
    pub fn searched(&self) -> impl Iterator<Item = (usize, &[f64])> {
        let weights = self.method.iter().flat_map(|method| &method.recipe().weights).enumerate();
        weights
            .filter(|(_, weight)| !matches!(weight.bandwidth, Bandwidth::Fixed(_)))
            .map(|(index, weight)| (index, weight.bandwidth.values()))
    }
}

/// The methods of a cell, and what they have in common.
#[derive(Clone, Debug)]
pub(crate) struct Methods {
    pub list: Vec<Entry>,
    pub postprocess: postprocess::Postprocessing,
    /// An index into [`Methods::names`].
    pub benchmark: usize,
    pub targets: Vec<usize>,
    pub horizon: usize,
    pub loss: Loss,
}

impl Methods {
    /// Reads a cell whose data have these series. The target is the first unless another is named.
    pub fn read(cell: &Node, series: &[String]) -> Result<Self> {
        let (forecast, list) = (cell.need("forecast")?, cell.need("method")?);
        let mut further = forecast.optional("also", Node::entries)?.unwrap_or_default().to_vec();
        // The order of a table's keys is no part of the design, so it must not place any draws.
        further.sort_by(|a, b| a.0.cmp(&b.0));
        let repeated = list.items().iter().filter(|table| table.get("model").is_none());
        if let Some((_, model)) = further.first().filter(|_| repeated.clone().next().is_none()) {
            return Err(
                model.error("every method has a model of its own, so none would use this one")
            );
        }
        let count = list.items().len() + further.len().saturating_mul(repeated.clone().count());
        if !(1..=MOST_METHODS).contains(&count) {
            return Err(list.error(format!("an experiment needs from 1 to {MOST_METHODS} methods")));
        }
        let targets = forecast.optional("target", |names| distinct_series(names, series))?;
        let mut methods = Self {
            list: Vec::new(),
            postprocess: postprocess::Postprocessing::default(),
            benchmark: 0,
            targets: targets.unwrap_or_else(|| vec![0]),
            horizon: forecast.optional("horizon", |h| h.count(1..=MOST_HORIZON))?.unwrap_or(1),
            loss: forecast.optional("loss", loss)?.unwrap_or(Loss::Squared),
        };
        if methods.targets.is_empty() {
            return Err(forecast.need("target")?.expected("the name of a series"));
        }
        for table in list.items() {
            let entry = methods.entry(table, forecast, series)?;
            methods.list.push(entry);
        }
        for (suffix, model) in &further {
            for table in repeated.clone() {
                let entry = methods.entry(&with_model(table, suffix, model)?, forecast, series)?;
                methods.list.push(entry);
            }
        }
        let look_ahead = forecast.optional("look_ahead", Node::flag)?.unwrap_or(false);
        methods.postprocess =
            postprocess::Postprocessing::read(cell, &methods.names(), methods.horizon, look_ahead)?;
        let several = methods.targets.len() > 1 || matches!(methods.loss, Loss::Fz0 { .. });
        if let Some(node) =
            cell.get("postprocess").filter(|node| several && !node.items().is_empty())
        {
            return Err(node.error(
                "post-processing needs forecasts of one number, not of a tail or a curve; drop it",
            ));
        }
        if let Some(node) = forecast.get("benchmark") {
            let (name, names) = (node.text()?, methods.names());
            let unknown = || {
                node.error(format!(
                    "there is no method `{name}`; {}",
                    suggest(name, names.iter().map(String::as_str))
                ))
            };
            methods.benchmark = names.iter().position(|own| own == name).ok_or_else(unknown)?;
        }
        Ok(methods)
    }

    /// The names of the listed methods, and then of those that post-processing makes of them.
    pub fn names(&self) -> Vec<String> {
        let listed = self.list.iter().map(|entry| &entry.name);
        listed.chain(self.postprocess.names()).cloned().collect()
    }

    /// The first method that is not the oracle. All others have the same outcome.
    pub fn fitted(&self) -> Option<&Method> {
        self.list.iter().find_map(|entry| entry.method.as_ref())
    }

    /// What every method's forecast of `row` is compared with.
    pub fn outcome(&self, columns: &[impl AsRef<[f64]>], row: usize) -> Vec<f64> {
        let plain = || self.targets.iter().map(|&target| columns[target].as_ref()[row]).collect();
        self.fitted().map_or_else(plain, |method| method.outcome(columns, row))
    }

    fn entry(&self, table: &Node, forecast: &Node, series: &[String]) -> Result<Entry> {
        let name = table.allow_keys(METHOD_KEYS)?.need("name")?;
        let text = name.string()?;
        if text.is_empty() || self.list.iter().any(|other| other.name == text) {
            return Err(name.expected("a name that is not empty and that no other method has"));
        }
        let setting = |key: &str| table.get(key).or_else(|| forecast.get(key));
        let model_table = table.get("model").map_or_else(|| forecast.need("model"), Ok)?;
        let mut entry = Entry {
            name: text,
            method: None,
            profile: Vec::new(),
            place: model_table.place.clone(),
            weights_place: table.get("weights").unwrap_or(table).place.clone(),
        };
        let Some(model) =
            models::read(model_table, series, self.targets[0], forecast.get("stale"))?
        else {
            return match FITTING.iter().find_map(|key| table.get(key.name)) {
                Some(node) => Err(node.error("the oracle estimates nothing; drop this key")),
                None => Ok(entry),
            };
        };
        let mut recipe = Recipe::new(model, self.targets.clone(), self.horizon, self.loss);

        recipe.steps = setting("steps").map(|node| node.choice(&STEPS)).transpose()?;
        recipe.estimation = setting("estimation").map(|node| self.estimation(node)).transpose()?;
        recipe.linex_correction = setting("correction").map_or(Ok(true), Node::flag)?;
        recipe.local_linear =
            table.optional("local", |node| node.choice(&DEGREES))?.unwrap_or(false);
        (recipe.weights, recipe.rule) = weights::read(table, series)?;
        let refuse = |Refusal { part, problem, .. }| {
            setting(part)
                .unwrap_or(table)
                .error(format!("in the method `{}`, {problem}", entry.name))
        };
        let method = Method::new(recipe).map_err(refuse)?;
        if self.fitted().is_some_and(|first| !first.has_outcome_of(&method)) {
            return Err(model_table.error(
                "a garch model of the target's own returns is scored against their square or size, and \
                 other models against the target itself; make the squared returns or a realized \
                 variance the target, and name the returns under `returns`",
            ));
        }
        entry.method = Some(method);
        if let Some(node) = table.get("profile") {
            entry.profile = weights::profile(node, &entry)?;
        }
        Ok(entry)
    }

    /// The bare name of the evaluation loss stands for it with its parameter.
    fn estimation(&self, node: &Node) -> Result<Loss> {
        match (node.text(), self.loss) {
            (Ok("linex"), Loss::Linex { .. }) | (Ok("fz0"), Loss::Fz0 { .. }) => Ok(self.loss),
            _ => loss(node),
        }
    }
}

/// A method's table with another model, and with a suffix to its name.
fn with_model(table: &Node, suffix: &str, model: &Node) -> Result<Node> {
    let name = Value::Text(format!("{}_{suffix}", table.need("name")?.text()?));
    let mut table = table.clone();
    table.insert("name", Node::new(name, model.place.clone()));
    table.insert("model", model.clone());
    Ok(table)
}

/// A loss by name, or as a table with its `kind` and parameter.
pub(crate) fn loss(node: &Node) -> Result<Loss> {
    match node.kind_or_word(&LOSSES)?.read {
        Loss::Linex { .. } if !node.is_table() => {
            Err(node.error("linex needs its asymmetry; write { kind = \"linex\", c = 1 }"))
        }
        Loss::Linex { .. } => Ok(Loss::Linex { asymmetry: node.need("c")?.number()? }),
        Loss::Fz0 { level } => {
            Ok(Loss::Fz0 { level: node.optional("level", Node::number)?.unwrap_or(level) })
        }
        plain => Ok(plain),
    }
}

pub(crate) fn series_named(name: &Node, series: &[String]) -> Result<usize> {
    let text = name.text()?;
    let unknown = || {
        let nearest = suggest(text, series.iter().map(String::as_str));
        name.error(format!("there is no series `{text}`; {nearest}"))
    };
    series.iter().position(|own| own == text).ok_or_else(unknown)
}

fn distinct_series(names: &Node, series: &[String]) -> Result<Vec<usize>> {
    let mut found = Vec::new();
    for name in names.items() {
        let index = series_named(name, series)?;
        if found.contains(&index) {
            return Err(names.error(format!("`{}` is listed twice", series[index])));
        }
        found.push(index);
    }
    Ok(found)
}
