//! Verdicts in words, beside a table's values, and as CSV and JSON.

use super::{Comparison, Counts, Finding, Judgement, Verdict, identity};
use crate::words::counted;
use harness::table::Beside;
use harness::{Record, tidy};

/// The most unexplained differences that are spelt out; `verdicts.csv` has them all.
const MOST_LISTED: usize = 20;

impl Judgement {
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
        lines.extend(self.findings.iter().map(
            |Finding { claim, verdict, evidence, known, .. }| {
                let line = format!(
                    "{}: \"{}\": {evidence}. {}",
                    label(*verdict, known.is_some()),
                    claim.trim(),
                    known.as_deref().unwrap_or_default()
                );
                line.trim_end().to_owned()
            },
        ));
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
