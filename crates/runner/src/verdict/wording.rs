//! Verdicts in words, and beside a table's values.

use super::judged_value::JudgedValue;
use super::judgement::Judgement;
use super::outcome::Verdict;
use crate::words::counted;
use harness::Record;
use harness::table::Beside;

impl Judgement {
    /// The counts, and whether the differences are known ones.
    pub fn headlines(&self) -> Vec<String> {
        let partial = (!self.complete && !self.is_empty())
            .then(|| "The result is PARTIAL: not every replication is done.".to_owned());
        let mut lines: Vec<_> = partial.into_iter().chain(self.coverage()).collect();
        lines.extend(self.tally().sentences());
        let moved = self.moved();
        let unlisted = self.unexplained() - moved;
        lines.extend(
            (unlisted > 0)
                .then(|| format!("{} not listed as known.", counted(unlisted, "difference"))),
        );
        lines.extend(
            (moved > 0)
                .then(|| format!("{} no longer as recorded.", counted(moved, "known difference"))),
        );
        if unlisted + moved == 0 && self.rulings().any(|own| own.excuse().is_some()) {
            lines.push(match self.unrecorded() {
                0 => "Every difference is a known one, and as recorded.".into(),
                count => format!(
                    "Every difference is a known one, but for {count} no value is recorded."
                ),
            });
        }
        if self.gaps.iter().any(|gaps| gaps.shifted) {
            lines.push("Some values are shifted as a whole.".into());
        }
        lines
    }

    /// What came out, in a sentence or two; `None` if nothing is compared.
    pub fn summary(&self) -> Option<String> {
        let partial = (!self.complete).then(|| "The result is partial.".to_owned());
        let alarm = Some(self.unexplained()).filter(|&count| count > 0).map(|count| {
            format!("UNEXPLAINED: {}; see `runner verify`.", counted(count, "difference"))
        });
        let parts: Vec<_> =
            partial.into_iter().chain(self.tally().summary()).chain(alarm).collect();
        (!parts.is_empty()).then(|| parts.join(" "))
    }

    /// What `verify --strict` objects to, besides differences.
    pub fn reservations(&self) -> Vec<String> {
        let unmatched = self.comparisons.iter().filter(|own| own.is_unmatched()).count();
        let open = self.rulings().filter(|own| own.verdict == Verdict::Inconclusive).count();
        let (open, unrecorded) = (open - unmatched, self.unrecorded());
        let is_blank = self.source.is_some() && self.comparisons.is_empty();
        let all = [
            (!self.complete, "the result is partial".into()),
            (is_blank, "the file of printed values has none".into()),
            (unmatched > 0, format!("the result lacks {}", counted(unmatched, "printed value"))),
            (open > 0, counted(open, "inconclusive verdict")),
            (
                unrecorded > 0,
                counted(unrecorded, "known difference")
                    + " with no record; `runner record` writes them",
            ),
        ];
        all.into_iter().filter(|(applies, _)| *applies).map(|(_, words)| words).collect()
    }

    /// With what the result was compared, and how much of that it has.
    fn coverage(&self) -> Option<String> {
        let source = self.source.as_ref()?;
        let all = self.comparisons.last().map_or(0, |last| last.row + 1);
        let lacking = self.comparisons.iter().filter(|own| own.is_unmatched()).count();
        Some(match lacking {
            _ if all == 0 => format!("NOTHING is compared with {source}: its file has no values."),
            0 => format!("Compared with {source}."),
            _ if lacking == all => format!(
                "NOTHING is compared with {source}: the result has none of its values. Do the names of the methods and the levels match?"
            ),
            _ => format!(
                "Only PART of {source} is compared: the result lacks {lacking} of its {all} values."
            ),
        })
    }

    /// The printed value to show below one of ours.
    pub fn beside(&self, record: &Record) -> Option<Beside> {
        let JudgedValue { printed, verdict, .. } = self.comparison(record)?;
        Some(Beside {
            text: printed.clone(),
            verdict: verdict.mark().into(),
            flagged: *verdict == Verdict::Differs,
        })
    }

    /// The credit for the printed values, and the meaning of their marks.
    pub fn key(&self) -> String {
        let marks = Verdict::ALL.map(|verdict| format!("{} {}", verdict.mark(), verdict.name()));
        let source = self.source.as_deref().unwrap_or_default();
        format!("Printed values are from {source}. Marks: {}.", marks.join(", "))
    }
}
