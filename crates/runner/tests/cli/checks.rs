//! A green `check` means that something was compared, and that no file was changed.

use crate::workspace::{SMALL, Workspace, in_repository};
use std::fs;

fn with_published() -> Workspace {
    let here = Workspace::new();
    here.write(
        "small.toml",
        format!("{SMALL}\n[published]\nfile = 'printed.csv'\nsource = 'A paper'\n"),
    );
    here.write("printed.csv", "T,h,method,statistic,value\n40,1,roll,loss_ratio,1.1\n");
    here.run("run small.toml --reps 50");
    here
}

fn on_data() -> Workspace {
    let here = Workspace::new();
    fs::create_dir(here.path("data")).unwrap();
    here.write("data/f.csv", fs::read(in_repository("examples/forecasts.csv")).unwrap());
    let design = "name = 'b'\nstudy = 'forecast'\nfigure = []\ndata.files = ['f.csv']\n\
        forecast = { target = 'outcome', initial = 150, model = { kind = 'ar' } }\nmethod = [{ name = 'all' }]";
    here.write("b.toml", design).run("run b.toml --data data");
    here
}

#[test]
fn every_edited_file_is_named_but_other_line_ends_are_no_edit() {
    let here = with_published();
    for name in [
        "cells.csv",
        "details.csv",
        "table.md",
        "table.tex",
        "tables/table-1.tex",
        "verdicts.csv",
        "published.csv",
        "report.html",
    ] {
        let path = format!("results/small/{name}");
        let text = here.read(&path);
        here.write(&path, text.replacen(".1", ".2", 1) + "\n");
        here.exits(1, "check").says(&[&format!("{name} has changed")]);
        here.write(&path, text.replace('\n', "\r\n"));
    }
    here.run("check --strict");
}

#[test]
fn an_edited_figure_is_named_in_any_format_and_only_its_copies_may_be_left_out() {
    let here = Workspace::new();
    here.write("small.toml", SMALL.replace("figure = []", ""));
    here.run("run small.toml --reps 9");
    let files = crate::released::files_in(&here.path("results/small"));
    for (format, status) in [("pdf", 0), ("png", 0), ("svg", 1)] {
        let mut figures = files.iter();
        let (name, bytes) =
            figures.find(|own| own.0.extension().is_some_and(|own| own == format)).unwrap();
        let path = here.path("results/small").join(name);
        fs::write(&path, [bytes, &b" "[..]].concat()).unwrap();
        here.exits(1, "check").says(&[&format!("{} has changed", name.display())]);
        fs::remove_file(path).unwrap();
        here.exits(status, "check --strict");
    }
}

#[test]
fn a_missing_file_is_named_unless_it_may_be_left_out() {
    let here = with_published();
    fs::remove_file(here.path("results/small/report.html")).unwrap();
    fs::remove_dir_all(here.path("results/small/chunks")).unwrap();
    fs::remove_dir_all(here.path("results/small/tables")).unwrap();
    here.run("check --strict");
    fs::remove_file(here.path("results/small/table.tex")).unwrap();
    here.run("check").says(&["table.tex is missing"]);
    here.exits(1, "check --strict").says(&["table.tex is missing"]);
    here.run("report");
    here.run("check --strict");
    fs::remove_file(here.path("results/small/details.csv")).unwrap();
    here.exits(1, "check").says(&["details.csv is missing"]);

    let here = on_data();
    fs::remove_file(here.path("results/b/forecasts.csv")).unwrap();
    here.run("check --strict --data data");
}

#[test]
fn strict_fails_on_what_is_skipped_partial_or_unfinished() {
    let here = on_data();
    here.run("check --data typo")
        .says(&["--data typo: there is no such folder", "results/b: skipped"]);
    here.exits(1, "check --strict --data typo");

    let here = Workspace::small();
    here.run("run small.toml --shard 0/2");
    here.run("check").says(&["results/small: partial"]);
    here.exits(1, "check --strict");
    here.run("run small.toml");
    here.run("run small.toml --set name=other --reps 5");
    here.run("check --strict");
    fs::remove_file(here.path("results/other/manifest.json")).unwrap();
    here.run("check").says(&["results/other: skipped"]);
    here.exits(1, "check --strict");
}

#[test]
fn a_result_that_its_experiment_file_has_left_behind_is_said_to_be_so() {
    let here = Workspace::small();
    here.run("run small.toml --reps 5 --set dgp.rho=0.2");
    assert!(!here.run("check").stdout.contains("small.toml"));
    here.write("small.toml", SMALL.replace("length = 20", "length = 21"));
    here.run("check").says(&["small.toml has since been changed"]);
}

#[test]
fn nothing_is_drawn_from_edited_values() {
    let here = with_published();
    let (cells, table) = (here.cells("results"), here.read("results/small/table.md"));
    here.write("results/small/cells.csv", cells.replace("loss_ratio,1", "loss_ratio,7"));
    for command in ["report", "run small.toml --reps 10"] {
        here.refuses(
            command,
            &["cells.csv", "has changed", "runner run results/small --out results"],
        );
    }
    assert_eq!(here.read("results/small/table.md"), table);
    here.run("run results/small --out results");
    assert_eq!(here.cells("results"), cells);

    fs::remove_file(here.path("small.toml")).unwrap();
    here.write("results/small/published.csv", here.read("printed.csv").replace("1.1", "1.3"));
    here.refuses("report", &["published.csv", "has changed"]);
}

#[test]
fn a_data_file_with_other_line_ends_is_the_same_data() {
    let here = on_data();
    let (cells, data) = (here.read("results/b/cells.csv"), here.read("data/f.csv"));
    for copy in [data.replace('\n', "\r\n"), data.clone()] {
        here.write("data/f.csv", copy);
        here.run("check --strict --data data")
            .says(&["same", "f.csv differs only by its line ends"]);
        here.run("replay results/b --rep 0 --data data");
        here.run("run b.toml --data data");
        assert_eq!(here.read("results/b/cells.csv"), cells);
    }
    here.write("data/f.csv", data.replacen("2.67", "2.68", 1));
    here.exits(1, "check --data data").says(&["the digest of data file"]);
}
