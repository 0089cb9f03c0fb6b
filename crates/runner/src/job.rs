//! An experiment that is checked throughout and ready to run.

use crate::error::{Error, Result};
use crate::experiment::Experiment;
use crate::parts::methods;
use crate::report::Presentation;
use crate::revisions::{self, Revision};
use crate::studies::Inputs;
use harness::{Engine, Study};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

/// Flags that say how to compute, and on which no value depends.
#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct Machine {
    /// Threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// Use no vector instructions beyond the baseline; the results are the same
    #[arg(long)]
    pub no_simd: bool,
    /// A folder in which to look for data files; may be given more than once
    #[arg(long, value_name = "DIR")]
    pub data: Vec<PathBuf>,
}

impl Machine {
    /// Sets up the process's thread pool and instructions.
    pub fn start(&self) -> Result<()> {
        numerics::simd::set_enabled(!self.no_simd);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.unwrap_or(0).into())
            .stack_size(16 << 20);
        pool.build_global().map_err(|error| {
            Error::Failed(format!("cannot start the threads: {error}; try fewer with --threads"))
        })
    }
}

pub(crate) struct Job {
    pub experiment: Arc<Experiment>,
    pub study: Box<dyn Study>,
    pub values_version: u32,
    /// The revisions that touch it, oldest first.
    pub revisions: Vec<&'static Revision>,
    /// The digest of each data file read, by name.
    pub inputs: BTreeMap<String, String>,
    /// The digest of everything that the values depend on, besides the cells' levels.
    pub design: String,
}

impl Job {
    pub fn new(experiment: Experiment, machine: &Machine) -> Result<Self> {
        // A fault in a table or a claim should not wait for the end of the run.
        Presentation::read(&experiment)?;
        let experiment = Arc::new(experiment);
        let folders =
            machine.data.iter().cloned().chain(experiment.source.beside().map(PathBuf::from));
        let mut inputs = Inputs { folders: folders.collect(), digests: BTreeMap::new() };
        let study = (experiment.kind.build)(&experiment, &mut inputs)?;
        let values_version = values_version(&experiment)?;
        let revisions = revisions::touching(&experiment)?;
        let mut identity =
            vec![experiment.design(), values_version.into(), serde_json::json!(inputs.digests)];
        identity.extend(revisions.last().map(|revision| revision.number.into()));
        let identity = serde_json::Value::from(identity);
        Ok(Self {
            design: harness::digest(identity.to_string().as_bytes()),
            experiment,
            study,
            values_version,
            revisions,
            inputs: inputs.digests,
        })
    }

    pub fn engine(&self) -> Engine<'_> {
        Engine::new(&*self.study, &self.experiment.sweep, &self.design)
    }
}

/// The study's version, raised by the revisions of the models in its cells. A change to one model
/// thus leaves the results of all others as they are.
fn values_version(experiment: &Experiment) -> Result<u32> {
    let mut revision = 0;
    if experiment.kind.has("method") {
        for cell in 0..experiment.sweep.cells() {
            revision = revision.max(methods::revision(&experiment.cell(cell)?));
        }
    }
    Ok(experiment.kind.values_version + revision)
}
