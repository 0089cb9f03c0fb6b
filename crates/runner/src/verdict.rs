//! Whether a result agrees with what was published.

mod claims;
mod output;
mod printed;
mod values;

use crate::error::{Result, suggest};
use crate::experiment::Experiment;
use claims::Claim;
use harness::{Filter, Record, Results};
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use values::Published;

pub(crate) use claims::Recorded;

/// The chance that noise alone makes any value of a table, or any case of a claim, differ.
const LEVEL: f64 = 0.01;

/// The normal critical value with [`LEVEL`] divided among so many tails.
fn critical_value(tails: usize) -> f64 {
    -numerics::special::normal_quantile(LEVEL / tails.max(1) as f64)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Verdict {
    Reproduced,
    Differs,
    Inconclusive,
    NotComparable,
}

impl Verdict {
    pub const ALL: [Self; 4] =
        [Self::Reproduced, Self::Differs, Self::Inconclusive, Self::NotComparable];

    pub fn name(self) -> &'static str {
        ["reproduced", "differs", "inconclusive", "not comparable"][self as usize]
    }

    fn mark(self) -> &'static str {
        ["=", "≠", "?", "n.c."][self as usize]
    }
}

/// How many have each verdict.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts([usize; 4]);

impl Counts {
    fn add(&mut self, verdict: Verdict) {
        self.0[verdict as usize] += 1;
    }

    pub fn of(&self, verdict: Verdict) -> usize {
        self.0[verdict as usize]
    }

    pub fn total(&self) -> usize {
        self.0.iter().sum()
    }

    pub fn join(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] + other.0[index]))
    }

    /// The counts that are not zero, in words.
    pub fn words(&self) -> String {
        let phrase = |verdict: Verdict| {
            format!(
                "{} {}",
                self.of(verdict),
                if verdict == Verdict::Differs { "differing" } else { verdict.name() }
            )
        };
        Verdict::ALL
            .into_iter()
            .filter(|&verdict| self.of(verdict) > 0)
            .map(phrase)
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn to_json(self) -> serde_json::Value {
        Verdict::ALL
            .into_iter()
            .map(|verdict| (verdict.name().replace(' ', "_"), self.of(verdict)))
            .collect()
    }
}

/// One printed value against one of ours.
#[derive(Clone, Debug)]
struct Comparison {
    /// The keys that place it, and their values.
    fields: Vec<(String, String)>,
    printed: String,
    /// Our value, and any that are identical to it.
    ours: Vec<Record>,
    /// The largest gap that counts as agreement.
    band: Option<f64>,
    verdict: Verdict,
    /// For a difference, present only if it is a known one.
    reason: Option<String>,
}

impl Comparison {
    fn of(printed: &str) -> Self {
        Self {
            fields: Vec::new(),
            printed: printed.into(),
            ours: Vec::new(),
            band: None,
            verdict: Verdict::Inconclusive,
            reason: None,
        }
    }

    fn is_unexplained(&self) -> bool {
        self.verdict == Verdict::Differs && self.reason.is_none()
    }

    fn field(&self, key: &str) -> String {
        self.fields
            .iter()
            .find(|(own, _)| own == key)
            .map(|(_, value)| value.clone())
            .unwrap_or_default()
    }
}

/// The verdict on a claim.
#[derive(Clone, Debug)]
struct Finding {
    claim: String,
    verdict: Verdict,
    evidence: String,
    known: Option<String>,
    /// Present if it rests on curves.
    record: Option<Recorded>,
}

/// Says which method or statistic a filter asks for that no result has, if there is one.
pub(crate) fn unknown_name(filter: &Filter, results: &Results) -> Option<String> {
    ["method", "statistic"].into_iter().find_map(|key| {
        let wanted = filter.values(key)?;
        let known: BTreeSet<_> =
            results.records().map(|record| results.field(record, key)).collect();
        let name = wanted.iter().find(|name| !known.contains(name.as_str()))?;
        Some(format!(
            "no result has the {key} `{name}`; {}",
            suggest(name, known.iter().map(AsRef::as_ref))
        ))
    })
}

/// What an experiment's results are held to.
#[derive(Debug)]
pub(crate) struct Standard {
    published: Option<Published>,
    claims: Vec<Claim>,
}

impl Standard {
    pub fn read(experiment: &Experiment) -> Result<Self> {
        let root = experiment.root();
        let published = root.optional("published", |table| Published::read(table, experiment))?;
        Ok(Self { published, claims: root.each("claim", |table| Claim::read(table, experiment))? })
    }

    /// Claims that are among `recorded` are not judged again.
    pub fn judge(&self, results: &Results, recorded: &[Recorded]) -> Judgement {
        let comparisons = self
            .published
            .iter()
            .flat_map(|published| published.compare(results))
            .collect::<Vec<_>>();
        let places = comparisons
            .iter()
            .enumerate()
            .flat_map(|(index, own)| own.ours.iter().map(move |record| (identity(record), index)));
        Judgement {
            source: self
                .published
                .as_ref()
                .map(|published| published.source.clone())
                .unwrap_or_default(),
            places: places.collect(),
            findings: self.claims.iter().map(|claim| claim.judge(results, recorded)).collect(),
            comparisons,
        }
    }
}

type Identity = (Arc<[String]>, String, String, Option<u64>);

fn identity(record: &Record) -> Identity {
    (
        record.levels.clone(),
        record.method.clone(),
        record.statistic.clone(),
        record.at.map(f64::to_bits),
    )
}

/// The verdicts on one result.
#[derive(Debug)]
pub(crate) struct Judgement {
    source: String,
    comparisons: Vec<Comparison>,
    /// The comparison of each of our values that has one.
    places: HashMap<Identity, usize>,
    findings: Vec<Finding>,
}

impl Judgement {
    /// The counts among the printed values, and among the claims.
    pub fn counts(&self) -> [Counts; 2] {
        let mut counts = [Counts::default(); 2];
        self.comparisons.iter().for_each(|comparison| counts[0].add(comparison.verdict));
        self.findings.iter().for_each(|finding| counts[1].add(finding.verdict));
        counts
    }

    /// The differences that the experiment does not list as known.
    pub fn unexplained(&self) -> usize {
        let claims = self
            .findings
            .iter()
            .filter(|finding| finding.verdict == Verdict::Differs && finding.known.is_none());
        self.comparisons.iter().filter(|comparison| comparison.is_unexplained()).count()
            + claims.count()
    }

    /// The verdicts that could not be reached again without the curves.
    pub fn records(&self) -> Vec<Recorded> {
        self.findings.iter().filter_map(|finding| finding.record.clone()).collect()
    }

    /// Whether anything is inconclusive.
    pub fn is_open(&self) -> bool {
        self.counts().iter().any(|counts| counts.of(Verdict::Inconclusive) > 0)
    }
}
