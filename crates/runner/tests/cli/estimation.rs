//! `study = "estimation"`.

use crate::workspace::{Row, Workspace, in_repository, number, read_rows};

fn fixture(name: &str) -> Vec<Row> {
    read_rows(&in_repository(&format!("crates/runner/tests/fixtures/{name}.csv")))
}

fn field(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// The sample and the regressions of `scripts/fixtures/estimation.py`.
const REGRESSIONS: &str = r#"name = "fixed"
study = "estimation"
replications = 2
figure = []
sweep = { errors = ["classical", "white", "newey-west"], h = [0, 2] }

[dgp]
kind = "equations"
size = 60
series = { x = "50 + sin(t * t)", z = "cos(t / 3)", y = "1 + 0.5 * x + (1 + z) * sin(t * t * t) + sin(t / 2)" }

[estimation]
target = "y"
horizon = "$h"
model = { kind = "regression", predictors = ["x"] }
truth = { b0 = 0, b1 = 0 }
errors = "$errors"

[[case]]
when = { errors = "newey-west" }
estimation.errors = { kind = "newey-west", lags = 3 }

[[case]]
when = { h = 2 }
method = [{ name = "ahead" }]

[[method]]
name = "same_period"
model = { kind = "regression", predictors = ["x", "z"] }
truth = { b0 = 0, b1 = 0, b2 = 0 }

[[method]]
name = "no_intercept"
model = { kind = "regression", predictors = ["x", "z"], intercept = false }
truth = { b1 = 0, b2 = 0 }

[[method]]
name = "mean"
model = { kind = "regression", predictors = [] }
truth = { b0 = 0 }

[[method]]
name = "ar"
model = { kind = "ar", order = 2 }
truth = { b0 = 0, b1 = 0, b2 = 0 }

[[method]]
name = "arx"
model = { kind = "ar", predictors = ["x"] }
truth = { b0 = 0, b1 = 0, b2 = 0 }

[[method]]
name = "own_lag"
model = { kind = "regression", predictors = [{ series = "y", lag = 1 }, "x"] }
truth = { b0 = 0, b1 = 0, b2 = 0 }

[[method]]
name = "window"
weights = { kind = "window", length = 25 }

[[method]]
name = "decay"
weights = { kind = "exponential", decay = 0.95 }

[[method]]
name = "state"
weights = { kind = "state", variable = "z", bandwidth = 1, unit = "absolute" }

[[method]]
name = "local_linear"
weights = { kind = "exponential", decay = 0.95 }
local = "linear"
"#;

#[test]
fn estimates_and_standard_errors_equal_statsmodels() {
    let here = Workspace::new();
    here.write("fixed.toml", REGRESSIONS).run("run fixed.toml");
    let (ours, theirs) = (here.rows("results/fixed/cells.csv"), fixture("standard-errors"));
    assert_eq!(theirs.len(), 150);
    for row in theirs {
        let [method, errors, statistic] = ["design", "errors", "statistic"].map(|key| &row[key]);
        let place = format!("method={method} errors={errors} statistic={statistic}");
        let ratio = number(&ours, &place, "value") / field(&row, "value");
        assert!((ratio - 1.0).abs() < 1e-8, "{place}: {ratio}");
    }
}

fn predictive() -> Workspace {
    let here = Workspace::new();
    here.write("own.toml", std::fs::read(in_repository("examples/predictive.toml")).unwrap());
    here
}

#[test]
fn the_predictive_regression_agrees_with_numpy_and_with_stambaughs_bias() {
    let here = predictive();
    here.run("run own.toml --reps 8000 --set figure=[]");
    let (ours, theirs) = (here.rows("results/predictive/cells.csv"), fixture("predictive"));
    assert_eq!(theirs.len(), 72);
    for row in theirs {
        let place = ["T", "rho", "method", "statistic"].map(|key| format!("{key}={}", row[key]));
        let [value, error] = ["value", "mcse"].map(|key| number(&ours, &place.join(" "), key));
        let gap = (value - field(&row, "value")) / error.hypot(field(&row, "mcse"));
        // Two-sided Bonferroni at 1% over the 72.
        assert!(gap.abs() < 3.81, "{place:?}: {gap}");
    }
    let bias = number(&ours, "T=240 rho=0.9 method=classical statistic=b1_bias", "value");
    assert!((bias / (0.9 * (1.0 + 3.0 * 0.9) / 240.0) - 1.0).abs() < 0.1, "{bias}");
}

/// An autoregression, whose lines the tests of errors refer to by number.
const AUTOREGRESSION: &str = r#"name = "ar"
study = "estimation"
replications = 1000
figure = []

[sweep]
rho = [0.3, 0.8]

[dgp]
kind = "ar"
size = 30
coefficients = ["$rho"]

[estimation]
model = { kind = "ar" }
truth = { b1 = "rho" }
quantiles = [0.05, 0.5]

[[method]]
name = "ols"
"#;

fn autoregression() -> Workspace {
    let here = Workspace::new();
    here.write("ar.toml", AUTOREGRESSION);
    here
}

#[test]
fn threads_shards_and_top_ups_change_no_byte() {
    let here = autoregression();
    let cells = |out: &str| here.read(&format!("{out}/ar/cells.csv"));
    here.run("run ar.toml --out whole --threads 1");
    here.run("run ar.toml --out threads --threads 3 --no-simd");
    here.run("run ar.toml --out topped --reps 333");
    here.run("run ar.toml --out topped");
    for shard in 0..3 {
        here.run(&format!("run ar.toml --out part{shard} --shard {shard}/3"));
    }
    here.run("merge part2/ar part0/ar part1/ar --out merged");
    for out in ["threads", "topped", "merged"] {
        assert_eq!(cells(out), cells("whole"), "{out}");
    }
    here.run("run ar.toml --out alone --set sweep.rho=[0.8]");
    assert!(cells("alone").lines().all(|line| cells("whole").lines().any(|own| own == line)));
    here.run("check whole").says(&["same"]);
}

#[test]
fn quantiles_are_those_of_the_draws_and_a_replay_shows_one_of_them() {
    let here = autoregression();
    here.run("run ar.toml --reps 401 --set sweep.rho=[0.8] --keep-draws");
    let (cells, draws) = (here.rows("results/ar/cells.csv"), here.rows("results/ar/draws.csv"));
    for (quantity, statistic, rank) in [("b1", "b1_q0.5", 200), ("b1_t", "b1_t_q0.05", 20)] {
        let own = draws.iter().filter(|row| row["quantity"] == quantity);
        let mut values: Vec<f64> = own.map(|row| field(row, "value")).collect();
        values.sort_by(f64::total_cmp);
        assert_eq!(number(&cells, &format!("statistic={statistic}"), "value"), values[rank]);
    }
    here.run("replay results/ar --cell rho=0.8 --rep 99 --out replay");
    let replayed = here.rows("replay/estimates.csv");
    for (quantity, column) in [("b1", "estimate"), ("b1_se", "se")] {
        let kept = number(&draws, &format!("rep=99 quantity={quantity}"), "value");
        assert_eq!(number(&replayed, "parameter=b1", column), kept);
    }
    assert_eq!(here.rows("replay/data.csv").len(), 30);
}

#[test]
fn every_reported_error_matches_the_spread_over_seeds() {
    let here = autoregression();
    let run = |seed| {
        here.run(&format!("run ar.toml --seed {seed} --out {seed} --set sweep.rho=[0.8]"));
        here.rows(&format!("{seed}/ar/cells.csv"))
    };
    let runs: Vec<_> = (1..=80).map(run).collect();
    assert_eq!(runs[0].len(), 10);
    for index in 0..10 {
        let column = |key| runs.iter().map(|run| field(&run[index], key)).collect::<Vec<_>>();
        let across = harness::Moments::of(&[&column("value"), &column("mcse")]);
        let ratio = across.covariance(0, 0).sqrt() / across.average(1);
        // The spread of 80 values is itself uncertain by 8%.
        assert!((ratio - 1.0).abs() < 0.26, "{}: {ratio}", runs[0][index]["statistic"]);
    }
}

#[test]
fn a_model_without_standard_errors_has_no_intervals() {
    let here = Workspace::new();
    let text = r#"name = "garch"
study = "estimation"
replications = 40
dgp = { kind = "garch", size = 3000, omega = 0.1, alpha = 0.2, beta = 0.7 }
estimation = { model = { kind = "garch" }, truth = { alpha = 0.2, beta = 0.7 } }
method = [{ name = "qml" }]
"#;
    here.write("garch.toml", text).run("run garch.toml");
    let cells = here.rows("results/garch/cells.csv");
    assert_eq!(cells.len(), 8);
    for parameter in ["alpha", "beta"] {
        let own = |word| number(&cells, &format!("statistic={parameter}_{word}"), "value");
        assert!(own("bias").abs() < 0.02 && own("rmse") < 0.05, "{parameter}");
    }
    here.refuses("run garch.toml --out no --set method.qml.errors=white", &["least squares"]);
}

#[test]
fn results_are_picked_by_their_endings_as_in_the_default_figures() {
    let here = autoregression();
    let table = "[[table]]\nwhere = { statistic = { ending = ['_sd', '_q0.5'] } }";
    here.write("ar.toml", AUTOREGRESSION.replace("figure = []", "") + table);
    let printed = here.run("run ar.toml --reps 100").says(&["b1_sd", "b1_t_q0.5"]).stdout.clone();
    assert!(!printed.contains("b1_se") && !printed.contains("q0.05"), "{printed}");
    let figure = here.read("results/ar/estimates.svg");
    assert!(figure.contains("b1_bias") && figure.contains("b1_rmse") && !figure.contains("b1_sd"));
    assert!(here.read("results/ar/coverage.svg").contains("b1_coverage"));
}

#[test]
fn ridge_and_an_average_have_estimates_but_no_intervals() {
    let here = autoregression();
    let methods = r#"
[[method]]
name = "ridge"
model = { kind = "ar", penalty = 1 }

[[method]]
name = "average"
weights = { kind = "window", length = { rule = "average", values = [10, 29] } }

[[method]]
name = "window"
weights = { kind = "window", length = 10 }
"#;
    here.write("ar.toml", [AUTOREGRESSION, methods].concat()).run("run ar.toml --reps 100");
    let cells = here.rows("results/ar/cells.csv");
    let mean =
        |method| number(&cells, &format!("rho=0.8 method={method} statistic=b1_mean"), "value");
    assert!((mean("ridge") - mean("ols") / 2.0).abs() < 1e-12);
    assert!((mean("average") - (mean("ols") + mean("window")) / 2.0).abs() < 1e-12);
    let mut with_intervals = cells.iter().filter(|row| row["statistic"] == "b1_coverage");
    assert!(with_intervals.all(|row| ["ols", "window"].contains(&row["method"].as_str())));
}

#[test]
fn a_singular_fit_is_counted_and_explained() {
    let here = Workspace::new();
    let text = r#"name = "rare"
study = "estimation"
replications = 200
figure = []
dgp = { kind = "equations", size = 10, shocks = { e = "normal", w = "uniform" }, series = { y = "e", x = "w < 0.1" } }
estimation = { model = { kind = "regression", predictors = ["x"] }, truth = { b1 = 0 }, quantiles = 0.5 }
method = [{ name = "ols" }]
"#;
    here.write("rare.toml", text).run("run rare.toml");
    let cells = here.rows("results/rare/cells.csv");
    // The dummy is 0 throughout in 35% of the samples.
    let failed = number(&cells, "statistic=b1_bias", "failed");
    assert!((50.0..90.0).contains(&failed), "{failed}");
    assert!(cells.iter().all(|row| field(row, "failed") == failed));
    let first = &here.rows("results/rare/failures.csv")[0]["rep"];
    here.run(&format!("replay results/rare --rep {first}")).says(&["singular"]);
}

#[test]
fn bad_input_gets_its_place_and_the_mend() {
    let here = autoregression();
    let regression = "model = { kind = \"regression\", predictors = [\"y\"] }";
    let cases: [(&str, &str, &[&str]); 9] = [
        ("b1 =", "b2 =", &["ar.toml, line 16", "no parameter `b2`", "it has b0, b1"]),
        ("{ b1 = \"rho\" }", "{}", &["ar.toml, line 16", "true values"]),
        ("0.05, 0.5", "0.05, 1", &["ar.toml, line 17", "between 0 and 1"]),
        ("0.05, 0.5", "0.5, 0.5", &["ar.toml, line 17", "twice"]),
        ("model = { kind = \"ar\" }", regression, &["ar.toml, line 15", "itself", "lag = 1"]),
        ("{ kind = \"ar\" }", "{ kind = \"oracle\" }", &["ar.toml, line 15", "no parameters"]),
        ("size = 30", "size = 2", &["ar.toml, line 15", "pairs"]),
        ("= \"ols\"", "= \"ols\"\nerrors = \"whyte\"", &["ar.toml, line 21", "white"]),
        ("= 1000", "= 20000000", &["ar.toml, line 17", "limit of 50000000"]),
    ];
    for (old, new, words) in cases {
        here.write("ar.toml", AUTOREGRESSION.replace(old, new)).refuses("run ar.toml", words);
    }
}
