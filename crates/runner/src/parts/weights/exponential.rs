//! `kind = "exponential"`.

use super::tunable::{ReadWeight, Tunable};
use crate::document::{Key, Kind};
use crate::parts::rules::CHOSEN;
use estimators::Shape;

const DECAY: Key = Key::new("decay", CHOSEN, "The factor for each period of age, or a rule.");

/// The candidates of Oh & Patton (2024).
const USUAL: &[f64] =
    &[0.98, 0.9825, 0.985, 0.9875, 0.99, 0.9925, 0.995, 0.9975, 0.999, 0.9995, 0.9999];

pub(super) const EXPONENTIAL: Kind<ReadWeight> = Kind::new("exponential", &[DECAY], |table, _| {
    let weight = Tunable::new(Shape::Exponential, table.need("decay")?, |decay| {
        decay.number_that("a decay above 0 and up to 1, or a rule", |x| x > 0.0 && x <= 1.0)
    });
    Ok(Tunable { usual: Some((USUAL.to_vec(), None)), ..weight })
});
