//! Speaking to `sbatch` and `squeue`, and keeping the numbers of the jobs.

use crate::error::{Error, Result};
use crate::folder::Destination;
use crate::words::{quote, quote_path};
use std::fmt;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const RECORD: &str = "jobs.txt";

/// A job as `sbatch --parsable` names it: its number, and after a `;` its cluster.
pub(super) struct JobId {
    number: u64,
    cluster: Option<String>,
}

impl JobId {
    fn parse(text: &str) -> Option<Self> {
        let mut parts = text.trim().splitn(2, ';');
        Some(Self { number: parts.next()?.parse().ok()?, cluster: parts.next().map(String::from) })
    }

    /// The option that directs a command to the job's cluster.
    fn cluster_option(&self) -> Option<String> {
        self.cluster.as_ref().map(|cluster| format!("--clusters={cluster}"))
    }

    /// Whether the job waits or runs. If `squeue` cannot tell, that is an error.
    fn is_queued(&self) -> Result<bool, String> {
        let mut squeue = Command::new("squeue");
        squeue.args(["--noheader", "--format=%i", &format!("--jobs={}", self.number)]);
        let answer =
            squeue.args(self.cluster_option()).output().map_err(|error| error.to_string())?;
        let complaint = String::from_utf8_lossy(&answer.stderr);
        if answer.status.success() {
            // With --clusters, a line names the cluster even if no job follows.
            Ok(answer
                .stdout
                .split(|&byte| byte == b'\n')
                .any(|line| line.trim_ascii().first().is_some_and(u8::is_ascii_digit)))
        } else if complaint.contains("Invalid job id") {
            // Slurm forgets a job some minutes after its end.
            Ok(false)
        } else {
            Err(format!("{}, {}", complaint.trim(), answer.status))
        }
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.number)?;
        self.cluster.iter().try_for_each(|cluster| write!(formatter, " on cluster {cluster}"))
    }
}

/// The options and the script of one call of `sbatch`.
pub(super) struct Submission {
    pub options: Vec<String>,
    pub script: String,
}

/// The merge runs however the tasks end, so that it can name the gaps.
const DEPENDENCY: &str = "--dependency=afterany:";

impl Submission {
    /// Submits the script, to run `after` a job and on its cluster.
    pub fn submit(&self, after: Option<&JobId>) -> Result<JobId> {
        let unavailable = |error| {
            Error::Failed(format!("cannot run sbatch: {error}; --print shows the script instead"))
        };
        let mut command = Command::new("sbatch");
        command.args(&self.options).stdin(Stdio::piped()).stdout(Stdio::piped());
        if let Some(job) = after {
            command.arg(format!("{DEPENDENCY}{}", job.number)).args(job.cluster_option());
        }
        let mut child = command.spawn().map_err(unavailable)?;
        // An sbatch that stops reading has refused its options, and says so itself.
        let _ = child.stdin.take().map(|mut input| input.write_all(self.script.as_bytes()));
        let output = child.wait_with_output().map_err(unavailable)?;
        // A site's filters may print lines of their own first.
        let job = String::from_utf8_lossy(&output.stdout).lines().rev().find_map(JobId::parse);
        job.filter(|_| output.status.success())
            .ok_or_else(|| Error::Failed("sbatch refused the job".into()))
    }

    fn in_shell(&self) -> String {
        let options: Vec<_> = self.options.iter().map(|option| quote(option)).collect();
        format!("printf %s {} |\n    sbatch {}", quote(&self.script), options.join(" "))
    }
}

/// The file in a result's `slurm/` that lists the jobs last submitted, separated by commas.
pub(super) struct Record {
    folder: PathBuf,
}

fn jobs_in(record: &[u8]) -> Option<Vec<JobId>> {
    std::str::from_utf8(record).ok()?.trim().split_terminator(',').map(JobId::parse).collect()
}

impl Record {
    pub fn of(result: &Path) -> Self {
        Self { folder: result.join("slurm") }
    }

    pub fn write(&self, jobs: &[&JobId]) -> Result<()> {
        let named = jobs.iter().map(|JobId { number, cluster }| match cluster {
            Some(cluster) => format!("{number};{cluster}"),
            None => number.to_string(),
        });
        let files = vec![(RECORD.into(), named.collect::<Vec<_>>().join(",").into())];
        Destination::recognizing(&self.folder, |_, bytes| jobs_in(bytes).is_some())?
            .write(&files)
            .map(drop)
    }

    /// The reason not to submit, if a recorded job is still in the queue.
    pub fn queued(&self) -> Result<Option<String>> {
        let path = self.folder.join(RECORD);
        let jobs = match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            read => jobs_in(&read.map_err(|error| Error::in_file(&path, error))?),
        };
        let Some(jobs) = jobs else { return Ok(Some(Destination::refusal(&path).to_string())) };
        for job in &jobs {
            let unknown = |why| {
                Error::Failed(format!(
                    "squeue cannot tell whether job {job} of this experiment is still in the queue ({why}); try again, or remove {} if it has ended",
                    path.display()
                ))
            };
            if job.is_queued().map_err(unknown)? {
                let words = job
                    .cluster_option()
                    .into_iter()
                    .chain(jobs.iter().map(|job| job.number.to_string()));
                return Ok(Some(format!(
                    "job {job} of this experiment is still in the queue; wait for it, or `scancel {}`",
                    words.collect::<Vec<_>>().join(" ")
                )));
            }
        }
        Ok(None)
    }

    /// The lines of a shell script that submit and record an array and its merge.
    pub fn script(&self, array: &Submission, merge: &Submission) -> String {
        let (record, array, merge) =
            (quote_path(&self.folder.join(RECORD)), array.in_shell(), merge.in_shell());
        format!(
            "array=$({array})\n\
             echo \"$array\" | tee {record}\n\
             case $array in *\\;*) cluster=--clusters=${{array#*;}} ;; *) cluster= ;; esac\n\
             merge=$({merge} \"{DEPENDENCY}${{array%%;*}}\" $cluster)\n\
             echo \"$array,$merge\" >{record}\n\
             echo \"$merge\""
        )
    }
}
