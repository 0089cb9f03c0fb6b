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
    assert!(names.len() > 30, "{names:?}");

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

    // An input is spared even though the program wrote it.
    here.run(&format!("compare data.csv {COMPARE} --combine equal --out ."));
    let before = files_in(&here.path("compare"))[&PathBuf::from("forecasts.csv")].clone();
    let again = "compare compare/forecasts.csv --actual actual --benchmark naive --method model --set figure=[] --out . --force";
    here.refuses(&format!("{again} --combine discounted-mse"), &["reads this file"]);
    assert_eq!(here.read("compare/forecasts.csv").as_bytes(), before);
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
    let table = here.read("from/s/table.tex");
    here.write("from/s/table.tex", format!("{table}% mine\n"));
    here.run("report from/s").says(&["table.tex had been changed", "superseded/edited-1"]);
    assert_eq!(here.read("from/s/table.tex"), table);
    assert!(here.read("from/s/superseded/edited-1/table.tex").ends_with("% mine\n"));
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
