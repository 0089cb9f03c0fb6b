//! The usual benchmarks, formula weights and rules in experiment files. The NumPy versions are in
//! scripts/fixtures/own_designs.py.

use crate::workspace::{Row, Workspace, in_repository, number, read_rows};
use std::fs;

fn fixture(name: &str) -> Vec<Row> {
    read_rows(&in_repository(&format!("crates/runner/tests/fixtures/own-{name}.csv")))
}

fn example(name: &str) -> String {
    fs::read_to_string(in_repository(&format!("examples/{name}.toml"))).unwrap()
}

/// A backtest of the series `y` and `x`, as far as the rest of its `[forecast]`.
fn on_data(y: &[f64], rest: &str) -> Workspace {
    let row = |(t, y): (usize, &f64)| format!("{y},{}\n", (t * t % 11) as f64 + y);
    let workspace = Workspace::new();
    workspace.write("d.csv", format!("y,x\n{}", y.iter().enumerate().map(row).collect::<String>()));
    let head = "name = 'b'\nstudy = 'forecast'\nfigure = []\ndata.files = ['d.csv']";
    workspace.write("b.toml", format!("{head}\n[forecast]\ntarget = 'y'\n{rest}"));
    workspace
}

fn column(rows: &[Row], name: &str) -> Vec<f64> {
    rows.iter().filter(|row| !row[name].is_empty()).map(|row| row[name].parse().unwrap()).collect()
}

fn forecasts(workspace: &Workspace) -> Vec<Row> {
    workspace.run("run b.toml");
    workspace.rows("results/b/forecasts.csv")
}

#[test]
fn the_examples_agree_with_numpy_in_law() {
    let workspace = Workspace::new();
    for (name, count) in [("threshold", 400), ("adaptive", 48)] {
        workspace.write("x.toml", example(name));
        workspace.run(&format!("run x.toml --reps {count} --set figure=[]"));
        let ours = workspace.rows(&format!("results/{name}/cells.csv"));
        let theirs: Vec<_> =
            fixture("designs").into_iter().filter(|row| row["design"] == name).collect();
        assert!(theirs.len() >= 7);
        for row in theirs {
            let keys =
                ["below", "method", "statistic"].into_iter().filter(|key| !row[*key].is_empty());
            let place = keys.map(|key| format!("{key}={}", row[key])).collect::<Vec<_>>().join(" ");
            let both = |key: &str| [number(&ours, &place, key), row[key].parse().unwrap()];
            let ([a, b], [s, t]) = (both("value"), both("mcse"));
            assert!((a - b).abs() < 3.5 * (s * s + t * t).sqrt(), "{name} {place}: {a} and {b}");
        }
    }
}

#[test]
fn their_methods_make_numpys_forecasts_of_one_path() {
    for (name, initial) in [("threshold", 300), ("adaptive", 100)] {
        let (text, theirs) = (example(name), fixture(name));
        let methods = &text[text.find("\nmodel = ").unwrap()..];
        let workspace = on_data(&column(&theirs, "y"), &format!("initial = {initial}{methods}"));
        let ours = forecasts(&workspace);
        for method in theirs[0].keys().filter(|key| *key != "y") {
            let (ours, theirs) = (column(&ours, method), column(&theirs, method));
            let close = ours.iter().zip(&theirs).all(|(a, b)| (a - b).abs() < 1e-9);
            assert!(close && ours.len() == theirs.len(), "{name} {method}");
        }
    }
}

const METHODS: &str = "horizon = 2\ninitial = 60\nprofile = false\nmodel = { kind = 'ar' }\n\
    [[method]]\nname = 'drift'\n\
    model = { kind = 'formula', forecast = 'y + horizon * mean(diff(x), 3) - lag(y, 2) / 2' }\n\
    [[method]]\nname = 'var'\n\
    model = { kind = 'var', series = ['x', 'y'], order = { rule = 'aic', from = 1, to = 3 } }\n\
    [[method]]\nname = 'ridge'\n\
    model = { kind = 'ar', order = 5, penalty = { rule = 'validation', values = [0.1, 1, 9], last = 9, retune = 7 } }\n\
    [[method]]\nname = 'windows'\n\
    weights = { kind = 'window', length = { rule = 'average', values = [10, 30] } }\n\
    [[method]]\nname = 'power'\n\
    weights = { kind = 'formula', weight = '(1 - age / n)^bandwidth', bandwidth = { rule = 'validation', values = [1, 9] } }\n";

#[test]
fn on_data_no_later_row_moves_a_forecast_and_choices_are_reported() {
    let y = column(&fixture("adaptive"), "y");
    let workspace = on_data(&y, METHODS);
    let whole = forecasts(&workspace);
    let x = |t: usize| (t * t % 11) as f64 + y[t];
    let drift = y[59] + 2.0 * (x(59) - x(56)) / 3.0 - y[57] / 2.0;
    assert!((column(&whole, "drift")[0] - drift).abs() < 1e-12);
    let details = workspace.rows("results/b/details.csv");
    assert!((1.0..=3.0).contains(&number(&details, "method=var statistic=order", "value")));
    assert!(number(&details, "method=ridge statistic=penalty", "value") > 0.0);
    let table = workspace.read("results/b/table.md");
    assert!(table.contains("once, at the first origin") && table.contains("every 7 origins"));

    for kept in [61, 118, 170] {
        let altered: Vec<f64> = (0..y.len()).map(|t| y[t] + f64::from(t >= kept)).collect();
        let other = forecasts(&on_data(&altered, METHODS));
        for method in ["drift", "var", "ridge", "windows", "power"] {
            let (before, after) = (column(&whole, method), column(&other, method));
            assert_eq!(before[..kept - 59], after[..kept - 59], "{method}");
            assert_ne!(before[kept - 59], after[kept - 59], "{method}");
        }
    }
}

/// The 51st origin begins a chunk, one origin after a choice, whose rolling sample it no longer has.
#[test]
fn a_choice_holds_until_the_next_across_the_chunks_of_a_backtest() {
    let y = column(&fixture("threshold"), "y");
    let chosen = |initial: usize, retune: usize| {
        let rule =
            format!("rule = 'validation', from = 0.5, to = 0.999, step = 0.001, retune = {retune}");
        let method =
            format!("name = 'm'\nweights = {{ kind = 'exponential', decay = {{ {rule} }} }}");
        let settings = format!("initial = {initial}\nwindow = 12\nprofile = false");
        let model = "model = { kind = 'regression', predictors = [] }";
        let workspace = on_data(&y[..175], &format!("{settings}\n{model}\n[[method]]\n{method}"));
        workspace.run("run b.toml");
        column(&workspace.rows("results/b/bandwidths.csv"), "m")
    };
    let (every, seventh) = (chosen(20, 1), chosen(20, 7));
    assert!((0..every.len()).all(|index| seventh[index] == every[index - index % 7]));
    assert!(every != seventh);
}

#[test]
fn bad_input_gets_its_place_and_the_mend() {
    let cases = [
        ("forecast = \"y\"", "forecast = 'yy + 1'", "did you mean `y`"),
        ("forecast = \"y\"", "forecast = 'lag(y, -1)'", "would look into the future"),
        ("forecast = \"y\"", "forecast = 'mean(sum(y, 9000), 9000)'", "nested too deeply"),
        (
            "forecast = \"y\" }",
            "forecast = 'y' }\nweights = { kind = 'window', length = 9 }",
            "takes no weights",
        ),
        ("{ rule = \"bic\", to = 6 }", "'aic'", "write { rule = \"aic\", to = 12 }"),
        ("to = 6 }", "to = 6 }, penalty = 1", "takes no penalty"),
        ("order = { rule = \"bic\", to = 6 }", "penalty = -1", "a penalty of 0 or more"),
        ("kind = \"ar\", order", "kind = 'var', series = [], order", "one of the var's `series`"),
        (
            "kind = \"state\", variable = \"y\", bandwidth = 0.5",
            "kind = 'formula', weight = '9 - age'",
            "at age = 10, n = 299 is -1",
        ),
        (
            "kind = \"state\", variable = \"y\", bandwidth = 0.5",
            "kind = 'formula', weight = 'age < 0'",
            "0 at every age",
        ),
        (
            "bandwidth = 0.5",
            "bandwidth = { rule = 'validation', last = 9, share = 0.5 }",
            "not both",
        ),
        ("bandwidth = 0.5", "bandwidth = { rule = 'average', retune = 1 }", "unknown key `retune`"),
    ];
    let (workspace, text) = (Workspace::new(), example("threshold"));
    for (from, to, words) in cases {
        assert!(text.contains(from), "{from}");
        workspace.write("x.toml", text.replace(from, to)).refuses("run x.toml", &["x.toml", words]);
    }
}

#[test]
fn one_model_reached_in_three_ways_ties_in_every_replication() {
    let workspace = Workspace::new();
    let design = "name = 's'\nstudy = 'forecast'\nreplications = 100\nfigure = []\ntests = {}
        dgp = { kind = 'ar', coefficients = [0.9], size = 200 }
        forecast = { origins = 200 }
        method = [
            { name = 'fixed', model = { kind = 'ar', order = 1 } },
            { name = 'bic', model = { kind = 'ar', order = { rule = 'bic', to = 1 } } },
            { name = 'var', model = { kind = 'var', series = ['y'] } },
        ]";
    workspace.write("s.toml", design);
    workspace.run("run s.toml");
    let rows = workspace.rows("results/s/cells.csv");
    let details = workspace.rows("results/s/details.csv");
    assert_eq!(number(&details, "method=bic statistic=order", "value"), 1.0);
    for method in ["bic", "var"] {
        let of = |statistic: &str, column| {
            number(&rows, &format!("method={method} statistic={statistic}"), column)
        };
        assert!((of("loss_ratio", "value") - 1.0).abs() < 1e-12);
        assert_eq!(of("dm_reject", "failed"), 100.0);
    }
}
