//! Getting a job ready to be run in shards by other machines.
//!
//! Each request has a folder of its own in the result's `slurm/`, with a frozen copy of the experiment,
//! the logs and each shard's results. So no two nodes write one file, and no earlier request joins in.

use super::output::Run;
use super::request::request;
use super::run::keep;
use super::runner::Runner;
use super::save::save;
use crate::error::{Error, Result};
use crate::experiment::PUBLISHED;
use crate::folder::{self, Admission, Destination, Files, Folder, Manifest};
use crate::job::Job;
use harness::Store;
use std::path::{Path, PathBuf};

/// What a folder needs for a job.
pub(crate) enum Staged {
    /// Some shards.
    Shards(Box<Stage>),
    /// Nothing; with the result, unless this is a rehearsal.
    Nothing(Option<Box<Run>>),
}

/// The shards that are to be run, and where.
pub(crate) struct Stage {
    /// The request's own folder. Shard `i` runs it into `work/i`.
    pub work: PathBuf,
    /// The files that make `work` the frozen experiment.
    pub frozen: Files,
    /// The shards that lack chunks.
    pub missing: Vec<u64>,
    request: Manifest,
    /// The result's folder, unless this is a rehearsal.
    folder: Option<Folder>,
}

fn folders_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

impl Runner {
    /// Finds what the folder lacks. A `rehearsal` writes nothing. `vacant` fails if earlier shards are
    /// still at work.
    pub(crate) fn stage(
        &self,
        job: &Job,
        out: &Path,
        shards: u64,
        force: bool,
        rehearsal: bool,
        vacant: impl FnOnce() -> Result<()> + Send,
    ) -> Result<Staged> {
        // The code is left for the nodes to load: its libraries may be only there.
        job.session.require_permit()?;
        self.pool.install(|| {
            let path = out.join(job.name());
            let open = || Folder::open(path.clone(), job.files(), &self.watch);
            let folder = (!rehearsal).then(open).transpose()?;
            let asked = job.counts(&job.replications);
            let Admission::Run(counts) = folder::admit(&path, job, &asked, force)? else {
                let kept = folder.map(|folder| keep(&folder, job, false).map(Box::new));
                return Ok(Staged::Nothing(kept.transpose()?));
            };
            vacant()?;
            let mut request = request(job, &counts, shards);
            let mut frozen: Files = vec![(folder::MANIFEST.into(), request.to_bytes())];
            frozen.extend(
                job.experiment.published.clone().map(|text| (PUBLISHED.into(), text.into())),
            );
            frozen.extend(job.session.sources().copies());
            let bytes: Vec<_> = frozen.iter().flat_map(|(_, bytes)| bytes).copied().collect();
            let work = path.join("slurm").join(&harness::digest(&bytes)[..16]);

            // What earlier shards have done moves to the result's own store, which every task reads.
            // A rehearsal can count only on this request's shards, which go on from their own.
            let requests = folders_in(&path.join("slurm")).filter(|own| !rehearsal || *own == work);
            let mut stores: Vec<Store> = Vec::new();
            for shard in requests.flat_map(|own| folders_in(&own)).map(|own| own.join(job.name())) {
                let store = folder::store(&shard, &job.design);
                if store.path().is_file() {
                    folder::latest_request(&shard).iter().for_each(|own| request.pool_with(own));
                    stores.push(store);
                }
            }
            let store = folder::store(&path, &job.design);
            if let Some(folder) = folder.as_ref().filter(|_| !stores.is_empty()) {
                folder.begin(&mut request)?;
                store.absorb(&stores).map_err(|error| Error::writing(store.path(), error))?;
                stores.clear();
            }
            let engine = job.engine().with_store(store).with_sources(stores);
            let outcome = engine.collect(&counts)?;
            let missing = engine.shards_missing(&outcome, shards);
            if !missing.is_empty() {
                return Ok(Staged::Shards(Box::new(Stage {
                    work,
                    frozen,
                    missing,
                    request,
                    folder,
                })));
            }
            let saved = folder.map(|folder| {
                request.shards = 1;
                folder.begin(&mut request)?;
                save(&folder, job, request, outcome, false, false).map(Box::new)
            });
            Ok(Staged::Nothing(saved.transpose()?))
        })
    }
}

impl Stage {
    /// Writes the experiment where the tasks read it, so that editing its file meanwhile does no harm.
    pub fn freeze(&self) -> Result<()> {
        Destination::new(&self.work)?.write(&self.frozen).map(drop)
    }

    /// Records that the result's folder now waits for these shards.
    pub fn commit(&mut self) -> Result<()> {
        self.folder.iter().try_for_each(|folder| folder.begin(&mut self.request).map(drop))
    }
}
