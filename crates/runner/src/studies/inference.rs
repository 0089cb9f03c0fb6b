//! Studies of estimators and their inference, apart from any contest of forecasts.

mod kernels;
mod vafem;
mod varying;

use super::Kind;

pub(super) const KINDS: &[Kind] = &[
    Kind {
        name: "kernels",
        sections: &["kernels"],
        values_version: 1,
        presentation: include_str!("inference/kernels.toml"),
        build: kernels::build,
    },
    Kind {
        name: "vafem",
        sections: &["dgp", "vafem"],
        values_version: 1,
        presentation: include_str!("inference/vafem.toml"),
        build: vafem::build,
    },
    Kind {
        name: "varying",
        sections: &["dgp", "varying"],
        values_version: 1,
        presentation: include_str!("inference/varying/simulated.toml"),
        build: varying::simulated::build,
    },
    Kind {
        name: "varying",
        sections: &["data", "varying"],
        values_version: 1,
        presentation: include_str!("inference/varying/observed.toml"),
        build: varying::observed::build,
    },
];
