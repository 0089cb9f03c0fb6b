//! `[[claim]]`: what a paper says in words, and the verdict on it.

mod condition;
mod take;

use super::{Counts, Finding, Verdict};
use crate::document::Node;
use crate::error::Result;
use crate::experiment::Experiment;
use crate::words::counted;
use condition::{Case, Condition};
use harness::Results;
use serde::{Deserialize, Serialize};

/// The most cases that the evidence for a count names.
const MOST_NAMED: usize = 8;

/// In how many of its cases a claim must hold.
#[derive(Clone, Copy, Debug)]
enum Extent {
    AtLeast { share: f64 },
    Exactly(usize),
}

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
    pub fn read(table: &Node, experiment: &Experiment) -> Result<Self> {
        table.allow(
            &[&["text", "share", "count", "known", "not_comparable"], condition::KEYS].concat(),
        )?;
        let mut decisive = table.clone();
        ["text", "known"].into_iter().for_each(|key| drop(decisive.remove(key)));
        let test = match table.get("not_comparable") {
            Some(reason) if table.entries()?.len() > 2 => {
                return Err(
                    reason.error("a claim that is not comparable has a `text` and no other key")
                );
            }
            Some(reason) => Test::NotComparable(reason.string()?),
            None => Test::Condition(Condition::read(table, experiment)?.into(), extent(table)?),
        };
        Ok(Self {
            text: table.need("text")?.string()?,
            test,
            digest: decisive.digest(),
            known: table.optional("known", Node::string)?,
        })
    }

    /// The claim's verdict is taken from `recorded` if it is among them.
    pub fn judge(&self, results: &Results, recorded: &[Recorded]) -> Finding {
        let finding = |found: &Recorded, prefix: &str| Finding {
            claim: self.text.clone(),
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

fn extent(table: &Node) -> Result<Extent> {
    let share = table.optional("share", |share| {
        share.number_that("a share above 0 and up to 1", |x| x > 0.0 && x <= 1.0)
    })?;
    match (table.get("count"), share) {
        (Some(count), Some(_)) => Err(count.error("give either `share` or `count`")),
        (Some(count), None) => count.count(0..=1 << 30).map(Extent::Exactly),
        (None, share) => Ok(Extent::AtLeast { share: share.unwrap_or(1.0) }),
    }
}

impl Extent {
    /// The verdict, and the evidence for it in words.
    fn weigh(self, cases: &[Case]) -> (Verdict, String) {
        let worse = |worst: &'_ Case, case: &'_ Case| !(case.margin >= worst.margin);
        let worst =
            cases.iter().reduce(|worst, case| if worse(worst, case) { case } else { worst });
        let Some(worst) = worst else {
            return (Verdict::Inconclusive, "the result has no such values".into());
        };
        let mut counts = Counts::default();
        for case in cases {
            // A failing case can support a count, which one with no value must not.
            let open = matches!(self, Self::Exactly(_)) && case.value.is_nan();
            counts.add(if open { Verdict::Inconclusive } else { case.verdict });
        }
        let holding = counts.of(Verdict::Reproduced);
        let at_most = holding + counts.of(Verdict::Inconclusive);
        let allowed = match self {
            Self::AtLeast { share } => {
                (share * cases.len() as f64 - 1e-9).ceil() as usize..=usize::MAX
            }
            Self::Exactly(count) => count..=count,
        };
        let verdict = match () {
            _ if allowed.contains(&holding) && allowed.contains(&at_most) => Verdict::Reproduced,
            _ if holding <= *allowed.end() && at_most >= *allowed.start() => Verdict::Inconclusive,
            _ => Verdict::Differs,
        };
        let tally = format!(
            "it holds in {holding} of {} and fails in {}",
            counted(cases.len(), "case"),
            counts.of(Verdict::Differs)
        );
        let evidence = match (self, cases.len(), &worst.inputs[..]) {
            (Self::Exactly(_), 2.., _) if (1..=MOST_NAMED).contains(&holding) => {
                let held = cases.iter().filter(|case| case.verdict == Verdict::Reproduced);
                let places: Vec<_> = held.map(|case| case.place.as_str()).collect();
                format!("{tally}; it holds at {}", places.join("; "))
            }
            (Self::Exactly(_), ..) => tally,
            (_, 2.., _) => format!("{tally}; the worst is {} at {}", worst.measured(), worst.place),
            (.., [_]) => format!("we get {}", worst.measured()),
            (.., inputs) => {
                let named =
                    inputs.iter().map(|(name, value)| format!("{name} = {}", short(*value, 3)));
                format!(
                    "we get {}, from {}",
                    worst.measured(),
                    named.collect::<Vec<_>>().join(", ")
                )
            }
        };
        (verdict, evidence)
    }
}

impl Case<'_> {
    fn measured(&self) -> String {
        match self.error {
            0.0 => short(self.value, 3),
            error => format!("{} ({})", short(self.value, 3), short(error, 1)),
        }
    }
}

/// A number with so many digits after its first.
fn short(x: f64, digits: usize) -> String {
    format!("{x:.digits$e}")
        .parse()
        .map_or(x.to_string(), |x| harness::Level::Number(x).to_string())
}
