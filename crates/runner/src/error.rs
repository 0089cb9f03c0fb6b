//! What can go wrong.

use std::fmt::Display;
use std::path::Path;

/// A value, or an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A message that starts with the place, where there is one, and ends with the mend.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The user's files or flags are at fault.
    #[error("{0}")]
    Input(String),
    /// A data file is not to be found. `check` skips such a result.
    #[error("{0}")]
    MissingData(String),
    /// The input was fine, but the run failed or a comparison found a difference.
    #[error("{0}")]
    Failed(String),
    /// A model or a process had an error, such as an exception in a user's function.
    #[error("{message}")]
    Stopped {
        /// What happened, and where.
        message: String,
        /// The cell's index in the sweep.
        cell: usize,
        /// The replication; on data, the origin, counted from the first.
        replication: u64,
    },
}

impl Error {
    /// A fault in a file that the user named.
    pub(crate) fn in_file(path: &Path, problem: impl Display) -> Self {
        Self::Input(format!("{}: {problem}", path.display()))
    }

    /// An error of a model or a process. `Experiment::in_cell` can give it its cell later.
    pub(crate) fn stopped(cell: usize, replication: u64, message: String) -> Self {
        Self::Stopped { message, cell, replication }
    }

    /// A failure to write.
    pub(crate) fn writing(path: &Path, cause: impl Display) -> Self {
        Self::Failed(format!("cannot write {}: {cause}", path.display()))
    }
}

impl From<harness::StudyError> for Error {
    fn from(error: harness::StudyError) -> Self {
        error.downcast().map_or_else(|other| Self::Failed(other.to_string()), |own| *own)
    }
}

impl From<harness::RunError> for Error {
    fn from(error: harness::RunError) -> Self {
        match error {
            harness::RunError::Study(error) => error.into(),
            other => Self::Failed(format!(
                "cannot use the chunk store: {other}. The finished chunks are kept; the same command goes on from them"
            )),
        }
    }
}

/// Words that offer the nearest valid name, or else list the valid ones.
pub(crate) fn suggest<'a>(wrong: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 30;
    let valid: Vec<_> = valid.into_iter().collect();
    let wrong: String = wrong.to_lowercase().chars().take(100).collect();
    let distance = |name: &&&str| strsim::osa_distance(&wrong, &name.to_lowercase());
    let Some(nearest) = valid.iter().min_by_key(distance) else { return "there are none".into() };
    // A name of one or two letters is a slip away from any other, which makes it no hint.
    let (slips, longer) = (distance(&nearest), nearest.len().max(wrong.len()));
    if slips <= 1 + nearest.len() / 4 && 2 * slips <= longer {
        return format!("did you mean `{nearest}`?");
    }
    let more = if valid.len() > MOST_LISTED { ", and more" } else { "" };
    format!("the choices are: {}{more}", valid[..valid.len().min(MOST_LISTED)].join(", "))
}
