//! The four verdicts, and the level at which they are reached.

/// The chance that noise alone makes any value of a table, or any case of a claim, differ.
const LEVEL: f64 = 0.01;

/// The normal critical value with [`LEVEL`] divided among so many tails.
pub(super) fn critical_value(tails: usize) -> f64 {
    -numerics::special::normal_quantile(LEVEL / tails.max(1) as f64)
}

/// The widest that noise may make a band, as a share of the size of what was printed. A fault that
/// makes our values noisy would otherwise widen the band until they lay inside it.
pub(super) const WIDEST_BAND: f64 = 1.0 / 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Verdict {
    Reproduced,
    Differs,
    Inconclusive,
    NotComparable,
}

impl Verdict {
    pub const ALL: [Self; 4] =
        [Self::Reproduced, Self::Differs, Self::Inconclusive, Self::NotComparable];

    pub fn name(self) -> &'static str {
        ["reproduced", "differs", "inconclusive", "not comparable"][self as usize]
    }

    pub(super) fn mark(self) -> &'static str {
        ["=", "≠", "?", "n.c."][self as usize]
    }
}

/// How many have each verdict.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts([usize; 4]);

impl Counts {
    pub(super) fn add(&mut self, verdict: Verdict) {
        self.0[verdict as usize] += 1;
    }

    pub fn of(&self, verdict: Verdict) -> usize {
        self.0[verdict as usize]
    }

    pub fn total(&self) -> usize {
        self.0.iter().sum()
    }

    pub fn join(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] + other.0[index]))
    }

    pub fn to_json(self) -> serde_json::Value {
        Verdict::ALL
            .into_iter()
            .map(|verdict| (verdict.name().replace(' ', "_"), self.of(verdict)))
            .collect()
    }
}
