//! `rule = "regret"`.

use super::options::ReadRule;
use crate::document::{Key, Kind, Node};
use estimators::{Kernel, Rule};

const KEYS: &[Key] = &[
    Key::word("pilot_kernel", &Kernel::NAMED, "The pilot's kernel; epanechnikov by default."),
    Key::number("pilot_bandwidth", "The pilot's width over T^(4/5) periods; 1.06 by default."),
];

pub(super) const REGRET: Kind<ReadRule> = Kind::new("regret", KEYS, |options| {
    let kernel = options.get("pilot_kernel", |kernel| kernel.choice(Kernel::NAMED))?;
    Ok(Rule::Regret {
        pilot_kernel: kernel.unwrap_or(Kernel::Epanechnikov),
        pilot_scale: options.get("pilot_bandwidth", Node::positive)?.unwrap_or(1.06),
    })
});
