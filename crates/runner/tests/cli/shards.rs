//! Shards and their merge.

use crate::workspace::{Output, Workspace};

#[test]
fn shards_merge_in_any_order_and_overlaps_count_once() {
    let here = Workspace::small();
    here.run("run small.toml --out straight");
    for shard in ["0/3", "1/3", "2/3", "0/2"] {
        here.run(&format!("run small.toml --shard {shard} --out {}", shard.replace('/', "of")));
    }
    for (out, shards) in
        [("a", "0of3/small 1of3/small 2of3/small"), ("b", "2of3 0of2 0of3 1of3 2of3")]
    {
        here.run(&format!("merge {shards} --out {out}"));
        assert_eq!(here.cells(out), here.cells("straight"));
        here.run(&format!("check {out}"));
    }
    here.run("run small.toml --shard 1/2 --out 0of2");
    assert_eq!(here.cells("0of2"), here.cells("straight"));
}

#[test]
fn a_gap_is_named_with_the_command_that_fills_it_and_warnings_survive() {
    let here = Workspace::small();
    let run = "run small.toml --set dgp.a=1.01";
    here.run(&format!("{run} --out straight"));
    for shard in [0, 1, 3] {
        here.run(&format!("{run} --shard {shard}/4 --out {shard}"));
    }
    let merged = here.exits(1, "merge 0/small 1/small 2/small 3/small --out pooled");
    merged.says(&["lacks replications 400-599", "--shard 2/4", "2000 of 2800", "explosive"]);
    assert!(here.rows("pooled/small/cells.csv").iter().all(|row| row["reps"] == "500"));
    let command = merged.stderr.lines().last().unwrap().trim().strip_prefix("runner").unwrap();
    here.run(command).says(&["computed 800 "]);
    assert_eq!(here.cells("pooled"), here.cells("straight"));
}

#[test]
fn shards_of_different_experiments_are_not_pooled() {
    let here = Workspace::small();
    here.run("run small.toml --shard 0/2 --out 0");
    here.run("run small.toml --shard 1/2 --out 1 --seed 9");
    here.refuses("merge 0/small 1/small --out pooled", &["cannot be pooled", "seed"]);
    here.refuses("run small.toml --shard 2/2", &["1/2"]);
    assert!(!here.path("pooled").exists());
}

/// A stand-in for `sbatch` that runs each task at once. `scripts/slurm-test.sh` uses the real one.
#[cfg(unix)]
#[test]
fn the_printed_script_keeps_odd_names_as_text() {
    use std::os::unix::fs::PermissionsExt;
    let here = Workspace::small();
    here.run("run small.toml --out straight");
    let sbatch = "#!/bin/sh\nscript=$(cat)\ncase \"$*\" in *--array=0-2*) tasks='0 1 2';; *--dependency=afterany:7*) tasks=0;; *) exit 1;; esac\n\
        for task in $tasks; do SLURM_ARRAY_TASK_ID=$task sh -c \"$script\" || exit 1; done\necho '7;cluster'\n";
    here.write("sbatch", sbatch);
    std::fs::set_permissions(here.path("sbatch"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let (name, out) = ("it's \"$(touch oops)\" *", "a `b` 100%");
    let mut submit = here.command("submit small.toml --shards 3 --time 5 --print");
    let script = Output::of(submit.args(["--out", out, "--set", &format!("name={name}")]));
    script.says(&["--time=5"]);
    let path = format!("{}:{}", here.path("").display(), std::env::var("PATH").unwrap());
    let shell =
        Output::of(std::process::Command::new("sh").args(["-c", &script.stdout]).env("PATH", path));
    assert_eq!(shell.status, Some(0), "{}", shell.stderr);
    assert_eq!(here.read(&format!("{out}/{name}/cells.csv")), here.cells("straight"));
    assert!(!here.path("oops").exists());
    Output::of(&mut submit).says(&["nothing is submitted"]);
}
