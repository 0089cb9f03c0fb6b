//! Every figure in these tests' files is made up.

mod advice;
mod archives;
mod dates;
mod layouts;
mod mixtures;
mod properties;
mod published;
mod reading;
mod refusals;
mod workbooks;

use proptest::test_runner::{Config, RngSeed};

/// So many cases of a property, the same on every run.
pub(super) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
