//! What a program says of a model, a process or a study that it adds.

use super::setting::Setting;
use crate::data::series::Inputs;
use crate::document::{Key, Node, Takes};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::parts::models::ModelReader;
use crate::parts::processes::Generator;
use crate::studies::Kind;
use dgp::Process;
use estimators::{Family, Model};
use harness::Study;
use std::sync::Arc;

/// A family of models that `model = { kind = NAME }` names.
pub trait ModelKind: Family + Sized {
    /// The value of `kind`.
    const NAME: &'static str;
    /// The other keys of its table. Any further one is refused.
    const KEYS: &'static [Key];

    /// Makes the model that a table describes.
    ///
    /// # Errors
    ///
    /// Those of [`Setting`].
    fn read(table: Setting) -> Result<Self>;
}

/// A process that `[dgp]` names.
pub trait ProcessKind: Process + Sized + 'static {
    /// The value of `kind`, which is also part of the key of its random streams.
    const NAME: &'static str;
    /// The keys of its table besides `kind` and `size`. Any further one is refused.
    const KEYS: &'static [Key];

    /// Makes the process for a sample of `size` periods, and paths of up to `periods`.
    ///
    /// # Errors
    ///
    /// Those of [`Setting`].
    fn read(table: Setting, size: usize, periods: usize) -> Result<Self>;
}

/// A study that `study = NAME` names.
pub trait StudyKind: Study + Sized + 'static {
    /// The value of `study`.
    const NAME: &'static str;
    /// The top-level keys that make up its design. Any further one is refused, in their tables too.
    const SECTIONS: &'static [Key];
    /// A number to raise whenever its values move, so that results from before are told apart.
    const VERSION: u32 = 1;
    /// TOML with its `[labels]`, and the `[[table]]`s and `[[figure]]`s of an experiment that has none.
    const PRESENTATION: &'static str = "[[table]]";

    /// Makes the study from the design of each cell, in order, and the experiment's seed.
    ///
    /// # Errors
    ///
    /// Those of [`Setting`].
    fn read(cells: &[Setting], seed: u64) -> Result<Self>;
}

pub(super) fn model<M: ModelKind>(reader: &ModelReader) -> Result<Option<Model>> {
    Ok(Some(Model::new(M::read(Setting { node: reader.table, series: reader.series })?)))
}

pub(super) fn process<P: ProcessKind>(
    node: &Node,
    size: usize,
    beyond: usize,
) -> Result<Generator> {
    let process = P::read(Setting { node, series: &[] }, size, size + beyond)?;
    let cost = 1e-8 * ((size + beyond) * process.series().len()) as f64;
    Ok(Generator { mend: "change its parameters", ..Generator::stable(process, cost) })
}

pub(super) fn study<S: StudyKind>() -> Kind {
    Kind {
        name: S::NAME,
        sections: S::SECTIONS,
        values_version: S::VERSION,
        presentation: S::PRESENTATION,
        build: build::<S>,
    }
}

fn build<S: StudyKind>(experiment: &Arc<Experiment>, _: &mut Inputs) -> Result<Box<dyn Study>> {
    let designs = (0..experiment.sweep.cells()).map(|cell| experiment.cell(cell));
    let designs = designs.collect::<Result<Vec<_>>>()?;
    let mut checked = Ok(());
    for design in &designs {
        design.visit_declared(&[S::SECTIONS], &mut |node, takes| {
            if let (Takes::Table(keys), Ok(())) = (takes, &checked) {
                checked = node.allow_keys(keys).map(drop);
            }
        });
    }
    checked?;
    let cells: Vec<_> = designs.iter().map(|node| Setting { node, series: &[] }).collect();
    Ok(Box::new(S::read(&cells, experiment.seed)?))
}
