//! `manifest.json`: all that is needed to make a result again and to tell whether it is intact.

use crate::document::document;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, Overrides, Source, Vocabulary, is_file_name};
use crate::job::Job;

use harness::Probe;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

pub(crate) const MANIFEST: &str = "manifest.json";
/// What the name of a table's own file starts with.
pub(crate) const TABLES: &str = "tables/";

/// The version of the folder's layout and of the files in it.
const FORMAT: u64 = 1;

const MOST_BYTES: u64 = 64 << 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub format: u64,
    pub program: String,
    pub values_version: u32,
    /// The number of the latest revision that touched the experiment when it was run.
    #[serde(default)]
    pub revision: u32,
    pub platform: String,
    /// The other programs and platforms that computed some of its chunks.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub others: BTreeSet<Maker>,
    pub command: String,
    /// The experiment file, as the user named it; none for a built-in.
    pub file: Option<PathBuf>,
    /// The `--set`s that changed the presentation, which `report` lays over that file again.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub restyled: Vec<String>,
    pub seed: u64,
    /// The digest of everything that the values depend on, besides the cells' levels.
    pub design: String,
    pub inputs: BTreeMap<String, String>,
    /// The digest of each file of users' code, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub code: BTreeMap<String, String>,
    /// The interpreters and libraries that ran it, with their versions.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub software: BTreeSet<String>,
    /// Of a request, the replication in which an error of a model or a process stopped it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stopped: Option<u64>,
    /// The replications asked of the cells, in their order.
    pub counts: Vec<Stretch>,
    /// Whether all of those are done. If not, the column `reps` says how many are.
    pub complete: bool,
    /// The number of shards that the work was divided into.
    pub shards: u64,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// The values whose standard errors cannot be trusted.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub heavy_tails: BTreeSet<String>,
    /// The digest of each file of values.
    pub digests: BTreeMap<String, String>,
    /// The other files that were written.
    pub rendered: Vec<String>,
    /// The digests of those, which the earliest results lack.
    #[serde(default)]
    pub drawn: BTreeMap<String, String>,
    pub probes: Vec<Probe>,
    /// The verdicts on the claims that rest on curves.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub claims: Vec<serde_json::Value>,
    /// The text of the experiment's records of known differences.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub known: Option<String>,
    /// The experiment, with the flags applied.
    pub experiment: serde_json::Value,
}

/// Successive cells with one count.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stretch {
    cells: usize,
    replications: u64,
}

/// A version of the program on a platform.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Maker {
    program: String,
    platform: String,
}

/// Whether a file that starts so is a manifest of this program's, sound or not.
pub(super) fn is_manifest(start: &[u8]) -> bool {
    let start = String::from_utf8_lossy(start);
    ["\"format\"", "\"runner ", "\"values_version\""].iter().all(|word| start.contains(word))
}

/// The platform's math library is the one thing outside the program that a last digit can depend on.
fn platform() -> String {
    let library = if cfg!(target_env = "musl") { "-musl" } else { "" };
    format!("{}-{}{library}", std::env::consts::ARCH, std::env::consts::OS)
}

impl Manifest {
    /// The manifest of a run that has yet to start.
    pub fn new(job: &Job, command: String, counts: &[u64], shards: u64) -> Self {
        let experiment = &job.experiment;
        Self {
            format: FORMAT,
            program: concat!(env!("CARGO_PKG_NAME"), " ", env!("CARGO_PKG_VERSION")).into(),
            values_version: job.values_version,
            revision: job.revision(),
            platform: platform(),
            command,
            file: experiment
                .source
                .file
                .as_ref()
                .map(|file| file.to_string_lossy().into_owned().into()),
            restyled: experiment.restyled.clone(),
            seed: experiment.seed,
            design: job.design.clone(),
            inputs: job.inputs.clone(),
            code: job.code.clone(),
            software: job.session.software(),
            stopped: None,
            counts: Vec::new(),
            complete: false,
            shards,
            notes: Vec::new(),
            warnings: Vec::new(),
            heavy_tails: BTreeSet::new(),
            digests: BTreeMap::new(),
            rendered: Vec::new(),
            drawn: BTreeMap::new(),
            others: BTreeSet::new(),
            probes: Vec::new(),
            claims: Vec::new(),
            known: experiment.source.known.clone(),
            experiment: experiment.root().to_json(),
        }
        .with_counts(counts)
    }

    pub fn with_counts(self, counts: &[u64]) -> Self {
        let stretch = |run: &[u64]| Stretch { cells: run.len(), replications: run[0] };
        Self { counts: counts.chunk_by(u64::eq).map(stretch).collect(), ..self }
    }

    fn maker(&self) -> Maker {
        Maker { program: self.program.clone(), platform: self.platform.clone() }
    }

    /// Records that it takes chunks from another.
    pub fn pool_with(&mut self, other: &Self) {
        let own = self.maker();
        let makers = other.others.iter().cloned().chain([other.maker()]);
        self.others.extend(makers.filter(|maker| *maker != own));
        self.software.extend(other.software.iter().cloned());
    }

    /// The warning that some of its chunks were made elsewhere.
    pub fn mixture(&self, name: &str) -> Option<String> {
        let named = |Maker { program, platform }: &Maker| format!("{program} on {platform}");
        let others: Vec<_> = self.others.iter().map(named).collect();
        (!others.is_empty()).then(|| format!(
            "{name}: this is {}, and some chunks were computed by {}; the manifest records that",
            named(&self.maker()),
            others.join(" and by ")
        ))
    }

    /// Whether some of it was computed on another platform than this.
    pub fn is_foreign(&self) -> bool {
        self.others.iter().chain([&self.maker()]).any(|maker| maker.platform != platform())
    }

    /// The files that it lists, with their digests where it has them.
    pub(super) fn files(&self) -> BTreeMap<String, Option<String>> {
        let drawn = self.rendered.iter().map(|name| (name, self.drawn.get(name)));
        let all = drawn.chain(self.digests.iter().map(|(name, digest)| (name, Some(digest))));
        all.filter(|(name, _)| is_file_name(name.strip_prefix(TABLES).unwrap_or(name)))
            .map(|(name, digest)| (name.clone(), digest.cloned()))
            .collect()
    }

    /// Reads the manifest of a result folder.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST);
        if !path.is_file() {
            return Err(Error::in_file(
                folder,
                format!(
                    "this is not a result: it has no {MANIFEST}. A result is a folder DIR/<experiment name>"
                ),
            ));
        }
        Self::read_file(&path)
    }

    pub fn read_file(path: &Path) -> Result<Self> {
        if path.metadata().is_ok_and(|file| file.len() > MOST_BYTES) {
            return Err(Error::in_file(path, "the file is too large to be a manifest"));
        }
        let damaged = |error: serde_json::Error| {
            Error::in_file(path, format!("the manifest is damaged: {error}"))
        };
        let bytes = std::fs::read(path).map_err(|error| Error::in_file(path, error))?;
        let value: serde_json::Value = serde_json::from_slice(&bytes).map_err(damaged)?;
        match value["format"].as_u64() {
            Some(format) if format > FORMAT => Err(Error::in_file(
                path,
                format!(
                    "the result is of format {format}, and this program reads up to {FORMAT}; use a newer one"
                ),
            )),
            _ => serde_json::from_value(value).map_err(damaged),
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        format!("{:#}\n", serde_json::json!(self)).into_bytes()
    }

    /// The stored experiment, whose copy of the published values is in `folder`.
    pub fn source(&self, folder: &Path) -> Result<Source> {
        let origin = folder.join(MANIFEST).display().to_string();
        // Padded so that a message's line is the manifest's.
        let above = self.to_bytes().iter().filter(|&&byte| byte == b'\n').count()
            - format!("{:#}", self.experiment).lines().count()
            - 1;
        let root = document(&format!("{}{:#}", "\n".repeat(above), self.experiment), &origin)?;
        // The path is relative to where the run was started, which usually lies above its results.
        let whole = folder.canonicalize().unwrap_or_default();
        let locate = |file: &PathBuf| {
            let mut places =
                [Path::new("")].into_iter().chain(whole.ancestors()).map(|above| above.join(file));
            places.find(|path| path.is_file()).unwrap_or_else(|| file.clone())
        };
        Ok(Source {
            known: self.known.clone(),
            root,
            file: self.file.as_ref().map(locate),
            result: Some(folder.into()),
            command: self.command.clone(),
            warnings: Vec::new(),
        })
    }

    pub fn experiment(&self, folder: &Path, vocabulary: &Vocabulary) -> Result<Experiment> {
        let experiment = Experiment::new(self.source(folder)?, &Overrides::default(), vocabulary)?;
        let cells = self.counts.iter().fold(0_usize, |cells, run| cells.saturating_add(run.cells));
        let sane = self.counts.iter().all(|run| run.replications <= u64::from(u32::MAX))
            && harness::Shard::new(0, self.shards).is_ok();
        if cells != experiment.sweep.cells() || !sane {
            return Err(Error::in_file(
                &folder.join(MANIFEST),
                "the manifest is damaged: its counts do not fit its sweep",
            ));
        }
        Ok(experiment)
    }

    /// Each cell's count. [`Manifest::experiment`] checks that they fit the sweep.
    pub fn counts(&self) -> Vec<u64> {
        self.counts
            .iter()
            .flat_map(|run| std::iter::repeat_n(run.replications, run.cells))
            .collect()
    }
}
