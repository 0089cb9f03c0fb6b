//! Studies of the tests that compare forecasts, and of series and forecasts that come from files.

mod size_power;

use super::{Inputs, Kind};

pub(super) const KINDS: &[Kind] = &[size_power::KIND];
