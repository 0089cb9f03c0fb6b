//! A row of the table of studies.

use crate::data::series::Inputs;
use crate::document::Key;
use crate::error::Result;
use crate::experiment::{Experiment, Outline};
use harness::Study;
use std::sync::Arc;

/// Checks the design of every cell, and makes the study.
type Build = fn(&Arc<Experiment>, &mut Inputs) -> Result<Box<dyn Study>>;

/// A kind of study: the fields of its [`Outline`], and what carries it out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kind {
    pub name: &'static str,
    pub sections: &'static [Key],
    /// Part of the digest of its results, so that chunks of different versions are never mixed.
    pub values_version: u32,
    pub presentation: &'static str,
    pub build: Build,
}

impl Kind {
    pub fn outline(&self, index: usize) -> Outline {
        let Self { name, sections, presentation, .. } = *self;
        Outline { index, name, sections, presentation }
    }
}
