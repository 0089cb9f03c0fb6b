//! Forecasts from stale predictors, against least squares by hand.

use crate::workspace::{Row, Workspace, number};

const SIMULATION: &str = r#"name = "s"
study = "forecast"
replications = 16
figure = []
sweep.h = [3]
dgp = { kind = "tvp-var", size = 60, design = "V1" }

[forecast]
horizon = "$h"
stale = "h - 1"
model = { kind = "regression", predictors = [{ series = "y", stale = "h" }, "x"], intercept = false }

[[method]]
name = "ols"

[[method]]
name = "tuned"
weights = { kind = "time", kernel = "gaussian", bandwidth = { rule = "regret" } }

[[method]]
name = "plain" # fitted by LinEx loss with c = 0, which is least squares off the tuned path
weights = { kind = "time", kernel = "gaussian", bandwidth = { rule = "regret" } }
estimation = { kind = "linex", c = 0 }
"#;

/// `y[t + 3]` on `y[t]` and `x[t]` over 60 rows, at `y` 3 periods old and `x` 2 periods old.
fn by_hand(data: &[Row]) -> f64 {
    let [y, x] = ["y", "x"]
        .map(|name| data.iter().map(|row| row[name].parse().unwrap()).collect::<Vec<f64>>());
    let sum = |a: &[f64], b: &[f64]| (0..57).map(|t| a[t] * b[t]).sum::<f64>();
    let (yy, yx, xx) = (sum(&y, &y), sum(&y, &x), sum(&x, &x));
    let (ya, xa) = (sum(&y, &y[3..]), sum(&x, &y[3..]));
    ((xx * ya - yx * xa) * y[56] + (yy * xa - yx * ya) * x[57]) / (yy * xx - yx * yx)
}

#[test]
fn simulations_and_backtests_forecast_from_the_stale_row_and_say_so() {
    let workspace = Workspace::new();
    workspace.write("s.toml", SIMULATION).run("run s.toml").says(&["Stale predictors"]);
    let cells = workspace.rows("results/s/cells.csv");
    assert_eq!(number(&cells, "statistic=stale", "value"), 3.0);
    let loss = |method| number(&cells, &format!("method={method} statistic=mean_loss"), "value");
    assert!((loss("tuned") / loss("plain") - 1.0).abs() < 1e-9);

    workspace.run("replay results/s --cell h=3 --rep 0 --out r");
    let expected = by_hand(&workspace.rows("r/data.csv"));
    let simulated = workspace.rows("r/forecasts.csv");
    assert!((number(&simulated, "method=ols", "forecast") - expected).abs() < 1e-10);

    let dgp = SIMULATION.lines().find(|line| line.starts_with("dgp")).unwrap();
    let backtest = (SIMULATION.replace(dgp, "data.files = ['r/data.csv']"))
        .replace("replications = 16\n", "")
        .replace("[forecast]", "[forecast]\ntarget = 'y'\ninitial = 60");
    workspace.write("b.toml", backtest).run("run b.toml --out b").says(&["Stale predictors"]);
    let made = workspace.rows("b/s/forecasts.csv");
    for method in ["ols", "tuned"] {
        let same = number(&simulated, &format!("method={method}"), "forecast");
        assert!((number(&made, "stale_predictors=true", method) - same).abs() < 1e-9);
    }
}

#[test]
fn staleness_that_has_no_meaning_is_refused() {
    let workspace = Workspace::new();
    for (from, to, words) in [
        ("\"h - 1\"", "60", "lower `stale`"),
        ("\"h - 1\"", "-1", "a whole number from 0"),
        ("name = \"ols\"", "name = 'ols'\nmodel = { kind = 'garch' }", "garch has no row"),
        (
            "name = \"ols\"",
            "name = 'ols'\nmodel = { kind = 'ar' }\nsteps = 'iterated'",
            "run forward",
        ),
    ] {
        workspace.write("s.toml", SIMULATION.replace(from, to)).refuses("run s.toml", &[words]);
    }
}
