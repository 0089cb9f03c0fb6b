//! Running into a folder again, and making a result again from what it records.

use crate::workspace::{SMALL, Workspace};
use std::fs;

fn manifest(here: &Workspace, out: &str) -> serde_json::Value {
    serde_json::from_str(&here.read(&format!("{out}/small/manifest.json"))).unwrap()
}

/// Requires both the folder and its command to give its values again.
#[track_caller]
fn is_made_again(here: &Workspace) {
    let (cells, command) = (here.cells("results"), manifest(here, "results")["command"].take());
    let command = command.as_str().unwrap();
    assert!(here.read("results/small/report.html").contains(command.rsplit(' ').next().unwrap()));
    here.run(&format!("{} --out again", command.replace('\'', "").strip_prefix("runner").unwrap()));
    assert_eq!(here.cells("again"), cells, "{command}");
    here.run("run results/small --force");
    assert_eq!(here.cells("results"), cells);
    assert_eq!(manifest(here, "results")["command"], command);
}

#[test]
fn a_run_to_a_precision_is_made_again() {
    let here = Workspace::small();
    here.run("run small.toml --set sweep.T=[40] --set sweep.h=[1] --until-mcse 0.045");
    assert!(manifest(&here, "results")["counts"][0]["replications"].as_u64() > Some(1000));
    is_made_again(&here);
}

#[test]
fn a_top_up_with_mixed_counts_is_made_again() {
    let here = Workspace::small();
    here.run("run small.toml --set sweep.h=[3] --reps 300");
    here.run("run small.toml --reps 100");
    assert_eq!(
        manifest(&here, "results")["command"],
        "runner run small.toml --reps 100 --counts 100,300,100,300"
    );
    is_made_again(&here);
    here.run("run results/small --reps 400");
    fs::remove_dir_all(here.path("again")).unwrap();
    is_made_again(&here);
    here.refuses("run small.toml --counts 5x3", &["3 counts", "4 cells"]);
}

#[test]
fn a_larger_result_is_judged_and_drawn_by_the_new_file() {
    let here = Workspace::small();
    here.run("run small.toml");
    let cells = here.cells("results");
    let claim = "[[claim]]\ntext = 'Rolling is absurd.'\nwhere = { statistic = 'loss_ratio' }\n\
        values = { roll = { method = 'roll' } }\nquantity = 'roll'\nabove = 50\n";
    here.write("small.toml", format!("{SMALL}\n{claim}"));
    here.run("run small.toml --reps 100").says(&["larger result", "700 replications"]);
    assert_eq!(here.cells("results"), cells);
    here.exits(1, "verify").says(&["Rolling is absurd."]);
    here.run("check --strict");
}

#[test]
fn chunks_from_another_platform_or_version_are_said_and_recorded() {
    let here = Workspace::small();
    here.run("run small.toml --shard 0/2 --out 0");
    here.run("run small.toml --shard 1/2 --out 1");
    for (name, bytes) in crate::released::files_in(&here.path("1/small")) {
        if name.extension().is_some_and(|own| own == "json") {
            let mut manifest: serde_json::Value = serde_json::from_slice(&bytes).unwrap();
            (manifest["platform"], manifest["program"]) =
                ("far-away".into(), "runner 0.0.1".into());
            fs::write(here.path("1/small").join(name), manifest.to_string()).unwrap();
        }
    }
    let record = serde_json::json!([{ "program": "runner 0.0.1", "platform": "far-away" }]);
    for (command, out) in [
        ("merge 0 1", "results"),
        ("run small.toml --reps 800", "results"),
        ("run small.toml", "1"),
    ] {
        here.run(&format!("{command} --out {out}")).says(&["computed by runner 0.0.1 on far-away"]);
        assert_eq!(manifest(&here, out)["others"], record);
    }
}

#[cfg(unix)]
mod signals {
    use crate::workspace::Workspace;
    use std::process::{Child, Command, Stdio};

    const ENDLESS: &str =
        "run small.toml --threads 1 --reps 100000000 --set sweep.T=[40] --set sweep.h=[1]";

    fn stored_bytes(here: &Workspace) -> u64 {
        let files =
            std::fs::read_dir(here.path("results/small/chunks")).into_iter().flatten().flatten();
        let stores = files.filter(|file| file.path().extension().is_some_and(|own| own == "bin"));
        stores.map(|store| store.metadata().unwrap().len()).sum()
    }

    /// Waits until the run has stored several more chunks, and fails if it ends first.
    fn goes_on(here: &Workspace, run: &mut Child) {
        for _ in 0..4 {
            let before = stored_bytes(here);
            while stored_bytes(here) == before {
                assert!(run.try_wait().unwrap().is_none());
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
        }
    }

    fn start(here: &Workspace, preamble: &str, arguments: &str) -> Child {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{preamble} exec \"$0\" \"$@\""), env!("CARGO_BIN_EXE_runner")]);
        shell.args(arguments.split(' ')).current_dir(here.path(""));
        let mut run = shell.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        goes_on(here, &mut run);
        run
    }

    fn send(signal: &str, run: &Child) {
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", run.id())]).status().unwrap();
    }

    #[test]
    fn an_ignored_hangup_stays_ignored() {
        let here = Workspace::small();
        let mut run = start(&here, "trap '' HUP;", ENDLESS);
        send("HUP", &run);
        goes_on(&here, &mut run);
        send("TERM", &run);
        assert_eq!(run.wait().unwrap().code(), Some(1));
    }

    #[test]
    fn the_chunks_of_an_interrupted_new_design_outlive_a_rerun_of_the_old_one() {
        let here = Workspace::small();
        here.run("run small.toml --reps 10");
        let new = format!("{ENDLESS} --seed 9 --force");
        let mut run = start(&here, "", &new);
        send("TERM", &run);
        run.wait().unwrap();
        let left = || {
            here.run(&format!("{new} --dry-run"))
                .stdout
                .split("to compute")
                .next()
                .unwrap()
                .to_owned()
        };
        let before = left();
        assert!(!before.contains("; 100000000"), "{before}");
        here.run("run small.toml --reps 10");
        assert_eq!(left(), before);
    }
}
