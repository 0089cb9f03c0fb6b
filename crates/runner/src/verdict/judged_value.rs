//! One printed value against one of ours.

use super::convention::Convention;
use super::known::{Listing, Measure, Ruling};
use super::outcome::Verdict;
use super::tally::Subject;
use harness::Record;

#[derive(Clone, Debug)]
pub(super) struct JudgedValue {
    /// The printed value's place in its file.
    pub row: usize,
    pub subject: Subject,
    pub printed: String,
    /// The keys that place it, and their values.
    pub fields: Vec<(String, String)>,
    /// Our value, and any that are identical to it. None if the result lacks it.
    pub ours: Vec<Record>,
    pub convention: Convention,
    /// The largest gap that counts as agreement.
    pub band: Option<f64>,
    /// For a simulated number, ours less the printed one in standard errors of that gap.
    pub z: Option<f64>,
    pub verdict: Verdict,
    /// The reason for any verdict but a difference.
    pub remark: Option<String>,
    /// Present if a block with `known` covers it, whether or not it differs.
    pub listing: Option<Listing>,
}

impl JudgedValue {
    /// Our value, as a record of a known difference holds it.
    pub fn measure(&self) -> Option<Measure> {
        let mut place: Vec<_> = self.place().map(|(key, value)| format!("{key}={value}")).collect();
        place.sort();
        Some(Measure::new(place.join(" "), self.ours.first()?.estimate))
    }

    pub fn ruling(&self) -> Ruling<'_> {
        Ruling { verdict: self.verdict, listing: self.listing.as_ref() }
    }

    pub fn reason(&self) -> Option<&str> {
        self.ruling().excuse().or(self.remark.as_deref())
    }

    /// Whether the result lacks a value that it should have.
    pub fn is_unmatched(&self) -> bool {
        self.ours.is_empty() && self.verdict == Verdict::Inconclusive
    }

    pub fn field(&self, key: &str) -> &str {
        self.fields.iter().find(|(own, _)| own == key).map_or("", |(_, value)| value)
    }

    /// The fields that have a value.
    pub fn place(&self) -> impl Iterator<Item = &(String, String)> {
        self.fields.iter().filter(|(_, value)| !value.is_empty())
    }
}
