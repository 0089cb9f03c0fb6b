//! Kills, signals, full disks and damaged stores cost only the chunks in flight.

use crate::workspace::Workspace;
use harness::StreamKey;
use rand::RngExt;
use std::fs;
use std::process::{Child, Stdio};
use std::time::Duration;

fn start(here: &Workspace, arguments: &str) -> Child {
    here.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

fn stored_bytes(here: &Workspace) -> u64 {
    here.store("results").and_then(|store| store.metadata().ok()).map_or(0, |file| file.len())
}

/// Waits until the store has grown past a size, or the run is over.
fn await_growth(here: &Workspace, run: &mut Child, size: u64) {
    while stored_bytes(here) <= size && run.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_micros(200));
    }
}

#[test]
fn sixty_kills_at_random_moments_change_no_byte() {
    let here = Workspace::small();
    let run = |reps: u64| {
        format!(
            "run small.toml --threads 2 --set sweep.T=[40] --set method.opt.weights.bandwidth.step=1 --reps {reps}"
        )
    };
    let mut stream = StreamKey::new(1, "kills", 0).stream(0);
    let (mut kills, mut reps) = (0, 4000);
    while kills < 60 {
        let before = stored_bytes(&here);
        let mut child = start(&here, &run(reps));
        // Most kills fall among the chunks and the final writing, and the rest in the start-up.
        if stream.random_bool(0.7) {
            await_growth(&here, &mut child, before);
        }
        std::thread::sleep(Duration::from_micros(stream.random_range(0..12_000)));
        child.kill().unwrap();
        if child.wait().unwrap().success() {
            reps += 3050;
        } else {
            kills += 1;
        }
    }
    let last = here.run(&run(reps));
    assert!(!last.stderr.contains("reused 0,"), "{}", last.stderr);
    here.run(&format!("{} --out straight", run(reps)));
    assert_eq!(here.cells("results"), here.cells("straight"));
}

#[test]
fn torn_and_corrupt_chunks_are_computed_again() {
    let here = Workspace::small();
    here.run("run small.toml");
    let (before, store) = (here.cells("results"), here.store("results").unwrap());
    let mut bytes = fs::read(&store).unwrap();
    bytes[100] ^= 1;
    bytes.truncate(bytes.len() - 5);
    fs::write(&store, bytes).unwrap();
    let again = here.run("run small.toml");
    again.says(&["torn or corrupt"]);
    assert!(
        ["computed 400 ", "computed 300 ", "computed 200 "]
            .iter()
            .any(|two_chunks| again.stderr.contains(two_chunks))
    );
    assert_eq!(here.cells("results"), before);
    assert!(!here.run("run small.toml").says(&["computed 0 "]).stderr.contains("corrupt"));
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_states_its_true_count() {
    // A shell's background job ignores Ctrl-C, and the program would inherit that. The children of
    // a process that handles a signal start with the default instead.
    let always = std::sync::Arc::new(true.into());
    signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always).unwrap();
    for signal in ["-INT", "-TERM"] {
        let here = Workspace::small();
        let mut child =
            start(&here, "run small.toml --reps 100000000 --set sweep.T=[40] --set sweep.h=[1]");
        await_growth(&here, &mut child, 0);
        std::process::Command::new("sh")
            .args(["-c", &format!("kill {signal} {}", child.id())])
            .status()
            .unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(1));
        let count: u64 = here.rows("results/small/cells.csv")[0]["reps"].parse().unwrap();
        assert!(count > 0 && count < 100_000_000 && count.is_multiple_of(200));
        assert!(here.read("results/small/table.md").contains(&format!("{count} replications")));
        assert!(here.read("results/small/manifest.json").contains("\"complete\": false"));
        here.run("run results/small --dry-run")
            .says(&[&format!("{} to compute", 100_000_000 - count)]);
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_loses_neither_the_earlier_result_nor_the_chunks() {
    let here = Workspace::small();
    here.run("run small.toml --reps 3000 --out straight");
    here.run("run small.toml --reps 200");
    let before = here.cells("results");
    // A limit on the size of files makes a write fail midway, as a full disk does.
    let limited = "trap '' XFSZ; ulimit -f 24; exec \"$0\" run small.toml --reps 3000";
    let mut shell = std::process::Command::new("sh");
    let full = crate::workspace::Output::of(
        shell.args(["-c", limited, env!("CARGO_BIN_EXE_runner")]).current_dir(here.path("")),
    );
    assert_eq!(full.says(&["the same command goes on"]).status, Some(1));
    assert_eq!(here.cells("results"), before);
    assert!(!here.run("run small.toml --reps 3000").stderr.contains("reused 800,"));
    assert_eq!(here.cells("results"), here.cells("straight"));
}

/// Saving cannot slow down as a run grows if it only ever appends the chunk at hand.
#[test]
fn saving_a_sweep_of_5000_cells_only_appends() {
    let here = Workspace::small();
    let store_after = |cells: u32| {
        let sweep = format!(
            "--set sweep.T=[12] --set sweep.h=[1] --set sweep.k={{from=1,to={cells},step=1}}"
        );
        here.run(&format!("run small.toml --reps 2 --set table=[] --set dgp.b=k --set method=[{{name=\"ols\"}}] {sweep}"));
        fs::read(here.store("results").unwrap()).unwrap()
    };
    let (earlier, later) = (store_after(500), store_after(5000));
    assert!(later.starts_with(&earlier));
    assert_eq!(later.len(), 10 * earlier.len());
}
