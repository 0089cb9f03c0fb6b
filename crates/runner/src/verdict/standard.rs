//! What an experiment's results are held to.

use super::claims::{Claim, Recorded};
use super::judgement::Judgement;
use super::known::Records;
use super::shifts::Gaps;
use super::values::Published;
use crate::error::Result;
use crate::experiment::Experiment;
use harness::Results;
use serde::Deserialize;

#[derive(Debug)]
pub(crate) struct Standard {
    published: Option<Published>,
    claims: Vec<Claim>,
    records: Records,
}

impl Standard {
    pub fn read(experiment: &Experiment) -> Result<Self> {
        let root = experiment.root();
        let published = root.optional("published", |table| Published::read(table, experiment))?;
        let convention = published.as_ref().and_then(Published::convention).unwrap_or_default();
        let claims = root.each("claim", |table| Claim::read(table, experiment, convention))?;
        let known = experiment.source.known.as_deref().unwrap_or_default();
        let file = experiment.source.known_file().unwrap_or_else(|| "the records".into());
        let records = Records::read(known, &file.to_string_lossy())?;
        Ok(Self { published, claims, records })
    }

    /// Claims that are among `recorded` are not judged again.
    pub fn judge(
        &self,
        results: &Results,
        recorded: &[serde_json::Value],
        complete: bool,
    ) -> Judgement {
        // A claim whose record cannot be read is inconclusive, like one that has none.
        let read = |record| Recorded::deserialize(record).ok();
        let recorded = &recorded.iter().filter_map(read).collect::<Vec<_>>();
        let published = self.published.as_ref();
        let mut comparisons = published.map(|own| own.compare(results)).unwrap_or_default();
        let gaps = published.map(|own| Gaps::find(own, &comparisons)).unwrap_or_default();
        let mut findings: Vec<_> =
            self.claims.iter().map(|claim| claim.judge(results, recorded)).collect();
        let listings = comparisons.iter_mut().map(|own| &mut own.listing);
        let listings = listings.chain(findings.iter_mut().map(|own| &mut own.listing));
        listings.flatten().for_each(|listing| self.records.hold(listing));
        Judgement::new(
            published.map(|own| own.source.clone()),
            complete,
            comparisons,
            gaps,
            findings,
        )
    }
}
