//! A claim's condition, and the cases in which it holds.

use super::take::Take;
use crate::document::formula::Formula;
use crate::document::{Key, Node, Takes};
use crate::error::Result;
use crate::experiment::{CHOICE, Experiment, WHERE};
use crate::verdict::names::unknown_name;
use crate::verdict::outcome::{Verdict, WIDEST_BAND, critical_value};
use harness::{Filter, Record, Results};
use std::collections::{HashMap, HashSet};

pub(super) const KEYS: &[Key] = &[
    WHERE,
    Key::text("each", "The keys for each of whose values the claim is made.").many(),
    Key::map("values", &Takes::Open(VARIABLE, &CHOICE), "The variables, each picking results."),
    Key::number("quantity", "A formula of the values."),
    Key::number("above", "The quantity's lower bound."),
    Key::number("below", "The quantity's upper bound."),
    Key::number("equals", "The value that the quantity should have."),
    Key::number("within", "The gap allowed from `equals`, beside noise; 0 by default."),
    Key::number("mcse_at_most", "A standard error above this leaves an equality inconclusive."),
];
const VARIABLE: &[Key] =
    &[Key::word("take", &Take::NAMES, "How several results become one number.")];

/// A variable of the formula, and the results that it stands for.
#[derive(Debug)]
struct Variable {
    name: String,
    /// Its own choice of keys, which stands above the claim's `where` and `each`.
    own: Filter,
    filter: Filter,
    take: Take,
}

#[derive(Debug)]
pub(super) struct Condition {
    /// The keys for each of whose values the claim is made.
    each: Vec<String>,
    variables: Vec<Variable>,
    quantity: Formula,
    /// The quantity must lie between these.
    bounds: [f64; 2],
    /// Whether the bounds allow for rounding around a value, so that to be within noise of them is to agree.
    equality: bool,
    /// A standard error above this leaves an equality inconclusive.
    mcse_at_most: Option<f64>,
}

/// The condition at one combination of the values of `each`.
pub(super) struct Case<'a> {
    pub place: String,
    pub inputs: Vec<(&'a str, f64)>,
    pub value: f64,
    pub error: f64,
    /// How far inside its bounds the value lies.
    pub margin: f64,
    pub verdict: Verdict,
}

impl Condition {
    pub fn read(table: &Node, experiment: &Experiment) -> Result<Self> {
        let keys = experiment.keys(&["method", "statistic", "at"]);
        let common = table.optional("where", |node| experiment.filter(node))?.unwrap_or_default();
        let variable = |(name, node): &(String, Node)| {
            let mut selector = node.allow_keys_and(&[VARIABLE], &keys)?.clone();
            let take = selector.remove("take").map(|take| take.choice(&Take::NAMES)).transpose()?;
            let own = experiment.filter(&selector)?;
            let filter = common.clone().overridden_by(&own);
            Ok(Variable { name: name.clone(), own, filter, take: take.unwrap_or(Take::Only) })
        };
        let variables =
            table.need("values")?.entries()?.iter().map(variable).collect::<Result<Vec<_>>>()?;
        let names: Vec<_> = variables.iter().map(|variable| variable.name.as_str()).collect();
        let number = |key| table.optional(key, Node::number);
        let (bounds, equality) = match (number("above")?, number("below")?, number("equals")?) {
            (None, None, Some(value)) => {
                let within = number("within")?.unwrap_or(0.0) + 1e-12;
                ([value - within, value + within], true)
            }
            (above, below, None) if above.or(below).is_some() => {
                ([above.unwrap_or(f64::NEG_INFINITY), below.unwrap_or(f64::INFINITY)], false)
            }
            _ => {
                return Err(table.error("a claim needs `above`, `below` or both, or else `equals`"));
            }
        };
        Ok(Self {
            each: table.each("each", |key| {
                key.choice(&keys.iter().map(|&key| (key, key.to_owned())).collect::<Vec<_>>())
            })?,
            quantity: table.need("quantity")?.formula(&names, &[])?,
            variables,
            bounds,
            equality,
            mcse_at_most: table.optional("mcse_at_most", Node::positive)?,
        })
    }

    pub fn rests_on_curves(&self, results: &Results) -> bool {
        let picks = |point| self.variables.iter().any(|own| own.filter.admits(results, point));
        results.curves.iter().any(picks)
    }

    /// The results that any variable picks.
    pub fn inputs<'a>(&self, results: &'a Results) -> impl Iterator<Item = &'a Record> {
        let is_picked =
            |record: &&Record| self.variables.iter().any(|own| own.filter.admits(results, record));
        results.records().filter(is_picked)
    }

    /// A level of an axis that the claim lists and no result has.
    pub fn absent_level(&self, results: &Results) -> Option<String> {
        results.axes.iter().enumerate().find_map(|(index, axis)| {
            let mut listed =
                self.variables.iter().filter_map(|own| own.filter.values(axis)).flatten();
            let absent =
                listed.find(|&level| results.records().all(|own| own.levels[index] != *level));
            absent.map(|level| format!("{axis} = {level}"))
        })
    }

    /// The cases, in the order of the first variable's results; or the verdict and the reason that
    /// settle the claim without them.
    pub fn cases(&self, results: &Results) -> Result<Vec<Case<'_>>, (Verdict, String)> {
        let unknown = self.variables.iter().find_map(|own| unknown_name(&own.filter, results));
        if let Some(problem) = unknown {
            return Err((Verdict::Inconclusive, problem));
        }
        let picked = |own: &'_ Variable| -> Vec<&Record> {
            results.records().filter(|record| own.filter.admits(results, record)).collect()
        };
        let levels = |record: &Record, free_of: &Filter| -> Vec<String> {
            let keys = self.each.iter().filter(|key| !free_of.restricts(key));
            keys.map(|key| results.field(record, key).into_owned()).collect()
        };
        let pool = |variable: &Variable| {
            let mut pool: HashMap<_, Vec<_>> = HashMap::new();
            for record in picked(variable) {
                pool.entry(levels(record, &variable.own)).or_default().push(record);
            }
            pool
        };
        let pools: Vec<_> = self.variables.iter().map(pool).collect();
        let (mut leaders, mut seen) =
            (self.variables.first().map(picked).unwrap_or_default(), HashSet::new());
        leaders.retain(|record| seen.insert(levels(record, &Filter::default())));
        let case = |leader: &&Record| {
            let take = |(variable, pool): (&Variable, &HashMap<_, Vec<_>>)| {
                let records = pool.get(&levels(leader, &variable.own));
                variable.take.apply(&variable.name, records.map_or(&[], Vec::as_slice))
            };
            let inputs: Vec<_> =
                self.variables.iter().zip(&pools).map(take).collect::<Result<_, _>>()?;
            let (value, error) = self.evaluate(&inputs);
            let margin = (value - self.bounds[0]).min(self.bounds[1] - value);
            let place = self.each.iter().map(|key| format!("{key}={}", results.field(leader, key)));
            let named = self.variables.iter().zip(inputs);
            Ok(Case {
                place: place.collect::<Vec<_>>().join(","),
                inputs: named.map(|(variable, (value, _))| (&variable.name[..], value)).collect(),
                value,
                error,
                margin,
                verdict: self.verdict(margin, error, leaders.len()),
            })
        };
        leaders.iter().map(case).collect()
    }

    /// The quantity and its standard error, by the delta method with the inputs taken as independent.
    /// That overstates the error of a difference between cells or methods that share their draws.
    fn evaluate(&self, inputs: &[(f64, f64)]) -> (f64, f64) {
        let at = |moved: usize, step: f64| {
            let values = inputs.iter().enumerate().map(|(index, &(value, error))| {
                if index == moved { value + step * error } else { value }
            });
            self.quantity.value(&values.collect::<Vec<_>>())
        };
        let value = at(usize::MAX, 0.0);
        let swings = (0..inputs.len())
            .filter(|&index| inputs[index].1 != 0.0)
            .map(|index| ((at(index, 1.0) - value).abs() + (at(index, -1.0) - value).abs()) / 2.0);
        (value, swings.fold(0.0, libm::hypot))
    }

    /// `margin` is how far inside its bounds the quantity lies. To hold in every case takes no
    /// correction for their number, but to fail in one of many does.
    fn verdict(&self, margin: f64, error: f64, cases: usize) -> Verdict {
        let refuting = critical_value(if self.equality { 2 * cases } else { cases });
        // Where the file sets no limit, the value that is claimed does, unless it is 0.
        let size = (self.bounds[0] + self.bounds[1]).abs() / 2.0;
        let precise = match self.mcse_at_most {
            Some(most) => error <= most,
            None => size == 0.0 || refuting * error <= WIDEST_BAND * size,
        };
        match () {
            _ if error.is_nan() => Verdict::Inconclusive,
            _ if !(margin > -refuting * error) => Verdict::Differs,
            _ if self.equality && precise => Verdict::Reproduced,
            _ if !self.equality && margin > critical_value(1) * error => Verdict::Reproduced,
            _ => Verdict::Inconclusive,
        }
    }
}
