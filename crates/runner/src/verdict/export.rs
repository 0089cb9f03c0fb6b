//! Verdicts as CSV and JSON.

use super::claims::Finding;
use super::judged_value::JudgedValue;
use super::judgement::Judgement;
use super::outcome::{Counts, Verdict};
use harness::tidy;
use serde_json::{Value, json};

const COLUMNS: [&str; 9] = [
    "printed",
    "value",
    "mcse",
    "allowed_gap",
    "verdict",
    "known",
    "counted_as",
    "convention",
    "z",
];

/// A number with so many digits after its first.
fn rounded(number: Option<f64>, digits: usize) -> String {
    let write =
        |x: f64| format!("{x:.digits$e}").parse().map_or_else(|_| x.to_string(), tidy::number);
    number.map(write).unwrap_or_default()
}

impl JudgedValue {
    fn columns(&self) -> [String; COLUMNS.len()] {
        let ours = self.ours.first().map(|record| record.estimate);
        let known = (self.verdict == Verdict::Differs)
            .then(|| (!self.ruling().is_unexplained()).to_string());
        [
            self.printed.clone(),
            rounded(ours.map(|own| own.value), 6),
            rounded(ours.and_then(|own| own.mcse), 6),
            rounded(self.band, 6),
            self.verdict.name().into(),
            known.unwrap_or_default(),
            self.subject.name().into(),
            self.convention.name().into(),
            rounded(self.z, 2),
        ]
    }

    fn to_json(&self) -> Value {
        let ours = self.ours.first().map(|record| record.estimate);
        json!({
            "where": self.place().cloned().collect::<Value>(),
            "printed": self.printed,
            "value": ours.map(|own| own.value),
            "mcse": ours.and_then(|own| own.mcse),
            "allowed_gap": self.band,
            "verdict": self.verdict.name(),
            "reason": self.reason(),
            "record": self.listing.as_ref().map(|own| own.standing.name()),
            "counted_as": self.subject.name(),
            "convention": self.convention.name(),
            "z": self.z,
        })
    }
}

impl Finding {
    fn to_json(&self) -> Value {
        json!({
            "text": self.claim,
            "verdict": self.verdict.name(),
            "evidence": self.evidence,
            "reason": self.ruling().excuse(),
            "record": self.listing.as_ref().map(|own| own.standing.name()),
            "counted_as": self.subject.name(),
            "convention": self.convention.name(),
            "statement": self.statement,
        })
    }
}

impl Judgement {
    /// One row for each comparison.
    pub fn to_csv(&self, axes: &[String]) -> Vec<u8> {
        let keys = || axes.iter().map(String::as_str).chain(["method", "statistic", "at"]);
        let header: Vec<_> = keys().chain(COLUMNS).map(String::from).collect();
        let row = |own: &JudgedValue| {
            keys().map(|key| own.field(key).into()).chain(own.columns()).collect()
        };
        tidy::to_bytes(std::iter::once(header).chain(self.comparisons.iter().map(row)))
    }

    pub fn to_json(&self) -> Value {
        let [value_counts, claim_counts] = self.counts().map(Counts::to_json);
        json!({
            "unexplained": self.unexplained(),
            "value_counts": value_counts,
            "claim_counts": claim_counts,
            "counts": self.tally().to_json(),
            "blocks": self.gaps,
            "values": self.comparisons.iter().map(JudgedValue::to_json).collect::<Value>(),
            "claims": self.findings.iter().map(Finding::to_json).collect::<Value>(),
        })
    }
}
