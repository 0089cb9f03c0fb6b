//! Whether a result agrees with what was published.

mod claims;
mod printed;
mod values;

use crate::console::counted;
use crate::error::Result;
use crate::experiment::Experiment;
use claims::Claim;
use harness::table::Beside;
use harness::{Record, Results, tidy};
use std::collections::HashMap;
use std::sync::Arc;
use values::Published;

/// The chance that noise alone makes any value of a table, or any case of a claim, differ.
const LEVEL: f64 = 0.01;

/// The most unexplained differences that are spelt out; `verdicts.csv` has them all.
const MOST_LISTED: usize = 20;

/// The normal critical value with [`LEVEL`] divided among so many tails.
fn critical_value(tails: usize) -> f64 {
    -numerics::special::normal_quantile(LEVEL / tails.max(1) as f64)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

    pub fn judge(&self, results: &Results) -> Judgement {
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
            findings: self.claims.iter().map(|claim| claim.judge(results)).collect(),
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

    /// Whether anything is inconclusive.
    pub fn is_open(&self) -> bool {
        self.counts().iter().any(|counts| counts.of(Verdict::Inconclusive) > 0)
    }

    pub fn headlines(&self) -> Vec<String> {
        let [values, claims] = self.counts();
        let mut lines = Vec::new();
        lines.extend((values.total() > 0).then(|| {
            format!(
                "{} with {}: {}.",
                counted(values.total(), "comparison"),
                self.source,
                values.words()
            )
        }));
        lines.extend(
            (claims.total() > 0)
                .then(|| format!("{}: {}.", counted(claims.total(), "claim"), claims.words())),
        );
        match (self.unexplained(), values.join(claims).of(Verdict::Differs)) {
            (0, 0) => {}
            (0, _) => lines.push("Every difference is a known one.".into()),
            (count, _) => {
                lines.push(format!("{} not listed as known.", counted(count, "difference")))
            }
        }
        lines
    }

    /// The unexplained differences, the reasons for the other verdicts, and the claims.
    pub fn findings(&self) -> Vec<String> {
        let unexplained: Vec<_> =
            self.comparisons.iter().filter(|comparison| comparison.is_unexplained()).collect();
        let spell = |comparison: &&Comparison| {
            let fields = comparison
                .fields
                .iter()
                .filter(|(_, value)| !value.is_empty())
                .map(|(key, value)| format!("{key}={value}"));
            let (ours, band) = (comparison.ours[0].estimate.value, comparison.band.unwrap_or(0.0));
            format!(
                "DIFFERS: {}: ours {ours:.4}, printed {}, allowed gap {band:.4}",
                fields.collect::<Vec<_>>().join(","),
                comparison.printed
            )
        };
        let mut lines: Vec<_> = unexplained.iter().take(MOST_LISTED).map(spell).collect();
        lines.extend((unexplained.len() > MOST_LISTED).then(|| {
            format!("DIFFERS: {} more, listed in verdicts.csv", unexplained.len() - MOST_LISTED)
        }));
        let mut reasons: Vec<(Verdict, &String, usize)> = Vec::new();
        for (verdict, reason) in
            self.comparisons.iter().filter_map(|own| Some((own.verdict, own.reason.as_ref()?)))
        {
            match reasons.iter_mut().find(|known| (known.0, known.1) == (verdict, reason)) {
                Some(known) => known.2 += 1,
                None => reasons.push((verdict, reason, 1)),
            }
        }
        let label = |verdict: Verdict, known: bool| match verdict {
            Verdict::Differs if known => "known difference",
            Verdict::Differs => "DIFFERS",
            other => other.name(),
        };
        lines.extend(reasons.into_iter().map(|(verdict, reason, count)| {
            format!("{}, {}: {}", label(verdict, true), counted(count, "value"), reason.trim())
        }));
        lines.extend(self.findings.iter().map(|Finding { claim, verdict, evidence, known }| {
            let line = format!(
                "{}: \"{}\": {evidence}. {}",
                label(*verdict, known.is_some()),
                claim.trim(),
                known.as_deref().unwrap_or_default()
            );
            line.trim_end().to_owned()
        }));
        lines
    }

    /// The printed value to show below one of ours.
    pub fn beside(&self, record: &Record) -> Option<Beside> {
        let Comparison { printed, verdict, .. } =
            &self.comparisons[*self.places.get(&identity(record))?];
        Some(Beside {
            text: printed.clone(),
            verdict: verdict.mark().into(),
            flagged: *verdict == Verdict::Differs,
        })
    }

    /// The credit for the printed values, and the meaning of their marks.
    pub fn key(&self) -> String {
        let marks = Verdict::ALL.map(|verdict| format!("{} {}", verdict.mark(), verdict.name()));
        format!("Printed values are from {}. Marks: {}.", self.source, marks.join(", "))
    }

    fn rows(&self, axes: &[String]) -> (Vec<String>, impl Iterator<Item = Vec<String>>) {
        let keys: Vec<_> =
            axes.iter().cloned().chain(["method", "statistic", "at"].map(String::from)).collect();
        let header = keys
            .iter()
            .cloned()
            .chain(
                ["printed", "value", "mcse", "allowed_gap", "verdict", "known"].map(String::from),
            )
            .collect();
        let row = move |comparison: &Comparison| {
            let ours = comparison.ours.first().map(|record| record.estimate);
            let numbers =
                [ours.map(|own| own.value), ours.and_then(|own| own.mcse), comparison.band];
            let known = (comparison.verdict == Verdict::Differs)
                .then(|| comparison.reason.is_some().to_string());
            let row =
                keys.iter().map(|key| comparison.field(key)).chain([comparison.printed.clone()]);
            let row = row.chain(numbers.map(|number| {
                number
                    .map(|x| {
                        format!("{x:.6e}").parse().map_or_else(|_| x.to_string(), tidy::number)
                    })
                    .unwrap_or_default()
            }));
            row.chain([comparison.verdict.name().into(), known.unwrap_or_default()]).collect()
        };
        (header, self.comparisons.iter().map(row))
    }

    /// One row for each comparison.
    pub fn to_csv(&self, axes: &[String]) -> Vec<u8> {
        let (header, rows) = self.rows(axes);
        tidy::to_bytes(std::iter::once(header).chain(rows))
    }

    pub fn to_json(&self) -> serde_json::Value {
        let values = self.comparisons.iter().map(|own| {
            let place: serde_json::Value = own.fields.iter().filter(|(_, value)| !value.is_empty()).cloned().collect();
            let ours = own.ours.first().map(|record| record.estimate);
            serde_json::json!({
                "where": place, "printed": own.printed, "value": ours.map(|own| own.value), "mcse": ours.and_then(|own| own.mcse),
                "allowed_gap": own.band, "verdict": own.verdict.name(), "reason": own.reason,
            })
        });
        let claims = self.findings.iter().map(|own| serde_json::json!({ "text": own.claim, "verdict": own.verdict.name(), "evidence": own.evidence, "reason": own.known }));
        let [value_counts, claim_counts] = self.counts().map(Counts::to_json);
        serde_json::json!({
            "unexplained": self.unexplained(), "value_counts": value_counts, "claim_counts": claim_counts,
            "values": values.collect::<Vec<_>>(), "claims": claims.collect::<Vec<_>>(),
        })
    }
}
