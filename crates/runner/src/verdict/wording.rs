//! Verdicts in words, and beside a table's values.

use super::claims::Finding;
use super::comparison::Comparison;
use super::judgement::Judgement;
use super::known::Ruling;
use super::outcome::Verdict;
use super::shifts::Gaps;
use crate::words::counted;
use harness::Record;
use harness::table::Beside;

/// The most unexplained differences that are spelt out; `verdicts.csv` has them all.
const MOST_LISTED: usize = 20;

impl Ruling<'_> {
    fn label(self) -> &'static str {
        match self.verdict {
            _ if self.moved().is_some() => "MOVED",
            Verdict::Differs if self.excuse().is_some() => "known difference",
            Verdict::Differs => "DIFFERS",
            other => other.name(),
        }
    }
}

impl Comparison {
    fn difference(&self) -> String {
        let place: Vec<_> = self.place().map(|(key, value)| format!("{key}={value}")).collect();
        let (ours, band) = (self.ours[0].estimate.value, self.band.unwrap_or(0.0));
        let (place, printed) = (place.join(","), &self.printed);
        match self.ruling().moved() {
            Some(how) => format!("MOVED: {place}: {how}; printed {printed}"),
            None => format!(
                "DIFFERS: {place}: ours {ours:.4}, printed {printed}, allowed gap {band:.4}"
            ),
        }
    }
}

impl Finding {
    fn sentence(&self) -> String {
        let Self { claim, evidence, .. } = self;
        let (ruling, label) = (self.ruling(), self.ruling().label());
        let whose = if self.is_own() { ", our own claim" } else { "" };
        let (how, known) = (self.convention.suffix(), ruling.excuse().unwrap_or_default());
        let evidence =
            ruling.moved().map_or(evidence.clone(), |moved| format!("{evidence}; {moved}"));
        format!("{label}{how}{whose}: \"{}\": {evidence}. {known}", claim.trim()).trim_end().into()
    }
}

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

    /// The unexplained differences, the reasons for the other verdicts, the gaps, and the claims.
    pub fn findings(&self) -> Vec<String> {
        let unexplained: Vec<_> =
            self.comparisons.iter().filter(|own| own.ruling().is_unexplained()).collect();
        let mut lines: Vec<_> =
            unexplained.iter().take(MOST_LISTED).map(|own| own.difference()).collect();
        lines.extend((unexplained.len() > MOST_LISTED).then(|| {
            format!("DIFFERS: {} more, listed in verdicts.csv", unexplained.len() - MOST_LISTED)
        }));
        lines.extend(self.reasons());
        lines.extend(self.gaps.iter().map(Gaps::sentence));
        lines.extend(self.findings.iter().map(Finding::sentence));
        lines
    }

    /// Each reason once, with the number of values that have it.
    fn reasons(&self) -> Vec<String> {
        let mut reasons: Vec<(_, usize)> = Vec::new();
        for own in &self.comparisons {
            let Some(reason) = own.reason().filter(|_| own.ruling().moved().is_none()) else {
                continue;
            };
            let compared = own.verdict != Verdict::NotComparable && !own.ours.is_empty();
            let key = (
                own.ruling().label(),
                if compared { own.convention.suffix() } else { String::new() },
                reason,
            );
            match reasons.iter_mut().find(|known| known.0 == key) {
                Some(known) => known.1 += 1,
                None => reasons.push((key, 1)),
            }
        }
        let sentence = |((label, how, reason), count): ((_, _, &str), _)| {
            format!("{label}{how}, {}: {}", counted(count, "value"), reason.trim())
        };
        reasons.into_iter().map(sentence).collect()
    }

    /// The printed value to show below one of ours.
    pub fn beside(&self, record: &Record) -> Option<Beside> {
        let Comparison { printed, verdict, .. } = self.comparison(record)?;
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
