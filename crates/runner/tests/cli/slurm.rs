//! `submit`, with stand-ins for `sbatch` and `squeue` that answer as Slurm's manual says.
//! `scripts/slurm-test.sh` uses the real ones.
#![cfg(unix)]

use crate::workspace::{Output, Workspace};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

/// Queues each task of a job as lines of the script `queue`.
const QUEUES: &str = r#"script=$(cat); tasks=0
for option; do case $option in --array=*) tasks=$(echo "${option#*=}" | tr , '\n' | while IFS=- read -r a b; do seq "$a" "${b:-$a}"; done);; esac; done
for task in $tasks; do printf 'SLURM_ARRAY_TASK_ID=%s\n(%s)\n' "$task" "$script" >>queue; done
echo 7"#;

const FORGOTTEN: &str = "echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1";

/// Puts a shell script in the place of a program, which logs its calls in `NAME.log`.
pub fn stand_in(here: &Workspace, name: &str, script: &str) {
    std::fs::create_dir_all(here.path("bin")).unwrap();
    let path = format!("bin/{name}");
    here.write(&path, format!("#!/bin/sh\necho \"$*\" >>{name}.log\n{script}\n"));
    std::fs::set_permissions(here.path(&path), std::fs::Permissions::from_mode(0o755)).unwrap();
}

/// The program, with the stand-ins first on its path.
pub fn command(here: &Workspace, arguments: &str) -> Command {
    let mut command = here.command(arguments);
    command
        .env("PATH", format!("{}:{}", here.path("bin").display(), std::env::var("PATH").unwrap()));
    command
}

#[track_caller]
fn submit(here: &Workspace, status: i32, flags: &str) -> Output {
    let output = Output::of(&mut command(here, &format!("submit small.toml {flags}")));
    assert_eq!(output.status, Some(status), "{}", output.stderr);
    output
}

#[test]
fn the_last_request_leads() {
    let here = Workspace::small();
    stand_in(&here, "sbatch", QUEUES);
    stand_in(&here, "squeue", FORGOTTEN);
    let work_off = |flags: &str| {
        here.write("queue", "");
        submit(&here, 0, flags);
        assert!(Command::new("sh").arg("-e").arg(here.path("queue")).status().unwrap().success());
    };
    work_off("--shards 4");
    for (index, flags) in
        ["--reps 300 --force", "--set sweep.T=[50] --force", "--set sweep.T=[50,40] --reps 250"]
            .iter()
            .enumerate()
    {
        work_off(&format!("--shards 2 {flags}"));
        let counts = if index == 2 { "--counts 700x2,250x2" } else { "" };
        here.run(&format!("run small.toml {flags} {counts} --out {index}"));
        assert_eq!(here.cells("results"), here.cells(&index.to_string()), "{flags}");
    }
}

#[test]
fn a_live_array_is_never_submitted_twice() {
    let here = Workspace::small();
    let refusal = "echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1";
    stand_in(
        &here,
        "sbatch",
        &format!("cat >/dev/null; case $* in *--array=*) echo 41;; *) {refusal};; esac"),
    );
    submit(&here, 1, "").says(&["queued as job 41", "merge is not"]);
    stand_in(&here, "squeue", "echo '41_[0-9]'");
    submit(&here, 1, "").says(&["job 41 of this experiment is still in the queue", "scancel 41"]);
    stand_in(
        &here,
        "squeue",
        "echo 'slurm_load_jobs error: Socket timed out on send/recv operation' >&2; exit 1",
    );
    submit(&here, 1, "").says(&["cannot tell whether job 41", "Socket timed out"]);
    assert_eq!(here.read("sbatch.log").matches("--array=").count(), 1);
}

#[test]
fn the_cluster_of_a_job_is_kept() {
    let here = Workspace::small();
    stand_in(&here, "sbatch", "cat >/dev/null; echo '41;far'");
    stand_in(
        &here,
        "squeue",
        "case $* in *--clusters=far*) echo 'CLUSTER: far'; cat queue;; esac; true",
    );
    submit(&here, 0, "--sbatch=--clusters=near,far").says(&["job 41 on cluster far"]);
    assert!(here.read("sbatch.log").ends_with("--dependency=afterany:41 --clusters=far\n"));
    here.write("queue", "41_3\n");
    submit(&here, 1, "").says(&["scancel --clusters=far 41"]);
    here.write("queue", "");
    submit(&here, 0, "");
}

#[test]
fn a_dry_run_writes_nothing_and_a_refused_array_claims_no_folder() {
    let here = Workspace::small();
    submit(&here, 0, "--dry-run").says(&["sbatch"]);
    assert!(!here.path("results").exists());
    stand_in(&here, "sbatch", "echo 'sbatch: error: Invalid job array specification' >&2; exit 1");
    submit(&here, 0, "--shards 5000 --reps 1000000 --dry-run").says(&["MaxArraySize"]);
    submit(&here, 1, "--shards 5000 --reps 1000000").says(&["refused", "MaxArraySize"]);
    here.run("run small.toml --seed 5 --reps 5");
}
