//! Experiment files, data input, studies and commands.

pub mod data;
mod text;
