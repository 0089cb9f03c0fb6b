//! The kinds of study that an experiment file can name.

mod backtest;
mod compare;
mod describe;
mod estimates;
mod estimation;
mod kernels;
mod kind;
mod limits;
mod linex;
mod simulation;
mod size_power;
mod vafem;
mod varying;

pub(crate) use crate::data::series::Inputs;
pub(crate) use kind::Kind;

pub(crate) const KINDS: &[Kind] = &[
    backtest::KIND,
    compare::KIND,
    describe::KIND,
    estimates::KIND,
    estimation::KIND,
    kernels::KIND,
    linex::KIND,
    simulation::COMPARISON,
    simulation::FORECAST,
    size_power::KIND,
    vafem::KIND,
    varying::observed::KIND,
    varying::simulated::KIND,
];
