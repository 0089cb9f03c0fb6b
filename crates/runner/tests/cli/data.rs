//! Backtests.

mod files;
mod layouts;

use crate::workspace::{Row, Workspace, in_repository, number, read_rows};
use std::path::PathBuf;

const ROWS: usize = 150;

/// Made-up series `y` and `x`, changed from row `altered` on.
fn series(altered: usize) -> Vec<[f64; 2]> {
    let noise = |t: usize, k: usize| ((t * t * k + 7 * t) % 101) as f64 / 50.0 - 1.0;
    let mut y = 0.0;
    let row = |t| {
        y = 0.6 * y + noise(t, 13) + if t >= altered { 3.0 } else { 0.0 };
        [y, noise(t, 29) * if t >= altered { 2.0 } else { 1.0 }]
    };
    (0..ROWS).map(row).collect()
}

fn month(row: usize) -> String {
    format!("{}-{:02}", 2000 + row / 12, row % 12 + 1)
}

/// A workspace with those series by month from January 2000, and an experiment on them.
fn backtest(altered: usize, rest: &str) -> Workspace {
    let line = |(t, [y, x]): (usize, [f64; 2])| format!("{}-01,{y},{x}\n", month(t));
    let rows: String = series(altered).into_iter().enumerate().map(line).collect();
    let workspace = Workspace::new();
    workspace.write("d.csv", format!("date,y,x\n{rows}"));
    let head = "name = 'b'\nstudy = 'forecast'\nfigure = []\ndata.files = ['d.csv']\nforecast.target = 'y'\n";
    workspace.write("b.toml", format!("{head}{rest}"));
    workspace
}

/// The least-squares line of `y[t + horizon]` on `y[t]` over `pairs`, at `y[origin]`.
fn by_hand(pairs: std::ops::RangeInclusive<usize>, horizon: usize, origin: usize) -> f64 {
    let y: Vec<f64> = series(ROWS).iter().map(|row| row[0]).collect();
    let mean = |of: &dyn Fn(usize) -> f64| {
        pairs.clone().map(of).sum::<f64>() / pairs.clone().count() as f64
    };
    let (now, later) = (mean(&|t| y[t]), mean(&|t| y[t + horizon]));
    let slope = mean(&|t| (y[t] - now) * y[t + horizon]) / mean(&|t| (y[t] - now) * y[t]);
    later + slope * (y[origin] - now)
}

const AUTOREGRESSION: &str = "forecast.horizon = 3\nforecast.first = '2005-01'\n\
                              forecast.model = { kind = 'ar' }\nmethod = [{ name = 'ols' }]\n";

#[test]
fn each_sample_scheme_fits_the_pairs_that_it_names() {
    // The first origin is row 57, and the forecast for row 103 is made at row 100.
    for (settings, pairs) in [
        ("", 0..=97),
        ("forecast.window = 30", 71..=97),
        ("forecast.estimate = 'once'", 0..=54),
        ("forecast.estimate = 'once'\nforecast.window = 30", 28..=54),
        ("forecast.look_ahead = true", 0..=99),
    ] {
        let workspace = backtest(ROWS, &format!("{AUTOREGRESSION}{settings}"));
        let output = workspace.run("run b.toml");
        output
            .says(&["2000-01 to 2012-06, 150 rows used, none dropped", "from 2005-01 to 2012-06"]);
        assert_eq!(output.stdout.contains("Look-ahead"), settings.contains("look_ahead"));
        let rows = workspace.rows("results/b/forecasts.csv");
        assert_eq!(rows[0].contains_key("look_ahead"), settings.contains("look_ahead"));
        let place = format!("date={} origin={}", month(103), month(100));
        assert!(
            (number(&rows, &place, "ols") - by_hand(pairs, 3, 100)).abs() < 1e-12,
            "{settings}"
        );
        assert_eq!(number(&rows, &place, "actual"), series(ROWS)[103][0]);

        let error =
            |row: &Row| row["actual"].parse::<f64>().unwrap() - row["ols"].parse::<f64>().unwrap();
        let mean = rows.iter().map(|row| error(row).powi(2)).sum::<f64>() / 90.0;
        let cells = workspace.rows("results/b/cells.csv");
        assert!((number(&cells, "statistic=mean_loss", "value") - mean).abs() < 1e-12);
    }
}

const EVERYTHING: &str = "
data.series.g = { kind = 'component', file = 'd', number = 1 }
data.series.f = { kind = 'fitted', target = 'y', predictors = ['g^3', 'mean(x, 3)'], horizon = 3 }
forecast.horizon = 3
forecast.initial = 60
forecast.model = [{ kind = 'ar' }, { kind = 'regression', predictors = ['f'] }]
forecast.combine = { kind = 'discounted-mse' }
postprocess = [{ kind = 'vafem', of = ['ols'], window = 20 }]
[[method]]
name = 'ols'
[[method]]
name = 'regret'
weights = { kind = 'time', kernel = 'triangular', bandwidth = { rule = 'regret', from = 1, to = 3, step = 0.5 } }
[[method]]
name = 'state'
model = { kind = 'ar' }
weights = { kind = 'state', variable = 'x', kernel = 'gaussian', bandwidth = 1 }
[[method]]
name = 'warm'
model = { kind = 'har-garch', spans = [1, 3] }
";

#[test]
fn altering_data_after_an_origin_moves_no_forecast_made_there() {
    let made = |altered: usize, flags: &str| {
        let workspace = backtest(altered, EVERYTHING);
        workspace.run(&format!("run b.toml {flags}"));
        let mut rows = workspace.rows("results/b/forecasts.csv");
        rows.retain(|row| row["origin"] <= month(120));
        rows.iter_mut().for_each(|row| drop(row.remove("actual")));
        assert!(
            rows.len() > 20 && rows.iter().flat_map(Row::values).all(|value| !value.is_empty())
        );
        rows
    };
    let whole = made(ROWS, "");
    assert_eq!(made(121, ""), whole);
    assert_ne!(made(120, ""), whole);
    let ahead = "--set forecast.look_ahead=true";
    assert_ne!(made(121, ahead), made(ROWS, ahead));
}

#[test]
fn threads_shards_and_neighbouring_cells_change_no_byte() {
    let sweep = "sweep.w = [50, 1000]\nforecast.window = '$w'";
    let workspace = backtest(ROWS, &format!("{sweep}{EVERYTHING}"));
    workspace.run("run b.toml --threads 1 --out one");
    workspace.run("run b.toml --threads 3 --no-simd --out three");
    workspace.run("run b.toml --shard 0/2 --out first");
    workspace.run("run b.toml --shard 1/2 --out second");
    workspace.run("merge first/b second/b --out merged");
    workspace.run("run b.toml --set sweep.w=[50] --out alone");
    for file in ["cells.csv", "forecasts.csv", "bandwidths.csv"] {
        let read = |folder: &str| workspace.read(&format!("{folder}/b/{file}"));
        assert!(read("one") == read("three") && read("one") == read("merged"), "{file}");
        assert!(read("one").starts_with(&read("alone")), "{file}");
    }
}

#[test]
fn a_profiled_bandwidth_has_the_loss_of_a_method_fixed_at_it() {
    let state = "weights = { kind = 'state', variable = 'x', kernel = 'gaussian', bandwidth";
    let methods = format!(
        "{{ name = 'a', {state} = 2 }}, profile = [0.5, 2] }}, {{ name = 'b', {state} = 0.5 }} }}]"
    );
    let workspace = backtest(ROWS, &AUTOREGRESSION.replace("}]", &format!("}}, {methods}")));
    workspace.run("run b.toml");
    let (cells, curves) =
        (workspace.rows("results/b/cells.csv"), workspace.rows("results/b/curves.csv"));
    let loss = |method| number(&cells, &format!("method={method} statistic=mean_loss"), "value");
    let point = |statistic| {
        number(&curves, &format!("method=a at=0.5 statistic=fixed_{statistic}"), "value")
    };
    assert!((point("difference") - (loss("b") - loss("ols"))).abs() < 1e-12);
    assert!(point("low") < point("difference") && point("difference") < point("high"));
}

#[test]
fn further_models_forecast_as_methods_written_out_do() {
    let model = "{ kind = 'ar', predictors = ['x'] }";
    let (head, window) =
        (AUTOREGRESSION.split("method").next().unwrap(), "{ kind = 'window', length = 30 }");
    let methods = format!(
        "{{ name = 'all' }}, {{ name = 'own', model.kind = 'har' }}, {{ name = 'new', weights = {window} }}"
    );
    let more = format!(
        "{{ name = 'all_x', model = {model} }}, {{ name = 'new_x', model = {model}, weights = {window} }}"
    );
    let [short, long] = [
        format!("{head}forecast.also.x = {model}\nmethod = [{methods}]"),
        format!("{head}method = [{methods}, {more}]"),
    ]
    .map(|rest| backtest(ROWS, &rest));
    let cells = |here: &Workspace| {
        here.run("run b.toml --set forecast.benchmark=new_x");
        here.read("results/b/cells.csv")
    };
    assert_eq!(cells(&short), cells(&long));
    short
        .refuses("run b.toml --set method.own.name=new_x", &["forecast.also.x", "no other method"]);
    short.refuses("run b.toml --set forecast.also=1", &["forecast.also", "table"]);
    short.refuses("run b.toml --set method=[{name='own',model.kind='har'}]", &["none would use"]);
}

#[test]
fn reordering_further_models_keeps_each_its_own_stored_forecasts() {
    let (mean, har) =
        ("forecast.also.z = { kind = 'ar', order = 0 }\n", "forecast.also.b.kind = 'har'\n");
    let here = backtest(ROWS, &format!("{AUTOREGRESSION}{mean}{har}"));
    here.run("run b.toml");
    let before = here.read("results/b/cells.csv");
    here.write("b.toml", here.read("b.toml").replace(mean, "") + mean);
    here.run("run b.toml").says(&["computed 0 "]);
    assert_eq!(here.read("results/b/cells.csv"), before);
}

#[test]
fn r_squared_and_the_errors_autocorrelation_equal_their_formulas() {
    let here = backtest(ROWS, AUTOREGRESSION);
    here.run("run b.toml");
    let outcomes: Vec<f64> = series(ROWS)[60..].iter().map(|row| row[0]).collect();
    let mean = outcomes.iter().sum::<f64>() / 90.0;
    let errors = (57..).zip(&outcomes).map(|(origin, y)| y - by_hand(0..=origin - 3, 3, origin));
    let spread: f64 = outcomes.iter().map(|y| (y - mean) * (y - mean)).sum();
    let errors: Vec<f64> = errors.collect();
    let bias = errors.iter().sum::<f64>() / 90.0;
    let products = |lag: usize, centre: f64| -> f64 {
        errors.iter().zip(&errors[lag..]).map(|(a, b)| (a - centre) * (b - centre)).sum()
    };
    for (statistic, expected) in [
        ("statistic=r_squared", 1.0 - products(0, 0.0) / spread),
        ("statistic=error_acf1", products(1, bias) / products(0, bias)),
    ] {
        let ours = number(&here.rows("results/b/details.csv"), statistic, "value");
        assert!((ours - expected).abs() < 1e-12, "{ours} against {expected}");
    }
}

#[test]
fn a_result_is_tied_to_its_data_and_an_origin_can_be_replayed() {
    let workspace = backtest(ROWS, AUTOREGRESSION);
    workspace.run("run b.toml");
    let digest = harness::digest(workspace.read("d.csv").as_bytes());
    assert!(workspace.read("results/b/manifest.json").contains(&digest));
    workspace.run("check results/b --data .");

    workspace.run("replay results/b --rep 43 --data . --out replayed");
    assert_eq!(workspace.rows("replayed/data.csv").last().unwrap()["date"], month(100));
    let fits = workspace.rows("replayed/fits.csv");
    let [constant, slope] =
        [1, 2].map(|k| number(&fits, &format!("quantity=parameter_{k}"), "value"));
    assert!((constant + slope * series(ROWS)[100][0] - by_hand(0..=97, 3, 100)).abs() < 1e-12);

    workspace.write("d.csv", backtest(140, "").read("d.csv"));
    workspace.refuses("run b.toml", &["d.csv", "--force"]);
    std::fs::remove_file(workspace.path("d.csv")).unwrap();
    workspace.run("check results/b").says(&["skipped"]);
}

#[test]
fn a_design_that_the_sample_cannot_serve_is_refused() {
    let workspace = backtest(ROWS, AUTOREGRESSION);
    for (setting, words) in [
        ("forecast.first=2000", "start later"),
        ("forecast.first=2030", "start earlier"),
        ("forecast.initial=5", "either `first`"),
        ("forecast.score_from=2001", "first forecast is for 2005-01"),
        ("forecast.unscored=90", "only 90"),
        ("forecast.score=\"y\"", "one of several targets"),
        ("forecast.target=\"z\"", "no column or series"),
    ] {
        workspace.refuses(&format!("run b.toml --set {setting}"), &[words]);
    }
}

#[test]
#[ignore = "needs the publishers' files in RUNNER_TEST_DATA"]
fn the_bond_returns_equal_a_numpy_implementation_under_both_timings() {
    let raw = PathBuf::from(std::env::var_os("RUNNER_TEST_DATA").unwrap()).join("raw");
    let workspace = Workspace::new();
    let mut command = workspace
        .command(r#"run bai-2025-table3 --set figure=[] --set sweep.model=["FB","CP"] --data"#);
    let output = command.arg(raw).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let cells = workspace.rows("results/bai-2025-table3/cells.csv");
    let expected = read_rows(&in_repository("crates/runner/tests/fixtures/bond-returns.csv"));
    assert_eq!(expected.len(), 112);
    for row in expected {
        let place = ["look_ahead", "maturity", "model", "method", "statistic"]
            .map(|key| format!("{key}={}", row[key]));
        let gap = number(&cells, &place.join(" "), "value") - row["value"].parse::<f64>().unwrap();
        assert!(gap.abs() < 1e-6, "{place:?}: {gap}");
    }
}

#[test]
fn a_sampled_check_takes_the_chosen_bandwidths_as_stored() {
    let searched = "{ name = 'local', weights = { kind = 'state', variable = 'x', \
                    bandwidth = { rule = 'validation', values = [0.25, 0.75], non_local = false } } }]";
    let here = backtest(ROWS, &AUTOREGRESSION.replace("}]", &format!("}}, {searched}")));
    here.run("run b.toml");
    // A partial result is sampled, as a slow one is.
    let manifest = here.read("results/b/manifest.json");
    here.write(
        "results/b/manifest.json",
        manifest.replace("\"complete\": true", "\"complete\": false"),
    );
    here.run("check --data .").says(&["same (sampled", "at the bandwidths that were chosen"]);
    let details = here.read("results/b/details.csv");
    here.write(
        "results/b/details.csv",
        details.replace("local,bandwidth,0.", "local,bandwidth,1."),
    );
    here.exits(1, "check --data .").says(&["do not have their stored digest"]);
}

#[test]
fn a_result_of_curves_alone_is_checked_without_them() {
    let method = "{ name = 'local', weights = { kind = 'state', variable = 'x', bandwidth = 1 } }";
    let grid = "estimates = { state = 'x', from = -0.5, to = 0.5, step = 0.5 }";
    let here =
        backtest(ROWS, &format!("forecast.model = {{ kind = 'ar' }}\nmethod = [{method}]\n{grid}"));
    here.run("run b.toml --set study=local-estimates");
    let digest = harness::digest(here.read("results/b/curves.csv").as_bytes());
    std::fs::remove_file(here.path("results/b/curves.csv")).unwrap();
    here.run("check").says(&["same (recomputed curves.csv"]);
    here.write(
        "results/b/manifest.json",
        here.read("results/b/manifest.json").replace(&digest, "0"),
    );
    here.exits(1, "check").says(&["does not have its stored digest"]);
}
