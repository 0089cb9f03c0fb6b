//! `evaluation`: whether a forecast is scored on one outcome or by its expected loss.

use crate::document::{Key, Node};
use crate::error::Result;
use crate::parts::processes::Simulated;
use dgp::{Question, Spread};
use estimators::{Loss, Quantity};

/// The most values that a replication's continuations may hold: 256 MB a thread.
const MOST_VALUES: usize = 4_000_000;

const EVALUATIONS: [(&str, bool); 2] = [("sampled", false), ("exact", true)];
pub(super) const KEYS: &[Key] = &[
    Key::word(
        "evaluation",
        &EVALUATIONS,
        "Scores a forecast on one outcome (sampled, the default), or by its expected loss (exact).",
    ),
    Key::number("continuations", "The futures over which equations take it; 100 by default."),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Evaluation {
    Sampled,
    /// From the process's answer to one question about each target.
    ClosedForm(Vec<Question>),
    /// By the mean over so many futures of each origin.
    Continued(usize),
}

/// What is to be scored.
pub(super) struct Subject<'a> {
    pub targets: &'a [usize],
    pub quantity: Quantity,
    pub horizon: usize,
    pub loss: Loss,
    pub origins: usize,
}

impl Evaluation {
    pub fn read(cell: &Node, subject: &Subject, source: &Simulated) -> Result<Self> {
        let table = cell.need("forecast")?;
        let count = table.optional("continuations", |node| node.count(1..=MOST_VALUES))?;
        if table.optional("evaluation", |node| node.choice(&EVALUATIONS))? != Some(true) {
            return Ok(Self::Sampled);
        }
        let node = table.need("evaluation")?;
        if cell.get("tests").is_some() {
            return Err(node.error(
                "a test needs realized losses, and exact evaluation has expected ones; drop this key or [tests]",
            ));
        }
        let Subject { targets, quantity, horizon, loss, origins } = *subject;
        let (process, count) = (&source.process, count.unwrap_or(100));
        if process.continuations(targets, horizon, count).is_some() {
            return match count * origins * targets.len() <= MOST_VALUES {
                true => Ok(Self::Continued(count)),
                false => Err(node.error(format!(
                    "`continuations` times `origins` and targets must be at most {MOST_VALUES}"
                ))),
            };
        }
        let question = |&series: &usize| {
            let squared = quantity == Quantity::Square;
            let question = Question { series, squared, horizon, spread: spread(loss)? };
            process.outlook(question).filter(|_| quantity != Quantity::Size).map(|_| question)
        };
        let questions = targets.iter().map(question).collect::<Option<_>>();
        let name = table.get("loss").map(|own| own.get("kind").unwrap_or(own));
        let (name, kind) =
            (name.map_or(Ok("squared"), Node::text)?, cell.need("dgp")?.need("kind")?.text()?);
        questions.map(Self::ClosedForm).ok_or_else(|| {
            node.error(format!(
                "the expected `{name}` loss of this target at horizon {horizon} has no closed form for this `{kind}` process; drop this key, or write the process as equations"
            ))
        })
    }

    /// What every table and figure must say.
    pub fn note(&self) -> Option<String> {
        let start = "Each forecast is scored by its expected loss, given the path up to its origin";
        match self {
            Self::Sampled => None,
            Self::ClosedForm(_) => Some(format!("{start}.")),
            Self::Continued(count) => {
                Some(format!("{start}: the mean over {count} continuations."))
            }
        }
    }
}

/// What a loss needs of an outcome's law, besides its mean.
fn spread(loss: Loss) -> Option<Spread> {
    match loss {
        Loss::Squared | Loss::Linex { asymmetry: 0.0 } => Some(Spread::Variance),
        Loss::Linex { asymmetry } => Some(Spread::Cumulant(asymmetry)),
        Loss::Qlike => Some(Spread::MeanLog),
        Loss::Absolute => Some(Spread::NormalVariance),
        _ => None,
    }
}
