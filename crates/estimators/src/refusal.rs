//! Refusing a combination that makes no sense.

/// A limit that keeps a slip of the pen from exhausting time or memory.
pub(crate) const MOST_PERIODS: usize = 100_000;

/// Why the parts of a recipe do not go together.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{part}: {problem}")]
#[non_exhaustive]
pub struct Refusal {
    /// The part at fault, as an experiment file names it.
    pub part: &'static str,
    /// What is wrong, and what would do.
    pub problem: String,
}

impl Refusal {
    /// A refusal of the `part` that an experiment file has under that key.
    pub fn new(part: &'static str, problem: impl Into<String>) -> Self {
        Self { part, problem: problem.into() }
    }
}

pub(crate) type Checked = Result<(), Refusal>;

pub(crate) fn require(holds: bool, part: &'static str, problem: impl Into<String>) -> Checked {
    if holds { Ok(()) } else { Err(Refusal::new(part, problem)) }
}
