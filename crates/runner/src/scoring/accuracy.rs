//! The table of the tests that `run` can name. Each has a file, and a row here.

mod clark_west;
mod conditional_ability;
mod confidence_set;
mod cumulative;
mod diebold_mariano;
mod encompassing;
mod fixed_smoothing;
mod fluctuation;
mod giacomini_white;
mod mincer_zarnowitz;
mod regression;
mod rolling;
mod smooth;
mod superiority;

use super::findings::Test;

/// When a test is run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum When {
    Always,
    /// If `run` names it, as `runner compare` does unasked.
    Usually,
    /// If `run` names it.
    Asked,
}

/// In the order of their results. Rows of one name are run together.
pub(super) const ALL: &[(Test, When)] = &[
    (diebold_mariano::CORRECTED, When::Always),
    (diebold_mariano::LESS, When::Usually),
    (diebold_mariano::GREATER, When::Usually),
    (diebold_mariano::PLAIN, When::Usually),
    (fixed_smoothing::FIXED_B, When::Usually),
    (fixed_smoothing::FIXED_M, When::Usually),
    (giacomini_white::TEST, When::Usually),
    (conditional_ability::TEST, When::Usually),
    (confidence_set::TEST, When::Usually),
    (rolling::TEST, When::Usually),
    (regression::TEST, When::Usually),
    (smooth::TEST, When::Usually),
    (superiority::TEST, When::Usually),
    (superiority::JOINT, When::Usually),
    (clark_west::TEST, When::Asked),
    (encompassing::TEST, When::Asked),
    (mincer_zarnowitz::TEST, When::Asked),
    (fluctuation::TEST, When::Asked),
];

/// A curve that is drawn for all data.
pub(super) const CUMULATIVE: &Test = &cumulative::CURVE;

pub(super) fn names(wanted: impl Fn(&Test, When) -> bool) -> Vec<&'static str> {
    let rows = ALL.iter().filter(|(test, when)| wanted(test, *when));
    let mut names: Vec<_> = rows.map(|(test, _)| test.name).collect();
    names.dedup();
    names
}

/// The tests that suit any set of forecasts, given whether there is a state.
pub(crate) fn usual_tests(state: bool) -> Vec<&'static str> {
    names(|test, when| when != When::Asked && (state || !test.reads.contains(&"state")))
}
