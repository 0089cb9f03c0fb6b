//! No command changes a file that the program did not write, or one that it reads.

use crate::released::files_in;
use crate::workspace::{Output, Workspace, in_repository};
use harness::StreamKey;
use rand::RngExt;
use std::fs;
use std::path::PathBuf;

const SIMULATION: &str = "name = 's'
study = 'forecast'
replications = 20
published = { file = 'printed.csv', source = 'A paper' }
dgp = { kind = 'normal', size = 20 }
forecast = { target = 'y', model = { kind = 'ar' } }
method = [{ name = 'all' }, { name = 'few', weights = { kind = 'window', length = 8 } }]
figure = []
";

const BACKTEST: &str = "name = 'b'
study = 'forecast'
data.files = ['data.csv']
forecast = { target = 'outcome', initial = 170, model = { kind = 'ar' } }
method = [{ name = 'all' }, { name = 'few', weights = { kind = 'window', length = 8 } }]
";

const COMPARE: &str =
    "--actual outcome --benchmark naive --method model --set tests.run=['dm'] --set figure=[]";

/// A workspace with the inputs, and with results under `from` for the commands that read one.
fn inputs() -> Workspace {
    let here = Workspace::new();
    here.write("s.toml", SIMULATION).write("b.toml", BACKTEST);
    here.write("printed.csv", "method,statistic,value\nfew,loss_ratio,1.2\n");
    here.write("data.csv", fs::read(in_repository("examples/forecasts.csv")).unwrap());
    here.run("run s.toml b.toml --set figure=[] --out from");
    here
}

/// Every command that writes, aimed at `out`.
fn commands(force: &str) -> Vec<String> {
    vec![
        format!("run s.toml --keep-draws --out out {force}"),
        format!("run b.toml --out out {force}"),
        format!("run s.toml --reps 10 --out out {force}"),
        format!("merge from/s --out out {force}"),
        format!("compare data.csv {COMPARE} --out out {force}"),
        format!("submit s.toml --reps 300 --shards 1 --out out {force}"),
        "report out".into(),
        "replay from/b --rep 1 --out out".into(),
        "simulate s.toml --out out/paths.csv".into(),
    ]
}

#[cfg(unix)]
#[test]
fn no_command_changes_a_users_file_under_any_name_that_the_program_writes() {
    let here = inputs();
    crate::slurm::stand_in(&here, "sbatch", "cat >/dev/null; echo 7");
    crate::slurm::stand_in(&here, "squeue", "true");
    let run = |command: &str| Output::of(&mut crate::slurm::command(&here, command));
    for command in commands("") {
        let output = run(&command);
        assert_eq!(output.status, Some(0), "{command}: {}", output.stderr);
    }
    let names: Vec<PathBuf> = files_in(&here.path("out")).into_keys().collect();
    for kind in [".pdf", ".svg", ".png", "/tables/", "/chunks/", "/slurm/", "draws.csv"] {
        assert!(names.iter().any(|name| name.to_string_lossy().contains(kind)), "{kind}");
    }

    // All the names at once, each alone, and random halves of them.
    let mut stream = StreamKey::new(1, "names", 0).stream(0);
    let mut choices: Vec<Vec<_>> = vec![names.iter().collect()];
    choices.extend(names.iter().map(|name| vec![name]));
    choices.extend((0..4).map(|_| names.iter().filter(|_| stream.random_bool(0.5)).collect()));
    for (index, chosen) in choices.iter().enumerate() {
        fs::remove_dir_all(here.path("out")).unwrap();
        let own =
            |name: &PathBuf| (here.path("out").join(name), format!("my own {}\n", name.display()));
        for (path, text) in chosen.iter().copied().map(own) {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        // One name is met only by the commands that write in its folder.
        let reaches = |command: &String| match chosen[..] {
            [name] if name.starts_with("b") => {
                command.contains("b.toml") || command.starts_with("report")
            }
            [name] if name.starts_with("compare") => command.starts_with("compare"),
            [name] if name.starts_with("s") => {
                command.contains(" s.toml") || command.starts_with("merge")
            }
            _ => true,
        };
        for command in
            commands(if index % 2 == 0 { "--force" } else { "" }).into_iter().filter(reaches)
        {
            let output = run(&command);
            assert!(matches!(output.status, Some(0..=2)), "{command}: {}", output.stderr);
            for (path, text) in chosen.iter().copied().map(own) {
                assert_eq!(fs::read_to_string(&path).ok(), Some(text), "{command}");
            }
        }
    }
}

#[test]
fn no_command_replaces_what_it_reads() {
    let here = inputs();
    let data = here.read("data.csv");
    here.refuses("replay from/b --rep 1 --out .", &["data.csv", "reads this file"]);
    assert_eq!(here.read("data.csv"), data);

    fs::create_dir(here.path("compare")).unwrap();
    here.write("compare/forecasts.csv", &data).write("compare/table.md", "mine");
    let compare = format!("compare compare/forecasts.csv {COMPARE} --combine equal --out .");
    here.refuses(&compare, &["table.md"]);
    fs::remove_file(here.path("compare/table.md")).unwrap();
    here.refuses(&compare, &["forecasts.csv", "reads this file"]);
    assert_eq!(here.read("compare/forecasts.csv"), data);

    // An input is spared even though the program wrote it.
    here.run("replay from/b --rep 1 --out sheets");
    let sheet = here.read("sheets/data.csv");
    here.run("run b.toml --data sheets --set forecast.initial=100 --set figure=[] --out again");
    here.refuses("replay again/b --rep 1 --data sheets --out sheets", &["reads this file"]);
    assert_eq!(here.read("sheets/data.csv"), sheet);
}

#[test]
fn a_pdf_or_a_bare_table_of_the_users_stays_and_the_result_is_whole_without_it() {
    let here = inputs();
    here.run("run b.toml --out first");
    let names: Vec<_> = files_in(&here.path("first/b")).into_keys().collect();
    let pdf = names.iter().find(|name| name.extension().is_some_and(|own| own == "pdf")).unwrap();
    let table = names.iter().find(|name| name.starts_with("tables")).unwrap();
    let own = [pdf, table].map(|name| format!("out/b/{}", name.display()));
    fs::create_dir_all(here.path("out/b/tables")).unwrap();
    here.write(&own[0], "mine").write(&own[1], "mine");
    for command in ["run b.toml --out out", "report out"] {
        here.run(command).says(&[&own[0], &own[1], "did not write this file"]);
        assert_eq!(own.each_ref().map(|name| here.read(name)), ["mine"; 2]);
        here.run("check out --strict");
    }
    // Tables and figures that the experiment no longer has go, unless they were edited.
    here.write(&format!("first/b/{}", pdf.display()), "edited");
    here.run("run b.toml --out first --set figure=[] --set table=[]");
    assert!(!here.path("first/b").join(table).exists());
    assert_eq!(here.read(&format!("first/b/{}", pdf.display())), "edited");
}

#[test]
fn a_command_replaces_its_own_files_until_they_are_edited() {
    let here = inputs();
    for (command, file) in [
        ("replay from/s --out out --rep", "out/values.csv"),
        ("simulate s.toml --out paths.csv --rep", "paths.csv"),
    ] {
        here.run(&format!("{command} 1"));
        let first = here.read(file);
        here.run(&format!("{command} 2"));
        assert_ne!(here.read(file), first);
        let edited = here.read(file) + "a note\n";
        here.write(file, &edited).refuses(&format!("{command} 3"), &[file]);
        assert_eq!(here.read(file), edited);
    }
    here.refuses("simulate s.toml --out from/s/cells.csv", &["cells.csv"]);
}

#[test]
fn an_edited_table_is_kept_when_it_is_drawn_again() {
    let here = inputs();
    for (name, kept) in [("table.tex", "edited-1"), ("tables/table-1.tex", "edited-2")] {
        let path = format!("from/s/{name}");
        let table = here.read(&path);
        here.write(&path, format!("{table}% mine\n"));
        here.run("report from/s").says(&[&format!("{name} had been changed"), kept]);
        assert_eq!(here.read(&path), table);
        assert!(here.read(&format!("from/s/superseded/{kept}/{name}")).ends_with("% mine\n"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_cannot_be_written_is_a_failure() {
    let here = inputs();
    for command in [
        "verify from --json",
        "check from",
        "list",
        "schema",
        "simulate s.toml",
        "replay from/s --rep 0",
    ] {
        let full = fs::File::options().write(true).open("/dev/full").unwrap();
        let output = Output::of(here.command(command).stdout(full));
        assert_eq!(output.says(&["cannot write standard output"]).status, Some(1), "{command}");
    }
}
