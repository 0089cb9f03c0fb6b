//! What may be run into a folder.

use super::chunks::requests;
use super::kinship::Kinship;
use super::manifest::{MANIFEST, Manifest};
use super::result::Folder;
use crate::error::{Error, Result};
use crate::job::Job;
use std::collections::HashMap;
use std::path::Path;

/// What running a job into a folder should do.
pub(crate) enum Admission {
    /// Compute each cell to these counts.
    Run(Vec<u64>),
    /// Nothing: the folder has all that is asked for, and more.
    Keep,
}

/// Decides what a run of `counts` does to `folder`, and refuses one that would lose results or a
/// user's files. It writes nothing.
pub(crate) fn admit(folder: &Path, job: &Job, counts: &[u64], force: bool) -> Result<Admission> {
    let refuse = |reason: String| {
        Err(Error::in_file(
            folder,
            format!("{reason}. Use another --out, or --force to replace it"),
        ))
    };
    let afresh = Ok(Admission::Run(counts.to_vec()));
    Folder::foresee_refusal(folder, job)?;
    let stored = match Manifest::read(folder) {
        _ if force => return afresh,
        Ok(stored) => stored,
        Err(error) if folder.join(MANIFEST).exists() => {
            return refuse(format!("it holds a result that cannot be read ({error})"));
        }
        Err(_) => match requests(folder).into_iter().min_by_key(|own| own.design != job.design) {
            // A run that an error has stopped must not stand in the way of the mended one.
            Some(request) if request.stopped.is_none() => request,
            _ => return afresh,
        },
    };
    if stored.is_superseded_by(folder, job) {
        return afresh;
    }
    match stored.kinship(folder, job) {
        Kinship::Same | Kinship::Equivalent { .. } if stored.complete => {}
        Kinship::Same | Kinship::Equivalent { .. } => return afresh,
        Kinship::Corrected => {
            let corrected = stored.differences(folder, job);
            return refuse(format!("it holds a result from before a correction: {corrected}"));
        }
        Kinship::Other => {
            return refuse(format!(
                "it holds another experiment: {}",
                stored.differences(folder, job)
            ));
        }
    }
    let (before, now) =
        (stored.experiment(folder, &job.experiment.vocabulary)?.sweep, &job.experiment.sweep);
    let mut held: HashMap<_, _> = stored
        .counts()
        .into_iter()
        .enumerate()
        .map(|(cell, count)| (before.identify(cell), (cell, count)))
        .collect();
    let held_counts: Vec<_> = (0..now.cells())
        .map(|cell| held.remove(&now.identify(cell)).map(|(_, count)| count))
        .collect();
    let pairs = || held_counts.iter().zip(counts).map(|(&held, &asked)| (held, Some(asked)));
    let adds = pairs().any(|(held, asked)| held < asked);
    match held.into_values().min() {
        Some((cell, _)) if adds => refuse(format!(
            "it holds cells that this sweep lacks, such as {}; list them too to keep them",
            before.describe(cell)
        )),
        Some(_) => Ok(Admission::Keep),
        None if !adds && pairs().any(|(held, asked)| held > asked) => Ok(Admission::Keep),
        None => {
            Ok(Admission::Run(pairs().map(|(held, asked)| held.max(asked).unwrap_or(0)).collect()))
        }
    }
}
