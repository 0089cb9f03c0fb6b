//! An experiment that is checked throughout and ready to run.

use crate::catalog::Catalog;
use crate::error::Result;
use crate::experiment::Experiment;
use crate::parts::code::Session;
use crate::parts::methods;
use crate::revisions::{self, Revision};
use crate::studies::Inputs;
use harness::{Engine, Study};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

/// An experiment that is checked throughout, with its data read, as
/// [`Runner::prepare`](crate::Runner::prepare) makes it. It can be run any number of times.
pub struct Job {
    pub(crate) experiment: Arc<Experiment>,
    pub(crate) study: Box<dyn Study>,
    /// The replications asked of each cell, unless the cell fixes its own.
    pub(crate) replications: Vec<u64>,
    /// The replications of each cell that does.
    pub(crate) fixed: Vec<Option<u64>>,
    /// The command that asks for them.
    pub(crate) command: String,
    /// Whether the user gave the number of replications apart from the experiment.
    pub(crate) counted: bool,
    pub(crate) values_version: u32,
    /// The revisions that touch it, oldest first.
    pub(crate) revisions: Vec<&'static Revision>,
    /// The digest of each data file read, by name.
    pub(crate) inputs: BTreeMap<String, String>,
    /// Where each of those was found.
    pub(crate) paths: BTreeMap<String, PathBuf>,
    /// The user's functions.
    pub(crate) session: Arc<Session>,
    /// The digest of each of their files, by name.
    pub(crate) code: BTreeMap<String, String>,
    /// The digest of everything that the values depend on, besides the cells' levels.
    pub(crate) design: String,
    pub(crate) warnings: Vec<String>,
}

impl Job {
    /// Data files are sought in the folders of `data`, and then beside the experiment file.
    pub(crate) fn new(
        experiment: Experiment,
        catalog: &Catalog,
        data: &[PathBuf],
        session: Arc<Session>,
    ) -> Result<Self> {
        let experiment = Arc::new(experiment);
        let folders = data.iter().cloned().chain(experiment.source.beside().map(PathBuf::from));
        let mut inputs = Inputs { folders: folders.collect(), ..Inputs::default() };
        let kind = catalog.studies[experiment.kind.index];
        let study = (kind.build)(&experiment, &mut inputs)?;
        let values_version = kind.values_version + models_revision(&experiment)?;
        let revisions = revisions::touching(&experiment, &inputs)?;
        let mut identity =
            vec![experiment.design(), values_version.into(), serde_json::json!(inputs.digests)];
        identity.extend(revisions.last().map(|revision| revision.number.into()));
        let code = session.sources().digests();
        let mut warnings = session.sources().substitutions();
        let mut command = experiment.source.command.clone();
        if !code.is_empty() {
            identity.push(serde_json::json!(code));
            command += if command.contains(" --allow-code") { "" } else { " --allow-code" };
        }
        warnings.extend_from_slice(&experiment.source.warnings);
        let locate = |name: &String| {
            let places = inputs.folders.iter().map(|folder| folder.join(name)).chain([name.into()]);
            Some((name.clone(), places.into_iter().find(|path| path.is_file())?))
        };
        Ok(Self {
            design: harness::digest(serde_json::Value::from(identity).to_string().as_bytes()),
            replications: experiment.replications.clone(),
            fixed: (0..experiment.sweep.cells())
                .map(|cell| study.layout(cell).fixed_count)
                .collect(),
            command,
            counted: false,
            warnings,
            session,
            code,
            paths: inputs.digests.keys().filter_map(locate).collect(),
            inputs: inputs.digests,
            experiment,
            study,
            values_version,
            revisions,
        })
    }

    /// The experiment's name, which is also that of its result's folder.
    pub fn name(&self) -> &str {
        &self.experiment.name
    }

    /// What the user should know before it runs.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn engine(&self) -> Engine<'_> {
        Engine::new(&*self.study, &self.experiment.sweep, &self.design)
    }

    /// As [`Engine::counts`], without the layouts that an engine holds.
    pub(crate) fn counts(&self, asked: &[u64]) -> Vec<u64> {
        self.fixed
            .iter()
            .zip(asked.iter().cycle())
            .map(|(own, &asked)| own.unwrap_or(asked))
            .collect()
    }

    /// The number of the latest revision that touches it.
    pub(crate) fn revision(&self) -> u32 {
        self.revisions.last().map_or(0, |revision| revision.number)
    }

    /// The user's files that it was made from.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let named = self.paths.values().cloned().chain(self.session.sources().originals());
        named.chain(self.experiment.source.files()).collect()
    }
}

/// What the models in its cells add to the study's version. A change to one model thus leaves the
/// results of all others as they are.
fn models_revision(experiment: &Experiment) -> Result<u32> {
    let mut revision = 0;
    if experiment.kind.has("method") {
        for cell in 0..experiment.sweep.cells() {
            revision = revision.max(methods::revision(&experiment.cell(cell)?));
        }
    }
    Ok(revision)
}
