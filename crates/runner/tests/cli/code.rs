//! What can be said of users' code without an interpreter. python/tests has the rest.

use crate::workspace::Workspace;

const EXPERIMENT: &str = r#"
name = "own"
study = "forecast"
dgp = { kind = "ar", size = 20, coefficients = [0.5] }
forecast = {}
method = [{ name = "mine", model = { kind = "code", file = "mine.py", function = "f" } }]
"#;

fn workspace() -> Workspace {
    let here = Workspace::new();
    here.write("own.toml", EXPERIMENT).write("mine.py", "").write("mine.R", "");
    here
}

#[test]
fn code_needs_leave_and_an_interpreter() {
    let here = workspace();
    for command in ["run own.toml", "run own.toml --dry-run", "submit own.toml --print"] {
        here.refuses(command, &["mine.py", "--allow-code"]);
    }
    here.refuses("run own.toml --allow-code --python absent", &["`absent`", "install Python"]);
    here.refuses(
        "run own.toml --allow-code --rscript absent --set method.1.model.file=mine.R",
        &["`absent`", "--rscript"],
    );
    assert!(!here.path("results").exists());
}

#[test]
fn a_faulty_table_is_refused_before_anything_is_run() {
    let here = workspace();
    for (set, words) in [
        ("method.1.model.file=other.py", "there is no file `other.py`"),
        ("method.1.model.file=own.toml", "ends in .py or .R"),
        ("method.1.model.imports=gone.py", "there is no file `gone.py`"),
        ("method.1.model.time_limit=0", "seconds, above 0"),
        ("method.1.model.on_error=cuont", "did you mean `count`"),
        ("method.1.weights={kind='exponential',decay=0.9}", "use a window or none"),
        ("forecast.estimate=once", "cannot be fitted just once"),
        ("forecast.stale=1", "stale"),
    ] {
        here.refuses(&format!("run own.toml --set {set}"), &[words]);
    }
}
