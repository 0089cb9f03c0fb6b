//! `[published]`: our values against the printed ones.

use super::blocks::Block;
use super::convention::Convention;
use super::judged_value::JudgedValue;
use super::known::Listing;
use super::outcome::{Verdict, WIDEST_BAND, critical_value};
use super::printed::{self, Printed};
use crate::document::Node;
use crate::error::Result;
use crate::experiment::Experiment;
use harness::{Estimate, Filter, Record, Results};
use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

/// Allows for rounding where a gap is exactly half a printed digit.
const SLACK: f64 = 1e-12;

/// A detail of this suffix gives the spread of one replication of the paper's estimator, where
/// that is noisier than ours.
const SAMPLED_SD: &str = "_sampled_sd";

#[derive(Debug)]
pub(super) struct Published {
    pub source: String,
    /// The columns of the file that place a value.
    pub keys: Vec<String>,
    values: Vec<Printed>,
    /// Those of our values that are compared at all.
    compared: Filter,
    pub blocks: Vec<Block>,
    /// The levels of the cells that look ahead, whatever convention the file states for them.
    looking_ahead: HashSet<Vec<String>>,
    /// Those of the cells that score by expected loss, whose errors understate a paper's that sampled.
    exact: HashSet<Vec<String>>,
}

impl Published {
    pub fn read(table: &Node, experiment: &Experiment) -> Result<Self> {
        let blocks = Block::read_all(table, experiment)?;
        let text = experiment.published.as_deref().unwrap_or_default();
        let (keys, values) = printed::read(text, table.need("file")?, &experiment.keys(&[]))?;
        Ok(Self {
            source: table.need("source")?.string()?,
            keys,
            values,
            compared: table.optional("where", |node| experiment.filter(node))?.unwrap_or_default(),
            blocks,
            looking_ahead: cells_where(experiment, "look_ahead", |own| own.flag() == Ok(true))?,
            exact: cells_where(experiment, "evaluation", |own| own.text() == Ok("exact"))?,
        })
    }

    /// The convention that `[published]` itself states.
    pub fn convention(&self) -> Option<Convention> {
        self.blocks[0].convention
    }

    /// Compares each printed value with each of our values that answers to it. Those differ in an
    /// axis that the paper does not have; where that axis changes nothing, they are compared once.
    pub fn compare(&self, results: &Results) -> Vec<JudgedValue> {
        let mut ours: HashMap<_, Vec<&Record>> = HashMap::new();
        for record in results.records().filter(|record| self.compared.admits(results, record)) {
            let fields = self.keys.iter().map(|key| results.field(record, key).into_owned());
            ours.entry(fields.collect::<Vec<_>>()).or_default().push(record);
        }
        let spreads = results.details.iter().filter_map(|record| {
            let statistic = record.statistic.strip_suffix(SAMPLED_SD)?;
            Some(((&record.levels, &record.method, statistic), record.estimate.value))
        });
        let spreads: HashMap<_, _> = spreads.collect();
        let mut comparisons: Vec<JudgedValue> = Vec::new();
        for (row, printed) in self.values.iter().enumerate() {
            let first = comparisons.len();
            for &record in ours.get(&printed.fields).into_iter().flatten() {
                let spread = spreads.get(&(&record.levels, &record.method, &record.statistic));
                let own = self.judge(row, record, results, spread.copied());
                let alike = |other: &&mut JudgedValue| other.ours[0].estimate == record.estimate;
                match comparisons[first..].iter_mut().find(alike) {
                    Some(earlier) => {
                        earlier.convention = earlier.convention.min(own.convention);
                        earlier.ours.push(record.clone());
                    }
                    None => comparisons.push(own),
                }
            }
            if comparisons.len() == first {
                comparisons.push(self.unmatched(row));
            }
        }
        comparisons
    }

    fn unmatched(&self, row: usize) -> JudgedValue {
        let printed = &self.values[row];
        let field = |key: &str| {
            let place = self.keys.iter().position(|own| own == key);
            place.map_or("", |place| &printed.fields[place]).into()
        };
        let settings = Block::settle(&self.blocks, |filter| filter.passes(field));
        let (verdict, reason) = match settings.not_comparable {
            Some(excuse) => (Verdict::NotComparable, excuse),
            None => (Verdict::Inconclusive, "the result has no such value".into()),
        };
        JudgedValue {
            row,
            subject: printed.subject,
            printed: printed.text.clone(),
            fields: self.keys.iter().cloned().zip(printed.fields.iter().cloned()).collect(),
            ours: Vec::new(),
            convention: settings.convention.unwrap_or_default(),
            band: None,
            z: None,
            verdict,
            remark: Some(reason),
            listing: None,
        }
    }

    fn judge(
        &self,
        row: usize,
        record: &Record,
        results: &Results,
        spread: Option<f64>,
    ) -> JudgedValue {
        let printed = &self.values[row];
        let settings = Block::settle(&self.blocks, |filter| filter.admits(results, record));
        let Estimate { value, mcse, reps, failed } = record.estimate;
        let error = mcse.unwrap_or(0.0);
        let their_error = settings.replications.map_or(0.0, |count| {
            spread.unwrap_or(error * (reps as f64).sqrt()) / (count as f64).sqrt()
        });
        let both_errors = libm::hypot(error, their_error);
        let noise = critical_value(2 * self.values.len()) * both_errors;
        let decimals = settings.digits.map_or(printed.decimals, |digits| digits as i32);
        // A simulated value has its own standard error, and no stated tolerance can widen that.
        let tolerance = settings.tolerance.filter(|_| mcse.is_none());
        let (gap, rounding) = match printed.side {
            Ordering::Equal => {
                ((value - printed.value).abs(), 0.5 * libm::exp10(-f64::from(decimals)))
            }
            Ordering::Greater => (printed.value - value, 0.0),
            Ordering::Less => (value - printed.value, 0.0),
        };
        let allowed = tolerance.as_ref().map_or(rounding, |(allowed, _)| allowed.max(rounding));
        let band = allowed + noise + SLACK;
        let open = |reason: &str| (Verdict::Inconclusive, Some(reason.into()));
        let is_too_narrow = their_error > 0.0 && self.exact.contains(&record.levels[..]);
        let (verdict, remark) = match settings.not_comparable {
            Some(excuse) => (Verdict::NotComparable, Some(excuse)),
            None if error.is_nan() && reps == 0 && failed > 0 => open("every replication failed"),
            None if error.is_nan() => open("too few replications to tell"),
            None if is_too_narrow && gap > band => open(
                "exact evaluation does not show the noise of the paper's sampled losses; use `evaluation = \"sampled\"`",
            ),
            None if !(gap <= band) => (Verdict::Differs, None),
            None if settings.replications.is_some() && error > 2.0 * their_error => {
                open("too few replications to tell")
            }
            // A bound that is met by more than the noise is met, however great the noise.
            None if noise > WIDEST_BAND * printed.size && gap > -noise => {
                open("our values are so noisy that the band is over a third of the printed size")
            }
            None => (
                Verdict::Reproduced,
                tolerance
                    .filter(|_| gap > rounding + SLACK)
                    .map(|(allowed, ground)| format!("to within {allowed}: {ground}")),
            ),
        };
        let is_scored = printed.side.is_eq() && error > 0.0 && verdict != Verdict::NotComparable;
        // Rounding adds an error that is uniform over the last digit.
        let z = (value - printed.value) / libm::hypot(both_errors, rounding / 3_f64.sqrt());
        let keys = results.axes.iter().map(String::as_str).chain(["method", "statistic", "at"]);
        let looks_ahead = self.looking_ahead.contains(&record.levels[..]);
        let mut comparison = JudgedValue {
            row,
            subject: printed.subject,
            printed: printed.text.clone(),
            fields: keys.map(|key| (key.into(), results.field(record, key).into())).collect(),
            ours: vec![record.clone()],
            convention: if looks_ahead {
                Convention::LookAhead
            } else {
                settings.convention.unwrap_or_default()
            },
            band: Some(band),
            z: Some(z).filter(|z| is_scored && !is_too_narrow && z.is_finite()),
            verdict,
            remark,
            listing: None,
        };
        let known = settings.known.filter(|_| verdict != Verdict::NotComparable);
        comparison.listing =
            known.map(|reason| Listing::new(reason, comparison.measure().into_iter().collect()));
        comparison
    }
}

/// The levels of the cells in which a key of `[forecast]` passes a test.
fn cells_where(
    experiment: &Experiment,
    key: &str,
    passes: fn(&Node) -> bool,
) -> Result<HashSet<Vec<String>>> {
    let setting = |design: &Node| design.get("forecast")?.get(key).map(passes);
    let root = experiment.root();
    let cases = root.get("case").map(Node::items).unwrap_or_default();
    let mut found = HashSet::new();
    if cases.iter().chain([root]).any(|table| setting(table).is_some()) {
        for cell in 0..experiment.sweep.cells() {
            if setting(&experiment.cell(cell)?) == Some(true) {
                found.insert(
                    experiment.sweep.levels(cell).iter().map(ToString::to_string).collect(),
                );
            }
        }
    }
    Ok(found)
}
