//! `kind = "state"`.

use super::tunable::{BANDWIDTH, ReadWeight, Tunable, positive, tenths};
use crate::document::{Key, Kind};
use crate::parts::names::series_named;
use estimators::{Kernel, Shape, StateUnit};

const UNITS: [(&str, StateUnit); 2] =
    [("sd", StateUnit::Deviations), ("absolute", StateUnit::Absolute)];
const KEYS: &[Key] = &[
    BANDWIDTH,
    Key::series("variable", "The series that measures the state."),
    Key::number("lag", "How old its value is; 0 by default."),
    Key::word("kernel", &Kernel::NAMED, "The kernel; gaussian by default."),
    Key::word("unit", &UNITS, "The bandwidth's unit; sd by default."),
];

pub(super) const STATE: Kind<ReadWeight> = Kind::new("state", KEYS, |table, series| {
    let kernel = table.optional("kernel", |kernel| kernel.choice(Kernel::NAMED))?;
    let unit = table.optional("unit", |unit| unit.choice(&UNITS))?.unwrap_or(StateUnit::Deviations);
    let shape = Shape::State {
        column: series_named(table.need("variable")?, series)?,
        lag: table.optional("lag", |lag| lag.count(0..=10_000))?.unwrap_or(0),
        kernel: kernel.unwrap_or(Kernel::Gaussian),
        unit,
    };
    // The candidates of Oh & Patton (2024).
    let usual = ([0.01].into_iter().chain(tenths(1, 40)).collect(), Some(0.01));
    let usual = (unit == StateUnit::Deviations).then_some(usual);
    Ok(Tunable { usual, ..Tunable::new(shape, table.need("bandwidth")?, positive) })
});
