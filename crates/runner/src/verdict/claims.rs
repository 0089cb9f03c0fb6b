//! `[[claim]]`: what a paper says in words, and the verdict on it.

mod condition;
mod extent;
mod take;

use super::convention::Convention;
use super::known::{Listing, Measure, Ruling};
use super::outcome::Verdict;
use super::tally::Subject;
use crate::document::{Key, Node};
use crate::error::Result;
use crate::experiment::Experiment;
use condition::{Case, Condition};
use extent::Extent;
use harness::{Estimate, Results};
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
    /// Present if the claim has `known`, whether or not it fails.
    pub listing: Option<Listing>,
    /// Present if it rests on curves.
    pub record: Option<Recorded>,
}

impl Finding {
    pub fn is_own(&self) -> bool {
        self.subject == Subject::OwnClaim
    }

    pub fn ruling(&self) -> Ruling<'_> {
        Ruling { verdict: self.verdict, listing: self.listing.as_ref() }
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
    /// What a record of a known difference is held against.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    measures: Vec<Measure>,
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
            listing: (self.known.clone().filter(|_| !found.faulty))
                .map(|reason| Listing::new(reason, found.measures.clone())),
            record: None,
        };
        if let Some(earlier) = recorded.iter().find(|own| own.condition == self.digest) {
            let record = Some(earlier.clone());
            return Finding { record, ..finding(earlier, "as recorded from curves.csv, ") };
        }
        let mut found = Recorded {
            condition: self.digest.clone(),
            verdict: Verdict::NotComparable,
            evidence: String::new(),
            faulty: false,
            measures: Vec::new(),
        };
        let (condition, extent) = match &self.test {
            Test::NotComparable(reason) => {
                found.evidence = reason.trim().trim_end_matches('.').into();
                return finding(&found, "");
            }
            Test::Condition(condition, extent) => (condition, extent),
        };
        match condition.cases(results) {
            Ok(cases) => {
                (found.verdict, found.evidence) = extent.weigh(&cases);
                found.measures = measures(&self.digest, condition, &cases, results);
            }
            Err(settled) => ((found.verdict, found.evidence), found.faulty) = (settled, true),
        }
        if found.verdict == Verdict::Reproduced
            && let Some(level) = condition.absent_level(results)
        {
            found.verdict = Verdict::Inconclusive;
            found.evidence += &format!(", but the result has no values with {level}");
        }
        let on_curves = condition.rests_on_curves(results);
        Finding { record: on_curves.then(|| found.clone()), ..finding(&found, "") }
    }
}

/// The quantity, or its least, mean and greatest over several cases. Their names hold the number of
/// results that they rest on, since another sweep gives other values through no fault.
fn measures(
    digest: &str,
    condition: &Condition,
    cases: &[Case],
    results: &Results,
) -> Vec<Measure> {
    let inputs: Vec<_> = condition.inputs(results).collect();
    let simulated = inputs.iter().filter(|record| record.estimate.mcse.is_some());
    let reps = simulated.map(|record| record.estimate.reps).min();
    let measure = |which: &str, value: f64, error: f64| {
        let what = format!("claim {} on {} values{which}", &digest[..8], inputs.len());
        let (mcse, reps) = (reps.map(|_| error), reps.unwrap_or(0));
        Measure::new(what, Estimate { mcse, reps, ..Estimate::exact(value) })
    };
    let (values, errors) =
        (cases.iter().map(|case| case.value), cases.iter().map(|case| case.error));
    let (count, largest_error) = (cases.len() as f64, errors.clone().fold(0.0, f64::max));
    match cases {
        [] => Vec::new(),
        [only] => vec![measure("", only.value, only.error)],
        _ => vec![
            measure(": least", values.clone().fold(f64::NAN, f64::min), largest_error),
            measure(": greatest", values.clone().fold(f64::NAN, f64::max), largest_error),
            measure(": mean", values.sum::<f64>() / count, errors.sum::<f64>() / count),
        ],
    }
}
