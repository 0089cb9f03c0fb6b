//! Results that the first release made, which every later version must serve.
//!
//! `fixtures/format-1/studies` holds one small result of each study, and the files that it was run
//! from. They are never regenerated: they stand for the folders that users have.

use crate::workspace::{Workspace, in_repository};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Every file below a folder, by its path from there.
pub fn files_in(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let (mut files, mut open) = (BTreeMap::new(), vec![folder.to_owned()]);
    while let Some(path) = open.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => open.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => {
                files.insert(path.strip_prefix(folder).unwrap().into(), fs::read(&path).unwrap());
            }
        }
    }
    files
}

fn released() -> Workspace {
    let here = Workspace::new();
    for (name, bytes) in files_in(&in_repository("crates/runner/tests/fixtures/format-1/studies")) {
        let path = here.path("").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    here
}

/// Each result, with the cell to replay if it has replications or origins, and more replications
/// than it has if it is simulated.
const STUDIES: &[(&str, Option<&str>, Option<u32>)] = &[
    ("backtest", Some(""), None),
    ("compare", None, None),
    ("describe", None, None),
    ("estimates", None, None),
    ("kernels", None, None),
    ("linex", Some("--cell n=20"), Some(450)),
    ("simulation", Some("--cell h=2"), Some(450)),
    ("size-power", Some(""), Some(120)),
    ("vafem", Some(""), Some(450)),
    ("varying-data", None, None),
    ("varying-simulated", Some(""), Some(20)),
];

#[test]
fn a_result_of_every_study_is_checked_verified_reported_replayed_and_topped_up() {
    let here = released();
    for (name, cell, more) in STUDIES {
        let cells = |out: &str| here.read(&format!("{out}/{name}/cells.csv"));
        let before = cells("results");
        here.run(&format!("check results/{name} --strict")).says(&["same (recomputed all"]);
        here.run(&format!("verify results/{name}"));
        if let Some(cell) = cell {
            here.run(&format!("replay results/{name} {cell} --rep 5")).says(&["# values"]);
        }
        here.run(&format!("report results/{name}"));
        here.run(&format!("check results/{name} --strict"));
        assert_eq!(cells("results"), before, "{name}");

        let run = format!(
            "run {name}.toml{}",
            more.map_or(String::new(), |more| format!(" --reps {more}"))
        );
        let log = here.run(&run).stderr;
        here.run(&format!("{run} --out straight"));
        assert_eq!(cells("results"), cells("straight"), "{name}");
        assert!(!here.path(&format!("results/{name}/superseded")).exists(), "{name}: {log}");
    }
}

#[test]
fn a_spot_check_passes_a_result_that_counted_fewer_warnings() {
    let here = released();
    here.run("check shard/short-window").says(&["same (sampled", "running sums"]);
    here.run("run short-window.toml").says(&["explosive root", "small effective sample"]);
}

#[test]
fn the_chunks_of_an_untouched_study_are_used_again() {
    released().run("run vafem.toml --reps 450").says(&["reused 200,"]);
}

#[test]
fn a_corrected_result_opens_fails_its_check_and_is_replaced_only_by_force() {
    let here = released();
    let before = here.read("results/vintages/cells.csv");
    let correction = ["use the vintage of their origin", "correction 1"];
    here.exits(1, "check results/vintages").says(&correction).says(&["discounted_mse mean_loss"]);
    here.run("verify results/vintages");
    here.run("report results/vintages");
    here.refuses("replay results/vintages --rep 1", &correction);
    here.refuses("run vintages.toml", &correction);
    assert_eq!(here.read("results/vintages/cells.csv"), before);
    here.run("run vintages.toml --force");
    here.run("check results/vintages --strict");
}

#[test]
fn a_result_on_a_file_that_is_now_read_otherwise_says_so() {
    let here = released();
    let newly_dated = "curves are placed at them (rounding revision 3)";
    here.run("check results/undated --strict").says(&["same", newly_dated]);
    here.run("run undated.toml");

    let correction = ["in the order of time (correction 4)"];
    here.exits(1, "check results/backwards").says(&correction).says(&["mean_loss"]);
    here.refuses("run backwards.toml", &correction);
    here.run("run backwards.toml --force");
    assert_eq!(here.read("results/backwards/cells.csv"), here.read("results/undated/cells.csv"));

    let checked = here.exits(1, "check results/stray results/undated");
    checked.says(&["stray: differs", "now refused", "`last_line`", "undated: same"]);
}

const BUILT_IN: &str = "run bai-2025-table2 --reps 8 --set sweep.dgp=[\"V1\"] --set sweep.T=[200] --set figure=[] --out built-in";

#[test]
fn a_revised_built_in_runs_into_its_old_folder_and_the_old_result_is_set_aside_whole() {
    let here = released();
    let folder = here.path("built-in/bai-2025-table2");
    let before = files_in(&folder);
    here.run("check built-in").says(&["same", "has since been revised"]);
    here.refuses(&format!("{BUILT_IN} --seed 2"), &["seed is 1 there and 2 here"]);
    here.refuses(&format!("{BUILT_IN} --set dgp.burn_in=0"), &["another experiment"]);
    here.run(&format!("{BUILT_IN} --dry-run"));
    assert_eq!(files_in(&folder), before);

    here.run(BUILT_IN).says(&["set aside whole in built-in/bai-2025-table2/superseded/1"]);
    assert_eq!(files_in(&folder.join("superseded/1")), before);
    here.run(BUILT_IN).says(&["computed 0 "]);
    assert!(!folder.join("superseded/2").exists());
    assert_eq!(here.run("check built-in --strict").stdout.lines().count(), 1);
    here.run("check built-in/bai-2025-table2/superseded/1 --strict").says(&["same"]);
}

#[test]
fn a_users_own_setting_or_seed_in_a_built_ins_folder_is_not_taken_for_a_revision() {
    for own in ["--set dgp.burn_in=0.5", "--seed 2"] {
        let here = Workspace::new();
        here.run(&format!("{BUILT_IN} {own}"));
        here.refuses(BUILT_IN, &["another experiment", "--force"]);
    }
}
