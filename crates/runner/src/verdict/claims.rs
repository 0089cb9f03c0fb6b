//! `[[claim]]`: what a paper says in words, and the verdict on it.

mod condition;
mod extent;
mod take;

use super::convention::Convention;
use super::outcome::Verdict;
use super::tally::Subject;
use crate::document::{Key, Node};
use crate::error::Result;
use crate::experiment::Experiment;
use condition::Condition;
use extent::Extent;
use harness::Results;
use serde::{Deserialize, Serialize};

pub(crate) const CLAIM: Key =
    Key::table("claim", KEYS, "Something said in words, as a condition on the results.").many();
const KEYS: &[&[Key]] = &[DESCRIPTIVE, EXCUSES, condition::KEYS, extent::KEYS];

/// The keys that say what a claim is, and on which its verdict does not depend.
const DESCRIPTIVE: &[Key] = &[
    Key::text("text", "The claim in words."),
    Key::flag("own", "Says that the claim is yours, and not a paper's."),
    Convention::KEY,
    Key::text("statement", "A name shared by the readings of one statement, which count once."),
];
const EXCUSES: &[Key] = &[
    Key::text("known", "Why the claim fails."),
    Key::text("not_comparable", "Why the claim cannot be tested; it then has no condition."),
];

#[derive(Debug)]
enum Test {
    Condition(Box<Condition>, Extent),
    /// Why there is none.
    NotComparable(String),
}

#[derive(Debug)]
pub(super) struct Claim {
    text: String,
    test: Test,
    /// The digest of all that decides the verdict, besides the results.
    digest: String,
    known: Option<String>,
    subject: Subject,
    convention: Convention,
    statement: Option<String>,
}

/// The verdict on a claim.
#[derive(Clone, Debug)]
pub(super) struct Finding {
    pub claim: String,
    pub subject: Subject,
    pub convention: Convention,
    /// The name that it shares with other readings of the same words.
    pub statement: Option<String>,
    pub verdict: Verdict,
    pub evidence: String,
    pub known: Option<String>,
    /// Present if it rests on curves.
    pub record: Option<Recorded>,
}

impl Finding {
    pub fn is_own(&self) -> bool {
        self.subject == Subject::OwnClaim
    }

    pub fn is_unexplained(&self) -> bool {
        self.verdict == Verdict::Differs && self.known.is_none()
    }
}

/// The verdict on a claim that rests on curves. A manifest keeps it, since a result may be passed
/// on without them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Recorded {
    condition: String,
    verdict: Verdict,
    evidence: String,
    /// Whether the condition does not fit the results, which `known` cannot excuse.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    faulty: bool,
}

impl Claim {
    /// A paper's claim that states no convention has the `usual` one.
    pub fn read(table: &Node, experiment: &Experiment, usual: Convention) -> Result<Self> {
        table.allow_keys(KEYS)?;
        let mut decisive = table.clone();
        DESCRIPTIVE.iter().for_each(|key| drop(decisive.remove(key.name)));
        let decisive_keys = decisive.entries()?.len();
        decisive.remove("known");
        let test = match table.get("not_comparable") {
            Some(reason) if decisive_keys > 1 => {
                return Err(
                    reason.error("a claim that is not comparable has no condition: no other key than `text`, `own`, `convention` and `statement`")
                );
            }
            Some(reason) => Test::NotComparable(reason.string()?),
            None => {
                Test::Condition(Condition::read(table, experiment)?.into(), Extent::read(table)?)
            }
        };
        let own = table.optional("own", Node::flag)?.unwrap_or(false);
        let usual = if own { Convention::Unstated } else { usual };
        Ok(Self {
            text: table.need("text")?.string()?,
            test,
            digest: decisive.digest(),
            known: table.optional("known", Node::string)?,
            subject: if own { Subject::OwnClaim } else { Subject::Claim },
            convention: table.optional("convention", Convention::read)?.unwrap_or(usual),
            statement: table.optional("statement", Node::string)?,
        })
    }

    /// The claim's verdict is taken from `recorded` if it is among them.
    pub fn judge(&self, results: &Results, recorded: &[Recorded]) -> Finding {
        let finding = |found: &Recorded, prefix: &str| Finding {
            claim: self.text.clone(),
            subject: self.subject,
            convention: self.convention,
            statement: self.statement.clone(),
            verdict: found.verdict,
            evidence: format!("{prefix}{}", found.evidence),
            known: self
                .known
                .clone()
                .filter(|_| found.verdict == Verdict::Differs && !found.faulty),
            record: None,
        };
        if let Some(earlier) = recorded.iter().find(|own| own.condition == self.digest) {
            let record = Some(earlier.clone());
            return Finding { record, ..finding(earlier, "as recorded from curves.csv, ") };
        }
        let (outcome, on_curves) = match &self.test {
            Test::NotComparable(reason) => {
                (Ok((Verdict::NotComparable, reason.trim().trim_end_matches('.').into())), false)
            }
            Test::Condition(condition, extent) => (
                condition.cases(results).map(|cases| extent.weigh(&cases)),
                condition.rests_on_curves(results),
            ),
        };
        let faulty = outcome.is_err();
        let (Ok((verdict, evidence)) | Err((verdict, evidence))) = outcome;
        let found = Recorded { condition: self.digest.clone(), verdict, evidence, faulty };
        Finding { record: on_curves.then(|| found.clone()), ..finding(&found, "") }
    }
}
