//! `[published]`: our values against the printed ones.

use super::printed::{self, Printed};
use super::{Comparison, Verdict, critical_value};
use crate::document::Node;
use crate::error::Result;
use crate::experiment::Experiment;
use harness::{Estimate, Filter, Record, Results};
use std::cmp::Ordering;
use std::collections::HashMap;

/// Allows for rounding where a gap is exactly half a printed digit.
const SLACK: f64 = 1e-12;

/// A detail of this suffix gives the spread of one replication of the paper's estimator, where
/// that is noisier than ours.
const SAMPLED_SD: &str = "_sampled_sd";

const SETTINGS: &[&str] = &["replications", "digits", "tolerance", "ground", "not_comparable"];

/// What is known of some of the printed values. A later block overrides an earlier one.
#[derive(Clone, Debug, Default)]
struct Block {
    filter: Filter,
    replications: Option<usize>,
    digits: Option<usize>,
    /// A gap to allow on values computed from data, and the ground for it.
    tolerance: Option<(f64, String)>,
    not_comparable: Option<String>,
    known: Option<String>,
}

impl Block {
    fn read(table: &Node, filter: Filter) -> Result<Self> {
        let tolerance = table
            .optional("tolerance", |gap| Ok((gap.positive()?, table.need("ground")?.string()?)))?;
        Ok(Self {
            filter,
            replications: table.optional("replications", |count| count.count(1..=1 << 30))?,
            digits: table.optional("digits", |digits| digits.count(0..=17))?,
            tolerance,
            not_comparable: table.optional("not_comparable", Node::string)?,
            known: table.optional("known", Node::string)?,
        })
    }
}

#[derive(Debug)]
pub(super) struct Published {
    pub source: String,
    keys: Vec<String>,
    values: Vec<Printed>,
    blocks: Vec<Block>,
}

impl Published {
    pub fn read(table: &Node, experiment: &Experiment) -> Result<Self> {
        table.allow(&[&["source", "file", "block"], SETTINGS].concat())?;
        let text = experiment.published.as_deref().unwrap_or_default();
        let (keys, values) = printed::read(text, table.need("file")?, &experiment.keys(&[]))?;
        let mut blocks = vec![Block::read(table, Filter::default())?];
        blocks.extend(table.each("block", |block| {
            let filter = block.allow(&[&["where", "known"], SETTINGS].concat())?.need("where")?;
            Block::read(block, experiment.filter(filter)?)
        })?);
        Ok(Self { source: table.need("source")?.string()?, keys, values, blocks })
    }

    /// Compares each printed value with each of our values that answers to it. Those differ in an
    /// axis that the paper does not have; where that axis changes nothing, they count once.
    pub fn compare(&self, results: &Results) -> Vec<Comparison> {
        let mut ours: HashMap<_, Vec<&Record>> = HashMap::new();
        for record in results.records() {
            ours.entry(
                self.keys
                    .iter()
                    .map(|key| results.field(record, key).into_owned())
                    .collect::<Vec<_>>(),
            )
            .or_default()
            .push(record);
        }
        let spreads = results.details.iter().filter_map(|record| {
            Some((
                (&record.levels, &record.method, record.statistic.strip_suffix(SAMPLED_SD)?),
                record.estimate.value,
            ))
        });
        let spreads: HashMap<_, _> = spreads.collect();
        let z = critical_value(2 * self.values.len());
        let mut comparisons: Vec<Comparison> = Vec::new();
        for printed in &self.values {
            let first = comparisons.len();
            for &record in ours.get(&printed.fields).into_iter().flatten() {
                match comparisons[first..].iter_mut().find(|earlier| {
                    earlier.ours.first().is_some_and(|own| own.estimate == record.estimate)
                }) {
                    Some(earlier) => earlier.ours.push(record.clone()),
                    None => {
                        let spread = spreads
                            .get(&(&record.levels, &record.method, &record.statistic))
                            .copied();
                        comparisons.push(self.judge(printed, record, results, spread, z));
                    }
                }
            }
            if comparisons.len() == first {
                comparisons.push(self.unmatched(printed));
            }
        }
        comparisons
    }

    /// The last setting among the blocks that cover a value.
    fn setting<T>(
        &self,
        covers: impl Fn(&Filter) -> bool,
        pick: impl Fn(&Block) -> &Option<T>,
    ) -> Option<&T> {
        self.blocks
            .iter()
            .rev()
            .filter(|block| covers(&block.filter))
            .find_map(|block| pick(block).as_ref())
    }

    fn unmatched(&self, printed: &Printed) -> Comparison {
        let field = |key: &str| {
            self.keys
                .iter()
                .position(|own| own == key)
                .map_or("", |place| &printed.fields[place])
                .into()
        };
        let excuse = self.setting(|filter| filter.passes(field), |block| &block.not_comparable);
        Comparison {
            fields: self.keys.iter().cloned().zip(printed.fields.iter().cloned()).collect(),
            verdict: if excuse.is_some() { Verdict::NotComparable } else { Verdict::Inconclusive },
            reason: Some(excuse.cloned().unwrap_or_else(|| "the result has no such value".into())),
            ..Comparison::of(&printed.text)
        }
    }

    fn judge(
        &self,
        printed: &Printed,
        record: &Record,
        results: &Results,
        spread: Option<f64>,
        z: f64,
    ) -> Comparison {
        let covers = |filter: &Filter| filter.admits(results, record);
        let Estimate { value, mcse, reps, .. } = record.estimate;
        let error = mcse.unwrap_or(0.0);
        let theirs = self.setting(covers, |block| &block.replications);
        let their_error = theirs.map_or(0.0, |&count| {
            spread.unwrap_or(error * (reps as f64).sqrt()) / (count as f64).sqrt()
        });
        let decimals = self
            .setting(covers, |block| &block.digits)
            .map_or(printed.decimals, |&digits| digits as i32);
        // A simulated value has its own standard error, and no stated tolerance can widen that.
        let tolerance = self.setting(covers, |block| &block.tolerance).filter(|_| mcse.is_none());
        let (gap, rounding) = match printed.side {
            Ordering::Equal => {
                ((value - printed.value).abs(), 0.5 * libm::exp10(-f64::from(decimals)))
            }
            Ordering::Greater => (printed.value - value, 0.0),
            Ordering::Less => (value - printed.value, 0.0),
        };
        let band = tolerance.map_or(rounding, |(allowed, _)| allowed.max(rounding))
            + z * libm::hypot(error, their_error)
            + SLACK;
        let (verdict, reason) = match self.setting(covers, |block| &block.not_comparable) {
            Some(excuse) => (Verdict::NotComparable, Some(excuse.clone())),
            None if error.is_nan()
                || gap <= band && theirs.is_some() && error > 2.0 * their_error =>
            {
                (Verdict::Inconclusive, Some("too few replications to tell".into()))
            }
            None if gap <= band => (
                Verdict::Reproduced,
                tolerance
                    .filter(|_| gap > rounding + SLACK)
                    .map(|(allowed, ground)| format!("to within {allowed}: {ground}")),
            ),
            None => (Verdict::Differs, self.setting(covers, |block| &block.known).cloned()),
        };
        let fields = results.axes.iter().map(String::as_str).chain(["method", "statistic", "at"]);
        let fields =
            fields.map(|key| (key.to_owned(), results.field(record, key).into_owned())).collect();
        Comparison {
            fields,
            ours: vec![record.clone()],
            band: Some(band),
            verdict,
            reason,
            ..Comparison::of(&printed.text)
        }
    }
}
