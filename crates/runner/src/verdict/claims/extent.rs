//! From a claim's cases to its verdict.

use super::condition::Case;
use crate::document::{Key, Node};
use crate::error::Result;
use crate::verdict::outcome::{Counts, Verdict};
use crate::words::counted;

pub(super) const KEYS: &[Key] = &[
    Key::number("share", "The share of the cases in which the claim must hold; 1 by default."),
    Key::number("count", "The exact number of cases in which the claim must hold."),
];

/// The most cases that the evidence for a count names.
const MOST_NAMED: usize = 8;

/// In how many of its cases a claim must hold.
#[derive(Clone, Copy, Debug)]
pub(super) enum Extent {
    AtLeast { share: f64 },
    Exactly(usize),
}

impl Extent {
    pub fn read(table: &Node) -> Result<Self> {
        let share = table.optional("share", |share| {
            share.number_that("a share above 0 and up to 1", |x| x > 0.0 && x <= 1.0)
        })?;
        match (table.get("count"), share) {
            (Some(count), Some(_)) => Err(count.error("give either `share` or `count`")),
            (Some(count), None) => count.count(0..=1 << 30).map(Self::Exactly),
            (None, share) => Ok(Self::AtLeast { share: share.unwrap_or(1.0) }),
        }
    }

    /// The verdict, and the evidence for it in words.
    pub fn weigh(self, cases: &[Case]) -> (Verdict, String) {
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
