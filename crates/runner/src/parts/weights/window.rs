//! `kind = "window"`.

use super::tunable::{ReadWeight, Tunable};
use crate::document::{Key, Kind};
use crate::parts::rules::CHOSEN;
use estimators::Shape;

const LENGTH: Key = Key::new("length", CHOSEN, "The number of newest pairs, `inf`, or a rule.");

pub(super) const WINDOW: Kind<ReadWeight> = Kind::new("window", &[LENGTH], |table, _| {
    Ok(Tunable::new(Shape::Window, table.need("length")?, |length| match length.text() {
        Ok("inf") => Ok(f64::INFINITY),
        _ => length.count(1..=1 << 30).map(|length| length as f64),
    }))
});
