//! Studies of the tests that compare forecasts, and of series and forecasts that come from files.

mod compare;
mod describe;
mod size_power;

use super::{Inputs, Kind};

pub(super) const KINDS: &[Kind] = &[compare::KIND, describe::KIND, size_power::KIND];
