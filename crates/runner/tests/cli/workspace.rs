//! A scratch folder in which to run the program.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

/// One row of a CSV file, by column name.
pub type Row = HashMap<String, String>;

pub struct Workspace(tempfile::TempDir);

pub struct Output {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A path in the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

pub fn read_rows(path: &Path) -> Vec<Row> {
    let reader = csv::ReaderBuilder::new().comment(Some(b'#')).from_path(path);
    reader.unwrap().deserialize().map(Result::unwrap).collect()
}

/// The number in `column` of the one row that has every `key=value` of `place`, which spaces separate.
#[track_caller]
pub fn number(rows: &[Row], place: &str, column: &str) -> f64 {
    let wanted: Vec<_> = place.split(' ').map(|pair| pair.split_once('=').unwrap()).collect();
    let found: Vec<_> =
        rows.iter().filter(|row| wanted.iter().all(|&(key, value)| row[key] == value)).collect();
    assert_eq!(found.len(), 1, "rows with {place}");
    found[0][column].parse().unwrap()
}

impl Workspace {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        read_rows(&self.path(name))
    }

    /// The program with these arguments, which spaces separate.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_runner"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    /// Runs the program, and requires an exit status.
    #[track_caller]
    pub fn exits(&self, status: i32, arguments: &str) -> Output {
        let output = Output::of(&mut self.command(arguments));
        assert_eq!(
            output.status,
            Some(status),
            "runner {arguments}\n{}{}",
            output.stdout,
            output.stderr
        );
        output
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> Output {
        self.exits(0, arguments)
    }

    /// Requires the program to refuse its input with a message that has all the `words`.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        self.exits(2, arguments).says(words);
    }
}

impl Output {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    /// Requires each of the `words` in one output or the other.
    #[track_caller]
    pub fn says(&self, words: &[&str]) -> &Self {
        for word in words {
            assert!(
                self.stdout.contains(word) || self.stderr.contains(word),
                "no `{word}` in:\n{}{}",
                self.stdout,
                self.stderr
            );
        }
        self
    }
}
