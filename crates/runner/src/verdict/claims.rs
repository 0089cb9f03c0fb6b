//! `[[claim]]`: what a paper says in words, as a condition on our values.

use super::{Counts, Finding, Verdict, critical_value, unknown_name};
use crate::console::counted;
use crate::error::Result;
use crate::experiment::{Experiment, Node};
use crate::formula::Formula;
use harness::{Filter, Record, Results};

/// How several results become one number.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Take {
    Only,
    Least,
    Most,
    Mean,
    /// The place on the curve of the least value.
    PlaceOfLeast,
}

/// A variable of a claim's formula: its name, and the results that it stands for.
type Input = (String, Filter, Take);

#[derive(Debug)]
pub(super) struct Claim {
    text: String,
    filter: Filter,
    /// The keys for each of whose values the claim is made.
    each: Vec<String>,
    values: Vec<Input>,
    quantity: Formula,
    /// The quantity must lie between these.
    bounds: [f64; 2],
    /// Whether the bounds allow for rounding around a value, so that to be within noise of them is to agree.
    equality: bool,
    /// The share of the cases in which it must hold.
    share: f64,
    /// A standard error above this leaves an equality inconclusive.
    mcse_at_most: f64,
    known: Option<String>,
}

impl Claim {
    pub fn read(table: &Node, experiment: &Experiment) -> Result<Self> {
        table.allow(&[
            "text",
            "where",
            "each",
            "values",
            "quantity",
            "above",
            "below",
            "equals",
            "within",
            "mcse_at_most",
            "share",
            "known",
        ])?;
        let keys = experiment.keys(&["method", "statistic", "at"]);
        let value = |(name, node): &(String, Node)| {
            let mut selector = node.allow(&[&["take"], &keys[..]].concat())?.clone();
            let takes = [
                ("min", Take::Least),
                ("max", Take::Most),
                ("mean", Take::Mean),
                ("argmin", Take::PlaceOfLeast),
            ];
            let take = selector.remove("take").map(|take| take.choice(&takes)).transpose()?;
            Ok((name.clone(), selector.filter(&keys)?, take.unwrap_or(Take::Only)))
        };
        let values =
            table.need("values")?.entries()?.iter().map(value).collect::<Result<Vec<_>>>()?;
        let names: Vec<_> = values.iter().map(|(name, ..)| name.as_str()).collect();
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
            text: table.need("text")?.string()?,
            filter: table.optional("where", |node| node.filter(&keys))?.unwrap_or_default(),
            each: table.each("each", |key| {
                key.choice(&keys.iter().map(|&key| (key, key.to_owned())).collect::<Vec<_>>())
            })?,
            quantity: table.need("quantity")?.formula(&names, &[])?,
            values,
            bounds,
            equality,
            share: table
                .optional("share", |share| {
                    share.number_that("a share above 0 and up to 1", |x| x > 0.0 && x <= 1.0)
                })?
                .unwrap_or(1.0),
            mcse_at_most: table.optional("mcse_at_most", Node::positive)?.unwrap_or(f64::INFINITY),
            known: table.optional("known", Node::string)?,
        })
    }

    pub fn judge(&self, results: &Results) -> Finding {
        let finding = |verdict, evidence| Finding {
            claim: self.text.clone(),
            verdict,
            evidence,
            known: self.known.clone().filter(|_| verdict == Verdict::Differs),
        };
        let mut filters = self.values.iter().map(|(_, own, _)| own).chain([&self.filter]);
        if let Some(problem) = filters.find_map(|filter| unknown_name(filter, results)) {
            return finding(Verdict::Inconclusive, problem);
        }
        let case_of = |record: &Record| {
            self.each.iter().map(|key| results.field(record, key).into_owned()).collect::<Vec<_>>()
        };
        // A value's own choice of a key stands above the claim's `where` and `each`.
        let pools = self.values.iter().map(|(_, own, _)| {
            let field = |record, key: &str| match (own.values(key), self.filter.values(key)) {
                (Some(_), Some([allowed, ..])) => allowed.clone().into(),
                _ => results.field(record, key),
            };
            let admitted = results.records().filter(|&record| {
                own.admits(results, record) && self.filter.passes(|key| field(record, key))
            });
            admitted.map(|record| (case_of(record), record)).collect::<Vec<_>>()
        });
        let pools: Vec<_> = pools.collect();
        let mut cases: Vec<&Vec<String>> = Vec::new();
        for (case, _) in pools.first().into_iter().flatten() {
            if !cases.contains(&case) {
                cases.push(case);
            }
        }
        let (mut counts, mut worst) = (Counts::default(), None::<(f64, f64, f64, &Vec<String>)>);
        let mut last_inputs = Vec::new();
        for case in &cases {
            let take = |((name, own, take), pool): (&Input, &Vec<(Vec<String>, &Record)>)| {
                let belongs = |theirs: &[String]| {
                    self.each
                        .iter()
                        .zip(theirs.iter().zip(*case))
                        .all(|(key, (a, b))| a == b || own.values(key).is_some())
                };
                take.apply(
                    name,
                    pool.iter()
                        .filter(|(theirs, _)| belongs(theirs))
                        .map(|&(_, record)| record)
                        .collect(),
                )
            };
            last_inputs = match self.values.iter().zip(&pools).map(take).collect() {
                Ok(inputs) => inputs,
                Err((verdict, problem)) => {
                    return Finding { known: None, ..finding(verdict, problem) };
                }
            };
            let (value, error) = self.evaluate(&last_inputs);
            let margin = (value - self.bounds[0]).min(self.bounds[1] - value);
            counts.add(self.verdict(margin, error, cases.len()));
            if worst.is_none_or(|(least, ..)| !(margin >= least)) {
                worst = Some((margin, value, error, *case));
            }
        }
        let Some((_, value, error, case)) = worst else {
            return finding(Verdict::Inconclusive, "the result has no such values".into());
        };
        let needed = self.share * cases.len() as f64 - 1e-9;
        let verdict = match counts.of(Verdict::Reproduced) {
            holding if holding as f64 >= needed => Verdict::Reproduced,
            holding if (holding + counts.of(Verdict::Inconclusive)) as f64 >= needed => {
                Verdict::Inconclusive
            }
            _ => Verdict::Differs,
        };
        let short = |x: f64, digits: usize| {
            format!("{x:.digits$e}")
                .parse()
                .map_or(x.to_string(), |x| harness::Level::Number(x).to_string())
        };
        let measured = short(value, 3)
            + &if error == 0.0 { String::new() } else { format!(" ({})", short(error, 1)) };
        let place = self
            .each
            .iter()
            .zip(case)
            .map(|(key, level)| format!("{key}={level}"))
            .collect::<Vec<_>>()
            .join(",");
        finding(
            verdict,
            match cases.len() {
                1 if last_inputs.len() == 1 => format!("we get {measured}"),
                1 => {
                    let named =
                        self.values.iter().zip(last_inputs).map(|((name, ..), (value, _))| {
                            format!("{name} = {}", short(value, 3))
                        });
                    format!("we get {measured}, from {}", named.collect::<Vec<_>>().join(", "))
                }
                all => format!(
                    "it holds in {} of {} and fails in {}; the worst is {measured} at {place}",
                    counts.of(Verdict::Reproduced),
                    counted(all, "case"),
                    counts.of(Verdict::Differs)
                ),
            },
        )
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
        match () {
            _ if error.is_nan() => Verdict::Inconclusive,
            _ if !(margin > -refuting * error) => Verdict::Differs,
            _ if self.equality && error <= self.mcse_at_most => Verdict::Reproduced,
            _ if !self.equality && margin > critical_value(1) * error => Verdict::Reproduced,
            _ => Verdict::Inconclusive,
        }
    }
}

impl Take {
    /// The number and its standard error, or the verdict and reason that settle the claim without it.
    fn apply(self, name: &str, records: Vec<&Record>) -> Result<(f64, f64), (Verdict, String)> {
        let pair = |record: &Record| (record.estimate.value, record.estimate.mcse.unwrap_or(0.0));
        let order = |a: &&&Record, b: &&&Record| a.estimate.value.total_cmp(&b.estimate.value);
        let (Some(least), Some(most)) =
            (records.iter().min_by(order), records.iter().max_by(order))
        else {
            return Err((Verdict::Inconclusive, format!("the result has no value for `{name}`")));
        };
        let count = records.len() as f64;
        match self {
            Self::Only if records.len() > 1 => Err((
                Verdict::Differs,
                format!("`{name}` matches {count} results; narrow it, or give it a `take`"),
            )),
            _ if records.iter().any(|record| record.estimate.value.is_nan()) => {
                Ok((f64::NAN, pair(least).1 + pair(most).1))
            }
            Self::Only | Self::Least => Ok(pair(least)),
            Self::Most => Ok(pair(most)),
            // The mean of the errors bounds the error of the mean, however the results are correlated.
            Self::Mean => Ok(records
                .iter()
                .map(|record| pair(record))
                .fold((0.0, 0.0), |sum, own| (sum.0 + own.0 / count, sum.1 + own.1 / count))),
            Self::PlaceOfLeast => Ok((least.at.unwrap_or(f64::NAN), 0.0)),
        }
    }
}
