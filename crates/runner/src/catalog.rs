//! Every kind that an experiment file can name.

mod kinds;
mod setting;

pub use kinds::{ModelKind, ProcessKind, StudyKind};
pub use setting::Setting;

use crate::document::Kind;
use crate::experiment::Vocabulary;
use crate::parts::{models::MODELS, processes::PROCESSES};
use crate::studies;

/// The processes, models and studies that experiments can name: the built-in ones, and those that a
/// program adds. An added kind hides a built-in one of its name, so a later release cannot take it away.
///
/// Give it to [`RunnerBuilder::catalog`](crate::RunnerBuilder::catalog), or to
/// [`cli::main_with`](crate::cli::main_with) for a whole command line. `examples/own_model.rs` does the first.
#[derive(Clone, Debug)]
#[must_use]
pub struct Catalog {
    pub(crate) vocabulary: Vocabulary,
    pub(crate) studies: Vec<studies::Kind>,
}

impl Default for Catalog {
    fn default() -> Self {
        Self::of(Vocabulary::default(), studies::KINDS.to_vec())
    }
}

impl Catalog {
    fn of(vocabulary: Vocabulary, studies: Vec<studies::Kind>) -> Self {
        let outlines = studies.iter().enumerate().map(|(index, kind)| kind.outline(index));
        Self { vocabulary: Vocabulary { studies: outlines.collect(), ..vocabulary }, studies }
    }

    /// Adds a kind of `model`.
    pub fn model<M: ModelKind>(mut self) -> Self {
        self.vocabulary.added.add(&MODELS, Kind::new(M::NAME, M::KEYS, kinds::model::<M>));
        self
    }

    /// Adds a kind of `[dgp]`.
    pub fn process<P: ProcessKind>(mut self) -> Self {
        self.vocabulary.added.add(&PROCESSES, Kind::new(P::NAME, P::KEYS, kinds::process::<P>));
        self
    }

    /// Adds a kind of `study`.
    pub fn study<S: StudyKind>(mut self) -> Self {
        self.studies.retain(|kind| kind.name != S::NAME);
        self.studies.push(kinds::study::<S>());
        Self::of(self.vocabulary, self.studies)
    }
}
