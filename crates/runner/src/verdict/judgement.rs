//! The verdicts on one result.

use super::claims::Finding;
use super::convention::Convention;
use super::judged_value::JudgedValue;
use super::known::{Records, Ruling};
use super::outcome::{Counts, Verdict};
use super::shifts::Gaps;
use super::tally::{Subject, Tally};
use harness::{Estimate, Record};
use std::collections::HashMap;
use std::sync::Arc;

type Identity = (Arc<[String]>, String, String, Option<u64>);

fn identity(record: &Record) -> Identity {
    let at = record.at.map(f64::to_bits);
    (record.levels.clone(), record.method.clone(), record.statistic.clone(), at)
}

/// A printed number and ours.
pub(crate) struct Pair<'a> {
    pub statistic: &'a str,
    pub printed: f64,
    pub ours: Estimate,
    pub verdict: Verdict,
    /// The verdict and its convention.
    pub words: String,
}

#[derive(Debug)]
pub(crate) struct Judgement {
    /// Where the printed values are from, if the experiment names any.
    pub(super) source: Option<String>,
    /// Whether every replication is done.
    pub(super) complete: bool,
    pub(super) comparisons: Vec<JudgedValue>,
    pub(super) gaps: Vec<Gaps>,
    pub(super) findings: Vec<Finding>,
    /// The comparison of each of our values that has one.
    places: HashMap<Identity, usize>,
}

impl Judgement {
    pub(super) fn new(
        source: Option<String>,
        complete: bool,
        comparisons: Vec<JudgedValue>,
        gaps: Vec<Gaps>,
        findings: Vec<Finding>,
    ) -> Self {
        let places = comparisons
            .iter()
            .enumerate()
            .flat_map(|(index, own)| own.ours.iter().map(move |record| (identity(record), index)));
        Self { source, complete, places: places.collect(), comparisons, gaps, findings }
    }

    pub(super) fn comparison(&self, record: &Record) -> Option<&JudgedValue> {
        Some(&self.comparisons[*self.places.get(&identity(record))?])
    }

    /// Where the printed values are from.
    pub fn source(&self) -> Option<&str> {
        self.source.as_deref()
    }

    /// Each printed number with each finite value of ours that answers to it.
    pub fn pairs(&self) -> impl Iterator<Item = Pair<'_>> {
        self.comparisons.iter().filter(|own| own.subject == Subject::Number).filter_map(|own| {
            let record = own.ours.first().filter(|record| record.estimate.value.is_finite())?;
            let how = if own.convention == Convention::LookAhead {
                own.convention.suffix()
            } else {
                String::new()
            };
            Some(Pair {
                statistic: &record.statistic,
                printed: own.printed.parse().ok()?,
                ours: record.estimate,
                verdict: own.verdict,
                words: own.verdict.name().to_owned() + &how,
            })
        })
    }

    /// The counts among the comparisons and among the claims, with every reading counted.
    pub fn counts(&self) -> [Counts; 2] {
        let mut counts = [Counts::default(); 2];
        self.comparisons.iter().for_each(|comparison| counts[0].add(comparison.verdict));
        self.findings.iter().for_each(|finding| counts[1].add(finding.verdict));
        counts
    }

    /// The counts with each printed value and each statement counted once.
    pub fn tally(&self) -> Tally {
        let mut tally = Tally::default();
        for same in self.comparisons.chunk_by(|a, b| a.row == b.row) {
            let readings: Vec<_> = same.iter().map(|own| (own.convention, own.verdict)).collect();
            tally.add(same[0].subject, &readings);
        }
        let mut findings: Vec<_> = self.findings.iter().collect();
        findings.sort_by_key(|own| (own.subject as usize, &own.statement));
        let alike = |a: &&Finding, b: &&Finding| {
            a.statement.is_some() && (a.subject, &a.statement) == (b.subject, &b.statement)
        };
        for same in findings.chunk_by(alike) {
            let readings: Vec<_> = same.iter().map(|own| (own.convention, own.verdict)).collect();
            tally.add(same[0].subject, &readings);
        }
        tally
    }

    pub(super) fn rulings(&self) -> impl Iterator<Item = Ruling<'_>> {
        self.comparisons
            .iter()
            .map(JudgedValue::ruling)
            .chain(self.findings.iter().map(Finding::ruling))
    }

    /// The differences that the experiment does not list as known, or that have left their records.
    pub fn unexplained(&self) -> usize {
        self.rulings().filter(|own| own.is_unexplained()).count()
    }

    /// The known differences that have left their records.
    pub fn moved(&self) -> usize {
        self.rulings().filter(|own| own.moved().is_some()).count()
    }

    /// The known differences for which no value is recorded.
    pub fn unrecorded(&self) -> usize {
        self.rulings().filter(|own| own.is_unrecorded()).count()
    }

    /// The file that records what we get for all that is listed as known. Values that agree are in
    /// it too, since other draws may take them out of their band.
    /// Also gives their number.
    pub fn known_values(&self) -> (String, usize) {
        let measures =
            || self.rulings().filter_map(|own| own.listing).flat_map(|own| &own.measures);
        (Records::write(measures()), measures().count())
    }

    /// Whether a known difference has no values to record, as an old verdict on absent curves has none.
    pub fn has_unrecordable(&self) -> bool {
        self.rulings().any(|own| {
            own.is_unrecorded() && own.listing.is_some_and(|own| own.measures.is_empty())
        })
    }

    /// Whether there is neither a printed value nor a claim.
    pub fn is_empty(&self) -> bool {
        self.comparisons.is_empty() && self.findings.is_empty()
    }

    /// The verdicts that could not be reached again without the curves.
    pub fn records(&self) -> Vec<serde_json::Value> {
        self.findings
            .iter()
            .filter_map(|own| Some(serde_json::json!(own.record.as_ref()?)))
            .collect()
    }

    /// Whether anything is inconclusive.
    pub fn is_open(&self) -> bool {
        self.counts().iter().any(|counts| counts.of(Verdict::Inconclusive) > 0)
    }
}
