//! What lies behind the counts: each difference, each reason, the gaps, and each claim's evidence.

use super::claims::Finding;
use super::judged_value::JudgedValue;
use super::judgement::Judgement;
use super::known::Ruling;
use super::outcome::Verdict;
use super::shifts::Gaps;
use crate::words::counted;
use std::fmt;

/// The most unexplained differences that are spelt out; `verdicts.csv` has them all.
const MOST_LISTED: usize = 20;

/// One thing to say of a result's verdicts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Detail {
    /// The verdict, and what it is on.
    pub label: String,
    /// None for a remark on many values.
    pub verdict: Option<Verdict>,
    /// The words of the claim, if it is on one.
    pub claim: Option<String>,
    /// What we found. It names results as `key=value,key=value`.
    pub evidence: String,
    /// Why, in the experiment's words or ours.
    pub reason: String,
}

impl fmt::Display for Detail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let claim = self.claim.as_ref().map(|claim| format!("\"{claim}\": ")).unwrap_or_default();
        let evidence = match self.evidence.chars().last() {
            None => String::new(),
            Some('?') => format!("{} ", self.evidence),
            Some(_) => format!("{}. ", self.evidence),
        };
        f.write_str(format!("{}: {claim}{evidence}{}", self.label, self.reason).trim_end())
    }
}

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

fn difference(own: &JudgedValue) -> Detail {
    let place: Vec<_> = own.place().map(|(key, value)| format!("{key}={value}")).collect();
    let (ours, band, printed) = (own.ours[0].estimate.value, own.band.unwrap_or(0.0), &own.printed);
    let found = match own.ruling().moved() {
        Some(how) => format!("{how}; the paper prints {printed}"),
        None => {
            format!("we get {ours:.4} and the paper prints {printed}; the gap allowed is {band:.4}")
        }
    };
    Detail {
        label: own.ruling().label().into(),
        verdict: Some(Verdict::Differs),
        evidence: format!("{}: {found}", place.join(",")),
        ..Detail::default()
    }
}

fn claim(own: &Finding) -> Detail {
    let (ruling, whose) = (own.ruling(), if own.is_own() { ", our own claim" } else { "" });
    let how =
        if own.verdict == Verdict::NotComparable { String::new() } else { own.convention.suffix() };
    Detail {
        label: format!("{}{how}{whose}", ruling.label()),
        verdict: Some(own.verdict),
        claim: Some(own.claim.trim().into()),
        evidence: own.evidence.clone()
            + &ruling.moved().map(|how| format!("; {how}")).unwrap_or_default(),
        reason: ruling.excuse().unwrap_or_default().trim().into(),
    }
}

fn gaps(own: &Gaps) -> Detail {
    let label = if own.shifted { "shifted" } else { "gaps" };
    Detail { label: label.into(), reason: own.sentence(), ..Detail::default() }
}

impl Judgement {
    /// The unexplained differences, the reasons for the other verdicts, the gaps, and the claims.
    pub fn details(&self) -> Vec<Detail> {
        let mut unexplained = self.comparisons.iter().filter(|own| own.ruling().is_unexplained());
        let mut details: Vec<_> = unexplained.by_ref().take(MOST_LISTED).map(difference).collect();
        details.extend(Some(unexplained.count()).filter(|&more| more > 0).map(|more| Detail {
            label: "DIFFERS".into(),
            verdict: Some(Verdict::Differs),
            reason: format!("{more} more, listed in verdicts.csv"),
            ..Detail::default()
        }));
        details.extend(self.reasons());
        details.extend(self.gaps.iter().map(gaps));
        details.extend(self.findings.iter().map(claim));
        details
    }

    /// Each reason once, with the number of values that have it.
    fn reasons(&self) -> Vec<Detail> {
        let mut reasons: Vec<(_, usize)> = Vec::new();
        for own in self.comparisons.iter().filter(|own| own.ruling().moved().is_none()) {
            let Some(reason) = own.reason() else { continue };
            let compared = own.verdict != Verdict::NotComparable && !own.ours.is_empty();
            let how = if compared { own.convention.suffix() } else { String::new() };
            let key = (own.verdict, own.ruling().label().to_owned() + &how, reason);
            match reasons.iter_mut().find(|known| known.0 == key) {
                Some(known) => known.1 += 1,
                None => reasons.push((key, 1)),
            }
        }
        let detail = |((verdict, label, reason), count): ((_, _, &str), _)| Detail {
            label: format!("{label}, {}", counted(count, "value")),
            verdict: Some(verdict),
            reason: reason.trim().into(),
            ..Detail::default()
        };
        reasons.into_iter().map(detail).collect()
    }
}
