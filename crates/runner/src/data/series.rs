//! The `[data]` table: files joined by date, and the series that are computed from them.
//!
//! The first file gives the calendar. Formulas are evaluated on it, and then the rows outside the
//! span and those with a missing series are dropped. What is left is the sample, whose rows every
//! method counts in.

mod compile;
mod graph;
mod library;
mod origin;
mod releases;
mod revised;
mod sample;
mod sources;
mod step;
#[cfg(test)]
mod tests;
mod vintages;

pub(crate) use library::{DATA, Library};
pub(crate) use origin::Components;
pub(crate) use releases::resting_on_vintages;
pub(crate) use sample::Dataset;
pub(crate) use sources::Inputs;
