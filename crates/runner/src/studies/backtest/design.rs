//! One cell of a backtest.

use super::rows::{SPAN, origins, plotted, unscored};
use crate::data::series::{Dataset, Library};
use crate::document::{Key, Kind, Menu, Node};
use crate::error::Result;
use crate::parts::methods::{self, Methods, series_named};
use crate::parts::postprocess::DISCOUNT;
use crate::parts::timing::{self, Timing};
use crate::scoring::{Scoring, Tests};
use estimators::postprocess::Combination;
use estimators::{Known, Loss, Method, Schedule};
use std::ops::Range;
use std::sync::Arc;

/// Whether a pool's weights are equal.
const POOLS: Menu<bool> = Menu {
    of: "pool",
    by: "kind",
    shared: &[],
    kinds: &[Kind::new("equal", &[], true), Kind::new("discounted-mse", &[DISCOUNT], false)],
};
const OWN: &[Key] = &[
    Key::plain("first", "The first date to forecast."),
    Key::number("initial", "In place of first: the rows known at the first origin."),
    Key::plain("last", "The last date to forecast; by default the end of the sample."),
    Key::text("score", "Of several targets, the one to score; by default their losses are added."),
    Key::plain("score_from", "The first date that is scored."),
    Key::number("unscored", "The forecasts before the first that is scored."),
    Key::kind("combine", &POOLS, "How each method pools the forecasts of a list of models."),
    Key::flag("profile", "Scores each candidate as a fixed bandwidth too; true by default."),
    Key::table("plot", &[SPAN], "The span whose forecasts and outcomes are drawn."),
    Key::flag("by_date", "Whether to write forecasts.csv and bandwidths.csv; true by default."),
];
const KEYS: &[&[Key]] = &[methods::FORECAST, methods::SCORED, timing::KEYS, OWN];
pub(super) const FORECAST: Key =
    Key::table("forecast", KEYS, "What is forecast, when, and how it is judged.");

const MOST_MODELS: usize = 100;
/// The most numbers that a cell may keep: 800 MB.
const MOST_DRAWS: usize = 100_000_000;

/// A method on one model, and where its draws lie among the cell's.
#[derive(Debug)]
pub(super) struct Fit {
    /// The method's place in the experiment.
    pub entry: usize,
    /// The method's name, with the model's number if it has several.
    pub name: String,
    pub method: Method,
    /// The weight whose bandwidth is profiled, and the bandwidths.
    pub profile: (usize, Vec<f64>),
    pub place: crate::document::Place,
    pub draws: Slots,
}

impl Fit {
    /// The name of each number in [`Slots::bandwidths`].
    pub fn chosen(&self) -> impl Iterator<Item = String> {
        let bandwidths = 0..self.method.chosen_bandwidths();
        let bandwidths = bandwidths.map(|index| methods::bandwidth_name(&self.method, index));
        bandwidths.chain(self.method.family().choice_names())
    }
}

#[derive(Debug)]
pub(super) struct Slots {
    pub forecasts: Range<usize>,
    /// Those that a rule chooses, and then what the model does.
    pub bandwidths: Range<usize>,
    /// The code of the failure or of the flags.
    pub status: usize,
    pub validation_loss: Option<usize>,
    /// The loss at each profiled bandwidth.
    pub profile: Range<usize>,
}

#[derive(Debug)]
pub(super) struct Backtest {
    pub data: Arc<Dataset>,
    pub timing: Timing,
    pub methods: Methods,
    pub fits: Vec<Fit>,
    /// How the forecasts of a method's several models become one.
    pub combination: Option<Combination>,
    /// Which of a forecast's values are scored.
    pub scored: Range<usize>,
    /// The number of forecasts at the start that only combinations and corrections use.
    pub unscored: usize,
    pub scoring: Scoring,
    /// The series that the tests condition on.
    pub state: Option<usize>,
    /// The rows whose forecasts are drawn.
    pub plotted: Range<usize>,
    /// Whether to write the forecasts and bandwidths by date.
    pub by_date: bool,
    pub seed: u64,
    /// Its index in the sweep.
    pub cell: usize,
}

impl Backtest {
    pub fn read(cell: &Node, library: &mut Library, seed: u64, index: usize) -> Result<Self> {
        let table = cell.need("forecast")?.allow_keys(KEYS)?;
        let state = Tests::state(cell);
        let used = methods::series_nodes(cell);
        let data = library.read(cell.need("data")?, &Vec::from_iter(used.iter().chain(state)))?;
        let observed = |name: &Node| match series_named(name, data.names())? {
            series if data.is_estimated(series) => Err(name.error(
                "this series is estimated anew at each origin, so it can only be a predictor",
            )),
            series => Ok(series),
        };
        table.need("target")?;
        table.each("target", observed)?;

        let sets = method_sets(cell, data.names())?;
        let methods = sets[0].clone();
        let timing = Timing::read(table, origins(table, &data, methods.horizon)?, methods.horizon)?;
        for set in &sets {
            set.check_sample(timing.rows_at(timing.origins.start), timing.look_ahead)?;
        }
        let scored = match table.get("score") {
            Some(name) => {
                let series = series_named(name, data.names())?;
                let place = methods.targets.iter().position(|&target| target == series);
                let place = place.filter(|_| methods.targets.len() > 1);
                place
                    .map(|place| place..place + 1)
                    .ok_or_else(|| name.expected("one of several targets"))?
            }
            None if matches!(methods.loss, Loss::Fz0 { .. }) => 0..2,
            None => 0..methods.targets.len(),
        };
        if let Some(node) = table.get("combine").filter(|_| scored.len() > 1) {
            return Err(node.error(
                "only forecasts of one number can be combined; pick a target with `score`",
            ));
        }
        let fits =
            fits(&sets, table.optional("profile", Node::flag)?.unwrap_or(true), scored.len())?;
        if fits[fits.len() - 1].draws.profile.end.saturating_mul(timing.origins.len()) > MOST_DRAWS
        {
            return Err(table.error(format!(
                "origins times methods and profiled bandwidths pass the limit of {MOST_DRAWS}; set `profile = false` or split the experiment"
            )));
        }
        let scoring = Scoring::of_methods(cell, &methods, scored.len())?;
        if let Some(name) = scoring
            .names
            .iter()
            .find(|name| ["actual", "date", "look_ahead", "origin", "row"].contains(&name.as_str()))
        {
            return Err(cell.need("method")?.error(format!(
                "`{name}` is a column of forecasts.csv; give the method another name"
            )));
        }
        Ok(Self {
            combination: table.optional("combine", |node| combination(node, timing.look_ahead))?,
            unscored: unscored(table, &data, &timing, methods.postprocess.warm_up())?,
            state: state.map(observed).transpose()?,
            plotted: table.optional("plot", |span| plotted(span, &data))?.unwrap_or_default(),
            by_date: table.optional("by_date", Node::flag)?.unwrap_or(true),
            data,
            timing,
            methods,
            fits,
            scored,
            scoring,
            seed,
            cell: index,
        })
    }

    /// What is known at an origin, of the columns as they stood there.
    pub fn known<'a>(&self, columns: &'a [impl AsRef<[f64]>], origin: usize) -> Known<'a> {
        self.timing.known(columns, origin).in_replication(self.seed, 0)
    }

    /// The origins whose forecasts are scored.
    pub fn scored_origins(&self) -> Range<usize> {
        self.timing.origins.start + self.unscored..self.timing.origins.end
    }

    /// What the forecasts made at `origin` are scored against.
    pub fn outcome(&self, origin: usize) -> Vec<f64> {
        let all = self.methods.outcome(self.data.columns(), origin + self.timing.horizon);
        if all.len() > 1 { all[self.scored.clone()].to_vec() } else { all }
    }

    /// What follows a name to tell a forecast's values apart.
    pub fn suffixes(&self) -> Vec<String> {
        let target = |place: usize| format!(":{}", self.data.names()[self.methods.targets[place]]);
        match self.methods.loss {
            Loss::Fz0 { .. } => vec![":var".into(), ":es".into()],
            _ if self.scored.len() == 1 => vec![String::new()],
            _ => self.scored.clone().map(target).collect(),
        }
    }
}

/// The cell's methods, read once for each of the models that `combine` pools.
fn method_sets(cell: &Node, series: &[String]) -> Result<Vec<Methods>> {
    let table = cell.need("forecast")?;
    let models = table.get("model").map(Node::items).unwrap_or_default();
    let read = |model: Option<&Node>| {
        let (mut cell, mut table) = (cell.clone(), table.clone());
        model.into_iter().for_each(|model| table.insert("model", model.clone()));
        cell.insert("forecast", table);
        Methods::read(&cell, series)
    };
    match (table.get("combine"), models.len()) {
        (None, 0 | 1) => return Ok(vec![read(None)?]),
        (None, _) => {
            return Err(
                table.error("`model` is a list; say how to pool its forecasts with `combine`")
            );
        }
        (Some(_), 2..=MOST_MODELS) => {}
        (Some(node), _) => {
            return Err(node.error(format!("`model` must list from 2 to {MOST_MODELS} models")));
        }
    }
    let sets = models.iter().map(Some).map(read).collect::<Result<Vec<_>>>()?;
    let differs = |set: &Methods| {
        set.fitted().zip(sets[0].fitted()).is_some_and(|(a, b)| !a.has_outcome_of(b))
    };
    match sets.iter().position(differs) {
        Some(index) => {
            Err(models[index].error("this model forecasts another quantity than the first"))
        }
        None => Ok(sets),
    }
}

fn combination(node: &Node, look_ahead: bool) -> Result<Combination> {
    if node.kind(&POOLS)?.read {
        return Ok(Combination::equal());
    }
    let discount = node.optional("discount", Node::number)?.unwrap_or(0.9);
    let weights = if look_ahead {
        Combination::discounted_mse_with_look_ahead
    } else {
        Combination::discounted_mse
    };
    weights(discount).map_err(|error| node.error(error))
}

/// Lays out each method's fits: one for each set, unless the method has a model of its own.
fn fits(sets: &[Methods], profile: bool, values: usize) -> Result<Vec<Fit>> {
    let mut fits = Vec::new();
    let mut next = 0;
    let mut take = |count: usize| {
        next += count;
        next - count..next
    };
    for (index, first) in sets[0].list.iter().enumerate() {
        let pooled = sets.iter().any(|set| set.list[index].method != first.method);
        for (number, set) in (1..).zip(&sets[..if pooled { sets.len() } else { 1 }]) {
            let entry = &set.list[index];
            let oracle = || entry.place.error("data have no oracle; it needs a simulated process");
            let method = entry.method.clone().ok_or_else(oracle)?;
            let validated = method.schedule() == Schedule::Search;
            let profiled = if pooled { Vec::new() } else { entry.profiled(profile).to_vec() };
            fits.push(Fit {
                entry: index,
                name: if pooled {
                    format!("{} (model {number})", entry.name)
                } else {
                    entry.name.clone()
                },
                draws: Slots {
                    forecasts: take(values),
                    bandwidths: take(
                        method.chosen_bandwidths() + method.family().choice_names().len(),
                    ),
                    status: take(1).start,
                    validation_loss: validated.then(|| take(1).start),
                    profile: take(profiled.len()),
                },
                profile: (entry.profiled_weight(), profiled),
                place: entry.place.clone(),
                method,
            });
        }
    }
    Ok(fits)
}
