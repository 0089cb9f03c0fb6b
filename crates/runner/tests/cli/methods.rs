//! Methods in experiment files, on simulated processes.

use crate::workspace::{Workspace, number};

const AR: &str = "kind = 'ar'\nsize = 200\ncoefficients = [0.6]";
const GARCH: &str = "kind = 'garch'\nsize = 300\nomega = 0.1\nalpha = 0.2\nbeta = 0.7";
const FIRST_ORDER: &str = "model = { kind = 'ar' }";

/// An experiment whose methods are named `m0`, `m1` and so on.
fn experiment(dgp: &str, forecast: &str, methods: &[&str]) -> Workspace {
    let method = |(index, keys)| format!("[[method]]\nname = 'm{index}'\n{keys}\n");
    let methods: String = methods.iter().enumerate().map(method).collect();
    let head = "name = 'x'\nstudy = 'forecast'\nreplications = 12\nfigure = []";
    let workspace = Workspace::new();
    workspace.write("x.toml", format!("{head}\n[dgp]\n{dgp}\n[forecast]\n{forecast}\n{methods}"));
    workspace
}

fn losses(workspace: &Workspace, flags: &str, count: usize) -> Vec<f64> {
    workspace.run(&format!("run x.toml --force --out r{flags}"));
    let rows = workspace.rows("r/x/cells.csv");
    assert!(rows.iter().all(|row| row["failed"] == "0"), "{rows:?}");
    let loss = |index| number(&rows, &format!("method=m{index} statistic=mean_loss"), "value");
    (0..count).map(loss).collect()
}

#[test]
fn every_model_weighting_and_rule_runs_with_the_same_bits_on_any_machine_setting() {
    let level = [
        "",
        "model = { kind = 'oracle' }",
        "model = { kind = 'arfima' }",
        "model = { kind = 'har-garch', spans = [1, 3] }",
        "model = { kind = 'har', spans = [1, 3], powers = 'automatic' }\nsteps = 'iterated'",
        "model = { kind = 'regression', predictors = ['y', { series = 'y', lag = 2, mean = 3 }] }",
        "estimation = { kind = 'linex', c = 0.5 }",
        "weights = [{ kind = 'state', variable = 'y', bandwidth = { rule = 'validation', values = [1, 2], stride = 9 } }, \
         { kind = 'exponential', decay = { rule = 'validation' } }]",
        "local = 'linear'\nsteps = 'multistage'\nweights = { kind = 'time', kernel = 'epanechnikov', \
         unit = 'share', bandwidth = { rule = 'leave-one-out', from = 0.4, to = 1, step = 0.3, refine = 0.1 } }",
    ];
    let variance = [
        "",
        "model = { kind = 'oracle' }",
        "model = { kind = 'garch', predictors = ['variance'] }",
        "weights = { kind = 'time', kernel = 'triangular', bandwidth = { rule = 'regret', values = [3, 6] } }",
    ];
    let cases: [(&str, &str, &[&str]); 3] = [
        (AR, "model = { kind = 'ar' }\nhorizon = 2\norigins = 2", &level),
        (GARCH, "model = { kind = 'garch' }\nloss = 'qlike'", &variance),
        (
            GARCH,
            "model = { kind = 'garch-edf' }\nloss = 'fz0'",
            &["", "model = { kind = 'garch-fz' }"],
        ),
    ];
    for (dgp, forecast, methods) in cases {
        let workspace = experiment(dgp, forecast, methods);
        let usual = losses(&workspace, "", methods.len());
        assert!((1..usual.len()).all(|index| !usual[..index].contains(&usual[index])), "{usual:?}");
        workspace.run("run x.toml --out plain --no-simd --threads 1");
        assert_eq!(workspace.read("r/x/cells.csv"), workspace.read("plain/x/cells.csv"));
    }
}

#[test]
fn the_vector_kernel_and_the_general_path_agree() {
    let regret =
        "weights = { kind = 'time', kernel = 'gaussian', bandwidth = { rule = 'regret' } }";
    let window = "weights = { kind = 'window', length = 50 }";
    let general = |weights: &str| format!("{weights}\nprofile = [30]");
    let infinite = "weights = { kind = 'state', variable = 'y', bandwidth = 'inf' }";
    let methods = [regret, &general(regret), window, &general(window), "", infinite];
    for look_ahead in [false, true] {
        let forecast =
            format!("{FIRST_ORDER}\nhorizon = 3\norigins = 2\nlook_ahead = {look_ahead}");
        for pair in losses(&experiment(AR, &forecast, &methods), "", 6).chunks(2) {
            assert!((pair[0] / pair[1] - 1.0).abs() < 1e-9, "{pair:?}");
        }
    }
}

#[test]
fn the_oracle_has_the_error_variance_of_its_process() {
    let workspace =
        experiment(AR, "model = { kind = 'oracle' }\nhorizon = 2\norigins = 100", &[""]);
    let loss = losses(&workspace, " --reps 200", 1)[0];
    let error = number(&workspace.rows("r/x/cells.csv"), "statistic=mean_loss", "mcse");
    assert!((loss - 1.36).abs() < 4.0 * error && error < 0.03, "{loss} {error}");
}

#[test]
fn mean_forecasts_by_value_follow_the_true_line() {
    let forecast = "model = { kind = 'oracle' }\norigins = 50\nby = { series = 'y', from = -1, to = 1, step = 0.1 }";
    let workspace = experiment(AR, forecast, &[""]);
    workspace.run("run x.toml --out r");
    let mean = number(&workspace.rows("r/x/curves.csv"), "statistic=mean_forecast at=0.5", "value");
    assert!((0.6 * 0.45..=0.6 * 0.55).contains(&mean), "{mean}");
}

#[test]
fn post_processing_adds_methods_and_moves_no_other() {
    let methods = ["", "weights = { kind = 'state', variable = 'y', bandwidth = 1 }"];
    let forecast = format!("{FIRST_ORDER}\norigins = 3");
    let workspace = experiment(AR, &forecast, &methods);
    let alone = losses(&workspace, "", 2);
    let steps = "[[postprocess]]\nkind = 'fixed'\nname = 'm2'\nweights = [0, 1]\n\
                 [[postprocess]]\nkind = 'vafem'\nof = ['m0']\nname = ['m3']\nwindow = 30";
    workspace.write("x.toml", workspace.read("x.toml") + steps);
    let all = losses(&workspace, "", 4);
    assert_eq!(all[..3], [alone[0], alone[1], alone[1]]);
    assert_ne!(all[3], all[0]);
    workspace.run("replay r/x --rep 3").says(&["m3"]);
    workspace.refuses("run x.toml --out s --set dgp.size=30", &["postprocess", "raise `size`"]);
}

#[test]
fn failures_are_counted_and_replay_gives_their_reason() {
    let narrow =
        "weights = { kind = 'state', variable = 'y', kernel = 'rectangular', bandwidth = 1e-9 }";
    let workspace = experiment(AR, FIRST_ORDER, &["", narrow]);
    workspace.run("run x.toml --out r");
    assert_eq!(
        number(&workspace.rows("r/x/cells.csv"), "method=m1 statistic=mean_loss", "failed"),
        12.0
    );
    workspace.run("replay r/x --rep 0").says(&["the fit is singular"]);
}

#[test]
fn what_makes_no_sense_is_refused_at_its_key() {
    let cases = [
        ("model = { kind = 'garch-edf' }", "only fz0 scores"),
        ("model = { kind = 'garch' }", "scored against their square"),
        (
            "model = { kind = 'arfima' }\nsteps = 'multistage'",
            "steps: in the method `m1`, arfima has no multistage",
        ),
        ("model = { kind = 'hra' }", "did you mean `har`"),
        ("model = { kind = 'har', spans = [1, 500] }", "the sample has 0 pairs"),
        ("model = { kind = 'oracle' }\nlocal = 'linear'", "the oracle estimates nothing"),
        ("estimation = 'linex'", "linex needs its asymmetry"),
        ("profile = [1, 2]", "needs `weights`"),
        ("weights = { kind = 'window', length = 9 }\nprofile = [9, 5]", "must ascend"),
        ("weights = { kind = 'state', variable = 'z', bandwidth = 1 }", "no series `z`"),
        (
            "weights = { kind = 'state', variable = 'y', bandwidth = { rule = 'regret' } }",
            "one bandwidth in time",
        ),
        ("weights = { kind = 'window', length = { rule = 'validation' } }", "`from` is missing"),
        (
            "weights = [{ kind = 'exponential', decay = { rule = 'validation' } }, \
             { kind = 'state', variable = 'y', bandwidth = { rule = 'leave-one-out' } }]",
            "the same `rule`",
        ),
    ];
    for (keys, words) in cases {
        experiment(AR, FIRST_ORDER, &["", keys])
            .refuses("run x.toml --out r", &["x.toml, line", words]);
    }
}

#[test]
fn local_estimates_recover_the_slope_of_each_state() {
    // The next value of y is x times the state, which is 1 or 2.
    let (x, state) = (|t: i32| t * t % 7, |t: i32| 1 + t / 3 % 2);
    let row = |t| format!("{},{},{}\n", x(t - 1) * state(t - 1), x(t), state(t));
    let workspace = Workspace::new();
    workspace.write("d.csv", format!("y,x,s\n{}", (1..60).map(row).collect::<String>()));
    workspace.write(
        "x.toml",
        "name = 'x'\nstudy = 'local-estimates'\nfigure = []\ndata = { files = ['d.csv'] }\n\
         forecast = { target = 'y', model = { kind = 'regression', predictors = ['x'] } }\n\
         method = [{ name = 'm', weights = { kind = 'state', variable = 's', bandwidth = 0.1 } }]\n\
         estimates = { state = 's', from = 1, to = 2, step = 1 }",
    );
    workspace.run("run x.toml --out r");
    for at in [1.0, 2.0] {
        let slope =
            number(&workspace.rows("r/x/curves.csv"), &format!("statistic=b1 at={at:?}"), "value");
        assert!((slope - at).abs() < 1e-12, "{slope}");
    }
    workspace.refuses("run x.toml --out s --set estimates.report.z=beta", &["beta"]);
}
