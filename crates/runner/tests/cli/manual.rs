//! The example files, the built-ins, and the results that are kept beside them.

use crate::workspace::{Output, Workspace, in_repository};
use std::fs;

#[test]
fn every_example_runs() {
    let here = Workspace::new();
    let files = fs::read_dir(in_repository("examples")).unwrap().flatten().map(|file| file.path());
    let examples: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|own| own == "toml")).collect();
    let output = Output::of(here.command("run --reps 16 --set figure=[]").args(&examples));
    assert_eq!(output.status, Some(0), "{}", output.stderr);
    assert_eq!(here.run("check").stdout.matches(": same").count(), examples.len());
}

#[test]
fn shells_and_editors_get_their_files() {
    let here = Workspace::new();
    for shell in ["bash", "zsh", "fish"] {
        here.run(&format!("completions {shell}")).says(&["replay", "until-mcse"]);
    }
    let schema: serde_json::Value = serde_json::from_str(&here.run("schema").stdout).unwrap();
    assert!(schema["properties"]["sweep"].is_object());
}

/// `check` recomputes a result from its own manifest, so a stale one would pass it.
#[test]
fn the_stored_results_are_those_of_todays_built_ins() {
    let here = Workspace::new();
    for line in here.run("list").stdout.lines() {
        let name = line.split(' ').next().unwrap();
        let mut written: serde_json::Value =
            toml::from_str(&here.run(&format!("show {name}")).stdout).unwrap();
        assert_eq!(written["name"], name);
        let manifest =
            fs::read(in_repository(&format!("results/{name}/manifest.json"))).expect(name);
        let mut stored =
            serde_json::from_slice::<serde_json::Value>(&manifest).unwrap()["experiment"].take();
        without_counts(&mut written);
        without_counts(&mut stored);
        assert!(written == stored, "results/{name} is stale");
    }
}

/// Drops what `--full` may change, and `inf`, which has no spelling as a JSON number.
fn without_counts(value: &mut serde_json::Value) {
    match value {
        serde_json::Value::Object(entries) => {
            entries.retain(|key, _| key != "full" && key != "replications");
            entries.values_mut().for_each(without_counts);
        }
        serde_json::Value::Array(items) => items.iter_mut().for_each(without_counts),
        _ if *value == "inf" => *value = serde_json::Value::Null,
        _ => {}
    }
}
