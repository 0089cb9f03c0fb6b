//! The values that we got where a difference is listed as known. A reason explains the value that
//! it was written for, and no other.
//!
//! The file has the columns `what,value,mcse,reps`, and `runner record` writes it.

use super::outcome::{Verdict, critical_value};
use crate::document::Place;
use crate::error::Result;
use harness::{Estimate, tidy};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;

/// How a file of records begins.
pub(crate) const KNOWN_HEADER: &str = "what,value,mcse,reps";

/// The relative change in a value that is put down to rounding, here or on another platform.
const ROUNDING: f64 = 1e-4;

/// One of our values under a name that does not depend on the order of the axes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Measure {
    pub what: String,
    /// `None` if it is not finite.
    value: Option<f64>,
    /// `None` if it is not simulated, or its error is unknown.
    mcse: Option<f64>,
    reps: u64,
}

impl Measure {
    pub fn new(what: String, estimate: Estimate) -> Self {
        let rounded =
            |x: f64, digits: usize| format!("{x:.digits$e}").parse().ok().filter(|_| x.is_finite());
        Self {
            what,
            value: rounded(estimate.value, 5),
            mcse: estimate.mcse.and_then(|error| rounded(error, 1)),
            reps: if estimate.mcse.is_some() { estimate.reps } else { 0 },
        }
    }

    /// Whether this could be the `recorded` value, by other draws or other rounding.
    fn matches(&self, recorded: &Self, z: f64) -> bool {
        let (Some(ours), Some(theirs)) = (self.value, recorded.value) else {
            return self.value == recorded.value;
        };
        let (our_error, their_error) = (self.mcse.unwrap_or(0.0), recorded.mcse.unwrap_or(0.0));
        // Our own error counts only up to twice what the record leads us to expect, so that a fault
        // which makes the value noisy cannot widen the band.
        let our_error = if their_error > 0.0 {
            let expected = their_error * (recorded.reps as f64 / self.reps.max(1) as f64).sqrt();
            our_error.max(expected).min(2.0 * expected)
        } else {
            our_error
        };
        (ours - theirs).abs()
            <= ROUNDING * theirs.abs() + 1e-12 + z * libm::hypot(our_error, their_error)
    }

    fn shown(&self) -> String {
        self.value.map_or("no finite value".into(), tidy::number)
    }
}

/// How a value or a claim that is listed as a known difference stands to its record.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Standing {
    #[default]
    Unrecorded,
    AsRecorded,
    /// From what to what, in words.
    Moved(String),
}

impl Standing {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Unrecorded => "none",
            Self::AsRecorded => "as recorded",
            Self::Moved(_) => "moved",
        }
    }
}

/// That a difference is listed as known.
#[derive(Clone, Debug)]
pub(super) struct Listing {
    pub reason: String,
    /// What we get now.
    pub measures: Vec<Measure>,
    pub standing: Standing,
}

impl Listing {
    pub fn new(reason: String, measures: Vec<Measure>) -> Self {
        Self { reason, measures, standing: Standing::default() }
    }
}

/// A verdict on a value or a claim, with what the experiment lists of it.
#[derive(Clone, Copy)]
pub(super) struct Ruling<'a> {
    pub verdict: Verdict,
    pub listing: Option<&'a Listing>,
}

impl<'a> Ruling<'a> {
    /// How it has left its record. To have come to agree with the paper is no fault.
    pub fn moved(self) -> Option<&'a str> {
        match &self.listing?.standing {
            Standing::Moved(words) if self.verdict != Verdict::Reproduced => Some(words),
            _ => None,
        }
    }

    /// The reason for a difference, if there is one that still applies.
    pub fn excuse(self) -> Option<&'a str> {
        let applies = self.verdict == Verdict::Differs && self.moved().is_none();
        self.listing.filter(|_| applies).map(|listing| listing.reason.as_str())
    }

    pub fn is_unexplained(self) -> bool {
        self.moved().is_some() || self.verdict == Verdict::Differs && self.listing.is_none()
    }

    /// Whether it is excused with nothing to show that the excuse was written for this value.
    pub fn is_unrecorded(self) -> bool {
        self.excuse().is_some()
            && self.listing.is_some_and(|own| own.standing == Standing::Unrecorded)
    }
}

/// An experiment's records.
#[derive(Debug, Default)]
pub(super) struct Records(HashMap<String, Measure>);

impl Records {
    pub fn read(text: &str, origin: &str) -> Result<Self> {
        let fault = |error: csv::Error| {
            let line = error.position().map(|position| position.line() as usize);
            Place { line, ..Place::of(origin) }.error(format!(
                "this is not a row of {KNOWN_HEADER}; remove the file, and `runner record` writes it anew"
            ))
        };
        let rows = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
        let entry = |own: Measure| (tidy::unguard(&own.what).to_owned(), own);
        rows.map(|row| row.map(entry).map_err(fault)).collect::<Result<_>>().map(Self)
    }

    pub fn write<'a>(measures: impl Iterator<Item = &'a Measure>) -> String {
        let number = |x: Option<f64>| x.map(tidy::number).unwrap_or_default();
        let row = |own: &Measure| {
            vec![own.what.clone(), number(own.value), number(own.mcse), own.reps.to_string()]
        };
        let header = KNOWN_HEADER.split(',').map(String::from).collect();
        String::from_utf8_lossy(&tidy::to_bytes(std::iter::once(header).chain(measures.map(row))))
            .into()
    }

    /// Holds a listed difference to its record.
    pub fn hold(&self, listing: &mut Listing) {
        let z = critical_value(2 * self.0.len());
        let pairs: Option<Vec<_>> =
            listing.measures.iter().map(|own| Some((own, self.0.get(&own.what)?))).collect();
        let Some(pairs) = pairs.filter(|pairs| !pairs.is_empty()) else { return };
        listing.standing = match pairs.iter().find(|(own, recorded)| !own.matches(recorded, z)) {
            Some((own, recorded)) => Standing::Moved(format!(
                "the known difference was recorded for {}, and we now get {}",
                recorded.shown(),
                own.shown()
            )),
            None => Standing::AsRecorded,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn standing(recorded: (f64, Option<f64>, u64), now: (f64, Option<f64>, u64)) -> &'static str {
        let measure = |(value, mcse, reps)| {
            Measure::new("=a, \"b\"".into(), Estimate { mcse, reps, ..Estimate::exact(value) })
        };
        let records = Records::read(&Records::write([measure(recorded)].iter()), "file").unwrap();
        let mut listing = Listing::new(String::new(), vec![measure(now)]);
        records.hold(&mut listing);
        listing.standing.name()
    }

    #[test]
    fn a_record_allows_rounding_and_the_noise_that_it_leads_one_to_expect() {
        let (exact, simulated) = ((-1.234_567, None, 0), (0.9, Some(0.01), 10_000));
        for (recorded, now, expected) in [
            (exact, (-1.234_568, None, 0), "as recorded"),
            (exact, (-1.235, None, 0), "moved"),
            (exact, (f64::NAN, None, 0), "moved"),
            ((f64::NAN, None, 0), (f64::NAN, None, 0), "as recorded"),
            (simulated, (0.93, Some(0.01), 10_000), "as recorded"),
            (simulated, (0.94, Some(0.01), 10_000), "moved"),
            (simulated, (1.1, Some(0.1), 100), "as recorded"),
            (simulated, (1.1, Some(0.1), 10_000), "moved"),
        ] {
            assert_eq!(standing(recorded, now), expected, "{now:?}");
        }
    }
}
