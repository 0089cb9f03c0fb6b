//! Whether a result agrees with what was published.

mod blocks;
mod claims;
mod convention;
mod details;
mod export;
mod judged_value;
mod judgement;
mod known;
mod names;
mod outcome;
mod printed;
mod shifts;
mod standard;
mod tally;
mod values;
mod wording;

pub(crate) use blocks::PUBLISHED;
pub(crate) use claims::CLAIM;
pub(crate) use details::Detail;
pub(crate) use judgement::{Judgement, Pair};
pub(crate) use known::KNOWN_HEADER;
pub(crate) use names::unknown_name;
pub(crate) use outcome::Counts;
pub(crate) use standard::Standard;
pub(crate) use tally::Tally;
