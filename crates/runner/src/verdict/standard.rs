//! What an experiment's results are held to.

use super::claims::{Claim, Recorded};
use super::judgement::Judgement;
use super::shifts::Gaps;
use super::values::Published;
use crate::error::Result;
use crate::experiment::Experiment;
use harness::Results;

#[derive(Debug)]
pub(crate) struct Standard {
    published: Option<Published>,
    claims: Vec<Claim>,
}

impl Standard {
    pub fn read(experiment: &Experiment) -> Result<Self> {
        let root = experiment.root();
        let published = root.optional("published", |table| Published::read(table, experiment))?;
        let convention = published.as_ref().and_then(Published::convention).unwrap_or_default();
        let claims = root.each("claim", |table| Claim::read(table, experiment, convention))?;
        Ok(Self { published, claims })
    }

    /// Claims that are among `recorded` are not judged again.
    pub fn judge(&self, results: &Results, recorded: &[Recorded]) -> Judgement {
        let published = self.published.as_ref();
        let comparisons = published.map(|own| own.compare(results)).unwrap_or_default();
        let gaps = published.map(|own| Gaps::find(own, &comparisons)).unwrap_or_default();
        let findings = self.claims.iter().map(|claim| claim.judge(results, recorded)).collect();
        Judgement::new(published.map(|own| own.source.clone()), comparisons, gaps, findings)
    }
}
