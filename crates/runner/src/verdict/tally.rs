//! The counts that a reader is given: each printed value and each statement once, with numbers apart
//! from what is easier to match.

use super::convention::Convention;
use super::outcome::{Counts, Verdict};
use crate::words::counted;

/// What a verdict is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Number,
    /// An upper bound on a p-value.
    Star,
    /// A lower bound on a p-value.
    AbsentStar,
    /// Any other bound, such as `>100`.
    Bound,
    /// A share that is printed as none or all.
    ExtremeShare,
    /// What a paper says in words.
    Claim,
    /// What the experiment's author says.
    OwnClaim,
}

impl Subject {
    pub const ALL: [Self; 7] = [
        Self::Number,
        Self::Star,
        Self::AbsentStar,
        Self::Bound,
        Self::ExtremeShare,
        Self::Claim,
        Self::OwnClaim,
    ];

    /// The printed values that a wide range of results would match.
    const COARSE: [Self; 4] = [Self::Star, Self::AbsentStar, Self::Bound, Self::ExtremeShare];

    /// As JSON and `verdicts.csv` spell it.
    pub fn name(self) -> &'static str {
        ["number", "star", "absent_star", "bound", "extreme_share", "claim", "own_claim"]
            [self as usize]
    }

    fn counted(self, count: usize) -> String {
        let (noun, rest) = match self {
            Self::Number => ("number", ""),
            Self::Star => ("significance star", ""),
            Self::AbsentStar => ("absent star", ""),
            Self::Bound => ("bound", ""),
            Self::ExtremeShare => ("share", " of 0 or 100%"),
            Self::Claim => ("claim", ""),
            Self::OwnClaim => ("claim", " of our own"),
        };
        counted(count, noun) + rest
    }
}

/// The verdicts on things of one kind.
#[derive(Clone, Copy, Debug, Default)]
struct Group {
    counts: Counts,
    /// Those reproduced, by the first convention under which they are.
    agreeing: [usize; Convention::ALL.len()],
}

impl Group {
    fn reproduced(&self, convention: Convention) -> usize {
        self.agreeing[convention as usize]
    }

    fn join(self, other: Self) -> Self {
        Self {
            counts: self.counts.join(other.counts),
            agreeing: std::array::from_fn(|index| self.agreeing[index] + other.agreeing[index]),
        }
    }

    /// The counts that are not zero, in words.
    fn words(&self) -> String {
        let stated = self.reproduced(Convention::Unstated) < self.counts.of(Verdict::Reproduced);
        let agreeing = Convention::ALL.map(|convention| {
            let how = if stated { format!(" {}", convention.phrase()) } else { String::new() };
            (self.reproduced(convention), format!("reproduced{how}"))
        });
        let others = [
            (Verdict::Differs, "differing"),
            (Verdict::Inconclusive, "inconclusive"),
            (Verdict::NotComparable, "not comparable"),
        ];
        let others = others.map(|(verdict, words)| (self.counts.of(verdict), words.to_owned()));
        let parts = agreeing.into_iter().chain(others).filter(|(count, _)| *count > 0);
        parts.map(|(count, words)| format!("{count} {words}")).collect::<Vec<_>>().join(", ")
    }

    fn to_json(self) -> serde_json::Value {
        let mut counts = self.counts.to_json();
        counts["reproduced_by_convention"] =
            Convention::ALL.into_iter().map(|own| (own.name(), self.reproduced(own))).collect();
        counts
    }
}

/// The verdicts on one result or on many, by subject.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally([Group; Subject::ALL.len()]);

impl Tally {
    /// Counts one printed value or statement, given its verdict under each reading. Under one
    /// convention its worst verdict stands, so that adding readings cannot buy an agreement; and of
    /// the conventions the best, and among those the nearest to the text.
    pub(super) fn add(&mut self, subject: Subject, readings: &[(Convention, Verdict)]) {
        let under = |convention: Convention| {
            let own = || readings.iter().filter(|own| own.0 == convention).map(|own| own.1);
            [Verdict::Differs, Verdict::Inconclusive, Verdict::Reproduced, Verdict::NotComparable]
                .into_iter()
                .find(|&verdict| own().any(|own| own == verdict))
        };
        let best =
            [Verdict::Reproduced, Verdict::Inconclusive, Verdict::Differs, Verdict::NotComparable];
        let found = best.into_iter().find_map(|verdict| {
            Some((verdict, Convention::ALL.into_iter().find(|&own| under(own) == Some(verdict))?))
        });
        let Some((verdict, convention)) = found else { return };
        let group = &mut self.0[subject as usize];
        group.counts.add(verdict);
        group.agreeing[convention as usize] += usize::from(verdict == Verdict::Reproduced);
    }

    /// The verdicts on these subjects together.
    fn of(&self, subjects: &[Subject]) -> Group {
        subjects.iter().fold(Group::default(), |sum, &subject| sum.join(self.0[subject as usize]))
    }

    pub fn join(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index].join(other.0[index])))
    }

    /// A sentence for each subject that has verdicts.
    pub fn sentences(&self) -> Vec<String> {
        let groups = Subject::ALL.into_iter().zip(self.0).filter(|(_, own)| own.counts.total() > 0);
        groups
            .map(|(subject, own)| {
                format!("{}: {}.", subject.counted(own.counts.total()), own.words())
            })
            .collect()
    }

    pub fn inconclusive(&self) -> usize {
        self.of(&Subject::ALL).counts.of(Verdict::Inconclusive)
    }

    /// The counts in words under a few headings, with all that is easy to match under one.
    pub fn brief(&self) -> Vec<(&'static str, String)> {
        let kinds: [(_, &[_]); 4] = [
            ("Printed numbers", &[Subject::Number]),
            ("Stars, bounds and shares of 0 or 100%", &Subject::COARSE),
            ("Published claims", &[Subject::Claim]),
            ("Our own claims", &[Subject::OwnClaim]),
        ];
        let groups = kinds.map(|(heading, subjects)| (heading, self.of(subjects)));
        let groups = groups.into_iter().filter(|(_, group)| group.counts.total() > 0);
        groups.map(|(heading, group)| (heading, group.words())).collect()
    }

    /// The same as one text; `None` if there is nothing to count.
    pub fn summary(&self) -> Option<String> {
        let parts: Vec<_> =
            self.brief().iter().map(|(heading, words)| format!("{heading}: {words}.")).collect();
        (!parts.is_empty()).then(|| parts.join(" "))
    }

    pub fn to_json(self) -> serde_json::Value {
        Subject::ALL
            .into_iter()
            .zip(self.0)
            .map(|(own, group)| (own.name(), group.to_json()))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Convention::{AsWritten, Inferred, LookAhead, Unstated};
    use Verdict::{Differs, Inconclusive, NotComparable, Reproduced};

    #[test]
    fn a_value_counts_once_under_the_first_convention_in_which_it_agrees() {
        let cases: [(&[_], _); 6] = [
            (&[(LookAhead, Reproduced), (AsWritten, Reproduced)], "1 reproduced as written"),
            (&[(AsWritten, Differs), (LookAhead, Reproduced)], "1 reproduced with look-ahead"),
            (&[(Inferred, Reproduced), (Inferred, Differs)], "1 differing"),
            (&[(AsWritten, Differs), (Inferred, Inconclusive)], "1 inconclusive"),
            (&[(AsWritten, NotComparable), (Inferred, Differs)], "1 differing"),
            (&[(Unstated, Reproduced), (Unstated, NotComparable)], "1 reproduced"),
        ];
        for (readings, words) in cases {
            let mut tally = Tally::default();
            tally.add(Subject::Number, readings);
            assert_eq!(tally.sentences(), [format!("1 number: {words}.")]);
        }
    }
}
