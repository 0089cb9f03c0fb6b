//! Reading one method.

use super::keys::{DEGREES, FITTING, STEPS};
use crate::document::{Node, Place};
use crate::error::Result;
use crate::parts::weights::{self, Tunable};
use crate::parts::{losses, models};
use estimators::{Bandwidth, Loss, Method, Recipe, Refusal, Rule, Schedule};

/// What all methods of a cell forecast, and how they are judged.
#[derive(Clone, Copy)]
pub(crate) struct Aim<'a> {
    pub targets: &'a [usize],
    pub horizon: usize,
    pub loss: Loss,
}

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
    pub(super) weights_place: Place,
}

impl Entry {
    /// Reads a method's `table`, whose keys are checked. What it leaves out comes from `common`.
    pub fn read(
        name: String,
        table: &Node,
        common: &Node,
        series: &[String],
        Aim { targets, horizon, loss }: Aim,
    ) -> Result<Self> {
        let setting = |key: &str| table.get(key).or_else(|| common.get(key));
        let model_table = table.get("model").map_or_else(|| common.need("model"), Ok)?;
        let mut entry = Self {
            name,
            method: None,
            profile: Vec::new(),
            place: model_table.place.clone(),
            weights_place: table.get("weights").unwrap_or(table).place.clone(),
        };
        let Some(stated) = models::read(model_table, series, targets[0], Some(common))? else {
            return match FITTING.iter().find_map(|key| table.get(key.name)) {
                Some(node) => Err(node.error("the oracle estimates nothing; drop this key")),
                None => Ok(entry),
            };
        };
        // The bare name of the evaluation loss stands for it with its parameter.
        let estimation = |node: &Node| match (node.text(), loss) {
            (Ok("linex"), Loss::Linex { .. }) | (Ok("fz0"), Loss::Fz0 { .. }) => Ok(loss),
            _ => losses::loss(node),
        };
        let mut recipe = Recipe::new(stated.model, targets.to_vec(), horizon, loss);
        recipe.steps = setting("steps").map(|node| node.choice(&STEPS)).transpose()?;
        recipe.estimation = setting("estimation").map(estimation).transpose()?;
        recipe.linex_correction = setting("correction").map_or(Ok(true), Node::flag)?;
        recipe.local_linear =
            table.optional("local", |node| node.choice(&DEGREES))?.unwrap_or(false);
        let tunables = weights::read(table, stated.penalty, series, &mut recipe)?;
        let refuse = |Refusal { part, problem, .. }| {
            let node = setting(part).or(model_table.get(part)).unwrap_or(table);
            node.error(format!("in the method `{}`, {problem}", entry.name))
        };
        entry.method = Some(Method::new(recipe).map_err(refuse)?);
        if let Some(node) = table.get("profile") {
            entry.profile = entry.read_profile(node, &tunables)?;
        }
        Ok(entry)
    }

    /// A list of bandwidths, or a range.
    fn read_profile(&self, node: &Node, tunables: &[Tunable]) -> Result<Vec<f64>> {
        let index = self.profiled_weight();
        let (Some(method), Some(tunable)) = (&self.method, tunables.get(index)) else {
            return Err(node.error("a profile varies a bandwidth, so it needs `weights`"));
        };
        let values = tunable.profile(node)?;
        // They must pass as candidates of a rule.
        let mut recipe = method.recipe().clone();
        recipe.weights[index].bandwidth = Bandwidth::Grid(values.clone());
        recipe.rule = recipe.rule.or(Some(Rule::VALIDATION));
        Method::new(recipe).map(|_| values).map_err(|refusal| node.error(refusal.problem))
    }

    /// The weight whose bandwidth a profile varies: the first with candidates, or else the first.
    pub fn profiled_weight(&self) -> usize {
        self.grids().next().map_or(0, |(index, _)| index)
    }

    /// Its own profile, or else, if `grids` is set, the candidates of its rule.
    pub fn profiled(&self, grids: bool) -> &[f64] {
        match self.grids().next() {
            Some((_, grid)) if grids && self.profile.is_empty() => grid,
            _ => &self.profile,
        }
    }

    /// The index and the candidates of each weight for which a rule picks one.
    pub fn searched(&self) -> impl Iterator<Item = (usize, &[f64])> {
        let picks = self.method.iter().any(|method| method.schedule() != Schedule::Never);
        self.grids().filter(move |_| picks)
    }

    fn grids(&self) -> impl Iterator<Item = (usize, &[f64])> {
        let weights = self.method.iter().flat_map(|method| &method.recipe().weights).enumerate();
        weights
            .filter(|(_, weight)| !matches!(weight.bandwidth, Bandwidth::Fixed(_)))
            .map(|(index, weight)| (index, weight.bandwidth.values()))
    }
}
