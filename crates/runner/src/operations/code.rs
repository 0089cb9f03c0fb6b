//! What operations do about users' code.

use super::runner::Runner;
use crate::error::Error;
use crate::experiment::Experiment;
use crate::folder::Manifest;
use crate::job::Job;
use crate::parts::code::{Session, Sources};
use crate::words::{quote, quote_path};
use std::path::Path;
use std::sync::Arc;

impl Runner {
    /// Lets an experiment name functions. If it is a `stored` result's, that result's copies stand
    /// in for files that have changed.
    pub(super) fn session(
        &self,
        experiment: &mut Experiment,
        stored: Option<&Manifest>,
    ) -> Arc<Session> {
        let source = &experiment.source;
        let copies = source.result.clone().zip(stored.map(|stored| stored.code.clone()));
        let sources = Sources::new(source.beside(), copies);
        let session = Arc::new(Session::new(sources, self.permit.clone(), self.cancellation()));
        experiment.vocabulary.added.provide(session.clone());
        session
    }

    /// Adds the command that replays it to the error that stopped a run into `folder`.
    pub(super) fn with_replay(&self, error: Error, job: &Job, folder: &Path) -> Error {
        let Error::Stopped { message, cell, replication } = error else { return error };
        let sweep = &job.experiment.sweep;
        let mut command = format!("runner replay {}", quote_path(folder));
        if sweep.cells() > 1 {
            command += &format!(" --cell {}", quote(&sweep.describe(cell)));
        }
        command += &format!(" --rep {replication}{}", self.permit.flags());
        command.extend(self.data.iter().map(|own| format!(" --data {}", quote_path(own))));
        let message =
            format!("{message}\nThe finished chunks are kept. This replays it:\n  {command}");
        Error::Stopped { message, cell, replication }
    }
}
