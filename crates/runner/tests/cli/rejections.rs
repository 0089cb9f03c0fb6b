//! Tests and sample schemes inside a simulation.

use crate::workspace::{Row, Workspace, in_repository, number, read_rows};

#[test]
fn the_nested_example_agrees_with_numpy() {
    let here = Workspace::new();
    here.write("n.toml", std::fs::read(in_repository("examples/nested.toml")).unwrap());
    here.run("run n.toml --reps 800 --set figure=[]").says(&["Clark-West", "at the level 0.1"]);
    let cells = here.rows("results/nested/cells.csv");
    let expected = read_rows(&in_repository("crates/runner/tests/fixtures/nested.csv"));
    assert_eq!(expected.len(), 24);
    for row in expected {
        let place = ["slope", "P", "statistic"].map(|key| format!("{key}={}", row[key])).join(" ");
        let [ours, error] =
            ["value", "mcse"].map(|key| number(&cells, &format!("{place} method=regression"), key));
        let [theirs, their_error] = ["value", "mcse"].map(|key| row[key].parse::<f64>().unwrap());
        assert!((ours - theirs).abs() < 4.0 * error.hypot(their_error), "{place}: {ours}");
    }
}

const HEAD: &str = "name = 's'\nstudy = 'forecast'\nfigure = []\n";
const PROCESS: &str = "dgp = { kind = 'tvp-var', size = 60, a = 0.5, b = 0.4, rho = 0.5 }\n";
/// The first three methods take the vector kernel, and the last does not.
const METHODS: &str = "
method = [
    { name = 'small', model = { kind = 'regression', predictors = ['y'] } },
    { name = 'large' },
    { name = 'local', weights = { kind = 'time', kernel = 'gaussian', bandwidth = { rule = 'regret', from = 2, to = 4, step = 1 } } },
    { name = 'lags', model = { kind = 'ar', order = 2 } },
]
[forecast]
target = 'y'
horizon = 2
model = { kind = 'regression', predictors = ['y', 'x'] }
";
const TESTS: &str = "[tests]\nstate = 'x'\ndraws = 50\nlevel = 0.4\n\
                     run = ['cw', 'encompassing', 'mincer_zarnowitz', 'regression', 'mcs', 'cspa']\n";

#[test]
fn a_replication_is_the_backtest_of_its_path_under_every_scheme() {
    let once = "estimate = 'once'";
    let both = format!("{once}\nwindow = 40\nlook_ahead = true");
    for scheme in ["", "window = 40", once, &both, "loss = 'absolute'\nwindow = 40"] {
        let here = Workspace::new();
        here.write("s.toml", format!("{HEAD}{PROCESS}{METHODS}origins = 30\n{scheme}\n{TESTS}"));
        let data = "data.files = ['path.csv']";
        here.write("b.toml", format!("{HEAD}{data}{METHODS}initial = 60\n{scheme}\n{TESTS}"));
        here.run("run s.toml --reps 1 --out simulated");
        here.run("replay simulated/s --rep 0 --out replayed");
        here.run("simulate s.toml --scored --out path.csv");
        assert_eq!(here.rows("path.csv").len(), 60 + 29 + 2);
        here.run("run b.toml --out observed");

        let [simulated, observed] =
            ["simulated", "observed"].map(|out| here.rows(&format!("{out}/s/cells.csv")));
        let replayed = here.rows("replayed/tests.csv");
        assert!(observed.len() > 70);
        for row in &observed {
            let (statistic, value) = (&row["statistic"], row["value"].parse::<f64>().unwrap());
            let find = |rows: &[Row], statistic: &str| {
                number(rows, &format!("method={} statistic={statistic}", row["method"]), "value")
            };
            let of_losses = ["mean_loss", "loss_ratio"].contains(&statistic.as_str());
            let ours = find(if of_losses { &simulated } else { &replayed }, statistic);
            assert!((ours - value).abs() < 1e-8, "{scheme}: {row:?} against {ours}");
            if let Some(stem) = statistic.strip_suffix("_p").filter(|stem| *stem != "mcs") {
                assert_eq!(find(&simulated, &format!("{stem}_reject")), f64::from(value <= 0.4));
            }
        }
        let kept = observed
            .iter()
            .filter(|row| row["statistic"] == "in_mcs" && row["value"].starts_with('1'));
        assert_eq!(number(&simulated, "statistic=mcs_size", "value"), kept.count() as f64);
    }
}

#[test]
fn testing_moves_no_loss_and_threads_and_shards_change_no_byte() {
    let here = Workspace::new();
    here.write("plain.toml", format!("{HEAD}{PROCESS}{METHODS}origins = 12\n"));
    here.write("s.toml", here.read("plain.toml") + "[tests]\nrun = ['cw', 'mcs']\ndraws = 20");
    here.run("run plain.toml --reps 210 --out plain");
    here.run("run s.toml --reps 210 --threads 1 --out one");
    here.run("run s.toml --reps 210 --shard 0/2 --no-simd --out first");
    here.run("run s.toml --reps 210 --shard 1/2 --threads 3 --out second");
    here.run("merge first/s second/s --out merged");
    let cells = |out: &str| here.read(&format!("{out}/s/cells.csv"));
    assert_eq!(cells("one"), cells("merged"));
    assert!(cells("plain").lines().all(|line| cells("one").contains(line)));
}

/// Two equally good forecasts, whose errors overlap.
const PAIR: &str = "name = 'c'\nstudy = 'compare'\nfigure = []
compare = { actual = 'y', methods = ['a', 'b'], benchmark = 'a', horizon = 2 }
tests = { run = 'dm_plain', level = 0.1 }
[dgp]
kind = 'equations'
size = 8
shocks = { v = 'normal', w = 'normal' }
series = { y = '0', a = 'v + 0.5 * lag(v)', b = 'w + 0.5 * lag(w)' }
";

#[test]
fn the_errors_of_rejection_rates_match_their_spread_over_seeds() {
    let here = Workspace::new();
    here.write("c.toml", PAIR);
    let run = |seed: u32| {
        here.run(&format!("run c.toml --reps 250 --seed {seed} --out {seed}"));
        let cells = here.rows(&format!("{seed}/c/cells.csv"));
        ["value", "mcse"].map(|column| number(&cells, "statistic=dm_plain_reject", column))
    };
    let (values, errors): (Vec<f64>, Vec<f64>) = (0..50).map(run).map(|[a, b]| (a, b)).unzip();
    let across = harness::Moments::of(&[&values, &errors]);
    // The spread of 50 values is itself uncertain by a tenth.
    assert!((across.covariance(0, 0).sqrt() / across.average(1) - 1.0).abs() < 0.3);
}

#[test]
fn a_negative_variance_can_count_as_a_rejection() {
    let here = Workspace::new();
    // The loss difference alternates, so its first autocovariance outweighs its variance.
    here.write("c.toml", PAIR.replace("'w + 0.5 * lag(w)'", "'if(lag(b), 0, 2)'"));
    for (setting, rate) in [("bartlett", 0.0), ("reject", 1.0)] {
        here.run(&format!(
            "run c.toml --reps 3 --force --set dgp.series.a=\"1.4\" --set tests.negative_variance={setting}"
        ));
        assert_eq!(
            number(&here.rows("results/c/cells.csv"), "statistic=dm_plain_reject", "value"),
            rate
        );
    }
}

#[test]
fn a_test_that_no_replication_could_run_is_refused_with_its_place() {
    let here = Workspace::new();
    here.write("s.toml", format!("{HEAD}{PROCESS}{METHODS}[tests]\nrun = 'cw'"))
        .write("c.toml", PAIR);
    here.refuses("run s.toml", &["s.toml, line 16", "at least 3 forecasts", "`forecast.origins`"]);
    here.refuses("run c.toml --set dgp.size=2", &["c.toml, line 5", "`dgp.size`"]);
    here.refuses("run c.toml --set tests.run=fluctuation --set tests.window=9", &["at least 9"]);
    here.refuses("run c.toml --set tests.run=smooth --set tests.state=a", &["no rejection rate"]);
    here.refuses("run c.toml --set compare.actual=z", &["no series `z`"]);
}

#[test]
fn a_replication_whose_test_cannot_be_run_is_counted_and_explained() {
    let here = Workspace::new();
    here.write("c.toml", PAIR.replace("'w + 0.5 * lag(w)'", "'a'"));
    here.run("run c.toml --reps 9");
    assert_eq!(number(&here.rows("results/c/cells.csv"), "statistic=dm_reject", "failed"), 9.0);
    here.run("replay results/c --rep 4").says(&["`b` has the losses of `a`"]);
}

#[test]
fn simulations_and_backtests_warn_alike() {
    let here = Workspace::new();
    let methods = "method = [{ name = 'short', weights = { kind = 'window', length = 6 } }, \
                   { name = 'long', weights = { kind = 'window', length = 500 } }]\n\
                   tests.lags = 2\n[forecast]\ntarget = 'y'\nwindow = 70\nmodel = { kind = 'ar', order = 2 }";
    here.write("s.toml", format!("{HEAD}{PROCESS}{methods}\norigins = 40"));
    here.write("b.toml", format!("{HEAD}data.files = ['path.csv']\n{methods}\ninitial = 60"));
    here.run("simulate s.toml --scored --out path.csv");
    let [simulated, observed] = ["s.toml --reps 1 --out s", "b.toml --out b"].map(|run| {
        here.run(&format!("run {run}")).says(&[
            "the window of `long` is 500",
            "`forecast.window` is 70, but the first forecast is fitted on only 60 rows",
            "`tests.lags` has no effect",
            "small effective sample at some origins",
            "explosive root at some origins",
        ]);
        let details = here.rows(&format!("{}/s/details.csv", &run[..1]));
        ["small_effective_sample", "explosive_root"].map(|cause| {
            number(&details, &format!("method=short statistic=origins_{cause}"), "value").round()
        })
    });
    assert_eq!(simulated, observed);
}
