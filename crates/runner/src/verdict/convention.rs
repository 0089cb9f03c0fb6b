//! Under which reading of a paper one of our values was computed.

use crate::document::{Key, Node};
use crate::error::Result;

/// In order of how far they depart from the paper's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Convention {
    AsWritten,
    /// The experiment does not say.
    #[default]
    Unstated,
    /// With settings that the paper does not state, and under which its values come out.
    Inferred,
    /// With fits that use outcomes from after the forecast origin.
    LookAhead,
}

impl Convention {
    pub const ALL: [Self; 4] = [Self::AsWritten, Self::Unstated, Self::Inferred, Self::LookAhead];

    const NAMES: [(&str, Self); 3] = [
        ("as written", Self::AsWritten),
        ("inferred", Self::Inferred),
        ("look-ahead", Self::LookAhead),
    ];

    pub(super) const KEY: Key =
        Key::word("convention", &Self::NAMES, "The reading of the paper under which we compute.");

    pub(super) fn read(node: &Node) -> Result<Self> {
        node.choice(&Self::NAMES)
    }

    /// As a file spells it.
    pub fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, own)| *own == self).map_or("not stated", |(name, _)| name)
    }

    /// As it follows a verdict.
    pub fn phrase(self) -> &'static str {
        [
            "as written",
            "under no stated convention",
            "under inferred conventions",
            "with look-ahead",
        ][self as usize]
    }

    /// The phrase after a space, or nothing if the experiment does not say.
    pub(super) fn suffix(self) -> String {
        if self == Self::Unstated { String::new() } else { format!(" {}", self.phrase()) }
    }
}
