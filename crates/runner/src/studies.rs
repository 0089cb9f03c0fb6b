//! The kinds of study that an experiment file can name.

mod backtest;
mod compare;
mod describe;
mod estimates;
mod kernels;
mod limits;
mod linex;
mod simulation;
mod size_power;
mod vafem;
mod varying;

pub(crate) use crate::data::series::Inputs;
use crate::document::{Key, Node};
use crate::error::Result;
use crate::experiment::Experiment;
use harness::Study;
use std::sync::Arc;

/// Checks the design of every cell, and makes the study.
type Build = fn(&Arc<Experiment>, &mut Inputs) -> Result<Box<dyn Study>>;

#[derive(Debug)]
pub(crate) struct Kind {
    /// The value of `study`. Two kinds may share it if only one has the section `data`.
    pub name: &'static str,
    /// The top-level keys that make up its design.
    pub sections: &'static [Key],
    /// Raised by any change that moves its values, so that old chunks are never mixed with new.
    pub values_version: u32,
    /// TOML with the `labels` that it adds, and the `table`s and `figure`s of an experiment that has none.
    pub presentation: &'static str,
    pub build: Build,
}

impl Kind {
    pub fn has(&self, section: &str) -> bool {
        self.sections.iter().any(|key| key.name == section)
    }
}

pub(crate) const KINDS: &[Kind] = &[
    backtest::KIND,
    compare::KIND,
    describe::KIND,
    estimates::KIND,
    kernels::KIND,
    linex::KIND,
    simulation::COMPARISON,
    simulation::FORECAST,
    size_power::KIND,
    vafem::KIND,
    varying::observed::KIND,
    varying::simulated::KIND,
];

/// The kind that an experiment names.
pub(crate) fn kind(root: &Node) -> Result<&'static Kind> {
    let mut kinds: Vec<_> = KINDS.iter().map(|kind| (kind.name, kind)).collect();
    kinds.sort_by_key(|(name, kind)| (*name, kind.has("data") != root.get("data").is_some()));
    kinds.dedup_by_key(|(name, _)| *name);
    root.need("study")?.choice(&kinds)
}
