//! `kind = "time"`.

use super::tunable::{BANDWIDTH, ReadWeight, Tunable, positive, tenths};
use crate::document::{Key, Kind};
use estimators::{Kernel, Shape, TimeUnit};

const UNITS: [(&str, TimeUnit); 3] =
    [("rate", TimeUnit::Rate), ("share", TimeUnit::Share), ("periods", TimeUnit::Periods)];
const KEYS: &[Key] = &[
    BANDWIDTH,
    Key::word("kernel", &Kernel::NAMED, "The kernel."),
    Key::word("unit", &UNITS, "The bandwidth's unit; by default rate, times T^(2/3)."),
];

pub(super) const TIME: Kind<ReadWeight> = Kind::new("time", KEYS, |table, _| {
    let kernel = table.need("kernel")?.choice(Kernel::NAMED)?;
    let unit = table.optional("unit", |unit| unit.choice(&UNITS))?.unwrap_or(TimeUnit::Rate);
    let weight = Tunable::new(Shape::Time { kernel, unit }, table.need("bandwidth")?, positive);
    // The candidates of Bai, Peng, Shi & Yao (2025).
    let usual = (unit == TimeUnit::Rate).then(|| (tenths(10, 70).collect(), None));
    Ok(Tunable { usual, ..weight })
});
