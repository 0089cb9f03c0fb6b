//! What a run does to a folder that holds results, and what `check` finds in one.

use crate::workspace::{Output, Workspace, in_repository, number};
use std::fs;

#[test]
fn a_top_up_computes_only_what_is_new() {
    let here = Workspace::small();
    here.run("run small.toml --out straight");
    here.run("run small.toml --reps 450 --set sweep.h=[3]").says(&["computed 900 "]);
    // The last chunk of 50 is computed again as one of 200.
    here.run("run small.toml --set sweep.h=[3] --dry-run").says(&["2 cells", "600 to compute"]);
    here.run("run small.toml --set sweep.h=[3]").says(&["computed 600 ", "reused 800"]);
    here.run("run small.toml").says(&["computed 1400 "]);
    here.run("run small.toml").says(&["computed 0 "]);
    assert_eq!(here.cells("results"), here.cells("straight"));
    fs::remove_dir_all(here.path("results/small/chunks")).unwrap();
    here.run("run small.toml").says(&["computed 2800 "]);
    assert_eq!(here.cells("results"), here.cells("straight"));
}

#[test]
fn a_larger_result_is_kept_and_another_is_refused() {
    let here = Workspace::small();
    here.run("run small.toml");
    let before = here.cells("results");
    here.run("run small.toml --reps 100").says(&["larger result"]);
    here.run("run small.toml --set sweep.T=[40]").says(&["larger result"]);
    here.refuses("run small.toml --seed 4", &["seed is 3 there and 4 here", "--force"]);
    here.refuses(
        "run small.toml --set method.roll.weights.length=9",
        &["method.2.weights.length is 20 there and 9 here"],
    );
    here.refuses("run small.toml --set sweep.T=[50]", &["cells that this sweep lacks", "T=40"]);
    here.refuses("run small.toml --force --set dgp.a=9", &["overflows"]);
    assert_eq!(here.cells("results"), before);
    here.run("run small.toml --set title=Other --set dgp.rho=5e-1").says(&["computed 0 "]);

    let manifest = here.read("results/small/manifest.json");
    let older = manifest
        .replace("\"values_version\": 1", "\"values_version\": 0")
        .replace("\"design\": \"", "\"design\": \"0");
    here.write("results/small/manifest.json", older);
    here.refuses("run small.toml", &["version of the study's values is 0 there and 1 here"]);
    here.write("results/small/manifest.json", manifest.replace("\"format\": 1", "\"format\": 99"));
    here.refuses("verify", &["format 99", "newer"]);

    here.run("run small.toml --seed 4 --force");
    here.run("run small.toml --seed 4 --out fresh");
    assert_eq!(here.cells("results"), here.cells("fresh"));
    assert_eq!(fs::read_dir(here.path("results/small/chunks")).unwrap().count(), 2);
}

#[test]
fn a_faulty_first_run_does_not_stand_in_the_way() {
    let here = Workspace::small();
    here.refuses("run small.toml --set dgp.a=9", &["overflows"]);
    here.run("run small.toml --reps 10");
}

#[test]
fn check_names_an_altered_value() {
    let here = Workspace::small();
    here.run("run small.toml");
    here.run("check").says(&["same", "recomputed all"]);
    let value = number(
        &here.rows("results/small/cells.csv"),
        "T=60 h=1 method=opt statistic=loss_ratio",
        "value",
    );
    here.write(
        "results/small/cells.csv",
        here.cells("results").replace(&value.to_string(), &value.next_up().to_string()),
    );
    here.exits(1, "check").says(&["line 19: T=60,h=1 opt loss_ratio", &value.to_string()]);
    let json: serde_json::Value =
        serde_json::from_str(&here.exits(1, "check --json").stdout).unwrap();
    assert_eq!(json["results"][0]["status"], "differs");

    // The same last digit, honestly recorded, passes only if it comes from another platform.
    let mut manifest: serde_json::Value =
        serde_json::from_str(&here.read("results/small/manifest.json")).unwrap();
    manifest["digests"]["cells.csv"] = harness::digest(here.cells("results").as_bytes()).into();
    here.write("results/small/manifest.json", manifest.to_string()).exits(1, "check");
    manifest["platform"] = "another".into();
    here.write("results/small/manifest.json", manifest.to_string())
        .run("check")
        .says(&["1 value needed the relative tolerance"]);
}

#[test]
fn a_plain_run_keeps_a_full_size_result() {
    let here = Workspace::new();
    let sizes = "replications = 100\nfull = { replications = 300 }";
    here.write("small.toml", crate::workspace::SMALL.replace("replications = 700", sizes));
    here.run("run small.toml --full").says(&["300 replications"]);
    let full = here.cells("results");
    here.run("run small.toml").says(&["larger result", "is kept"]);
    assert_eq!(here.cells("results"), full);
    here.run("check --full").says(&["same (recomputed all"]);
}

#[test]
fn check_names_a_deleted_value() {
    let here = Workspace::small();
    here.run("run small.toml");
    let cells = here.cells("results");
    here.write("results/small/cells.csv", cells.trim_end().rsplit_once('\n').unwrap().0);
    here.exits(1, "check").says(&["cells.csv lacks", "has changed since it was written"]);
}

#[test]
fn check_samples_what_it_cannot_recompute_whole() {
    let here = Workspace::small();
    here.run("run small.toml --shard 0/2");
    here.run("check").says(&["sampled"]);
    here.write(
        "results/small/manifest.json",
        here.read("results/small/manifest.json").replacen("\"digest\": \"", "\"digest\": \"0", 1),
    );
    here.exits(1, "check").says(&["replications 0 to 199"]);
}

#[test]
fn two_runs_on_one_folder_do_no_damage() {
    let here = Workspace::small();
    here.run("run small.toml --out alone");
    let runs = std::thread::scope(|scope| {
        let runs =
            [(); 4].map(|()| scope.spawn(|| Output::of(&mut here.command("run small.toml"))));
        runs.map(|run| run.join().unwrap())
    });
    assert!(runs.iter().all(|run| run.status == Some(0)));
    assert_eq!(runs.iter().filter(|run| run.stderr.contains("computed 0 ")).count(), 3);
    assert_eq!(here.cells("results"), here.cells("alone"));
}

/// The fixture is never regenerated: it stands for the folders that users have.
#[test]
fn a_folder_of_format_1_opens_whole() {
    let here = Workspace::new();
    let fixture = in_repository("crates/runner/tests/fixtures/format-1/small");
    for folder in ["", "chunks"] {
        let copy = here.path("results/small").join(folder);
        fs::create_dir_all(&copy).unwrap();
        for file in fs::read_dir(fixture.join(folder))
            .unwrap()
            .flatten()
            .filter(|file| file.path().is_file())
        {
            fs::copy(file.path(), copy.join(file.file_name())).unwrap();
        }
    }
    let before = here.rows("results/small/cells.csv");
    here.run("verify").says(&["1 number: 1 reproduced", "1 claim: 1 reproduced"]);
    here.run("check").says(&["same"]);
    here.run("report").says(&["roll"]);
    here.run("replay results/small --cell T=40 h=3 --rep 201").says(&["# forecasts"]);
    // Its models are touched by a rounding revision, so none of its chunks is mixed with new ones.
    here.run("run results/small").says(&["rounding revision 2", "reused 0"]);
    let after = here.rows("results/small/cells.csv");
    assert_eq!(after.len(), before.len());
    for (old, new) in before.iter().zip(&after) {
        for (column, old) in old {
            match (old.parse::<f64>(), new[column].parse::<f64>()) {
                (Ok(old), Ok(new)) => assert!((old - new).abs() <= 1e-9 * old.abs(), "{column}"),
                _ => assert_eq!(*old, new[column]),
            }
        }
    }
    here.run("run results/small").says(&["computed 0 "]);
}

#[test]
fn a_result_from_before_a_model_was_revised_opens_and_is_never_mixed_with_new_values() {
    let here = Workspace::new();
    let fixture = in_repository("crates/runner/tests/fixtures/format-1/garch");
    fs::create_dir_all(here.path("results/garch")).unwrap();
    for name in ["cells.csv", "details.csv", "manifest.json"] {
        fs::copy(fixture.join(name), here.path("results/garch").join(name)).unwrap();
    }
    here.run("verify");
    here.run("report").says(&["recent"]);
    let reason = "version of the study's values is 1 there and 2 here";
    here.exits(1, "check").says(&[reason]);
    here.refuses("run results/garch --reps 16", &[reason, "--force"]);
    let stored = fs::read_to_string(fixture.join("cells.csv")).unwrap();
    assert_eq!(here.read("results/garch/cells.csv"), stored);
    here.run("run results/garch --force");
    here.run("check").says(&["same"]);
}
