//! Scoring by expected loss.

use crate::workspace::{Workspace, number};

const LINEX: &str = "loss = { kind = 'linex', c = 0.4 }";
const EQUATIONS: &str = "kind = 'equations', once = { z = 'uniform' }, \
    shocks = { e = 'normal', w = 'uniform' }, series = { y = 'if(lag(y) > 0, z / 2, -0.4) * lag(y) + e + w' }";

fn experiment(process: &str, forecast: &str) -> Workspace {
    let here = Workspace::new();
    here.write(
        "e.toml",
        format!(
            "name = 'e'\nstudy = 'forecast'\nfigure = []\nsweep.how = ['sampled', 'exact']\n\
             dgp = {{ size = 40, {process} }}\n\
             method = [{{ name = 'a', model = {{ kind = 'regression', predictors = [] }} }}]\n\
             [forecast]\nevaluation = '$how'\nestimation = 'squared'\n{forecast}"
        ),
    );
    here
}

#[test]
fn exact_and_sampled_losses_agree_in_the_mean_on_every_process() {
    let garch = "kind = 'garch', omega = 0.2, alpha = 0.15, beta = 0.6";
    let walk =
        "kind = 'tvp-var', a = 0.5, rho = 0.5, b = { kind = 'fractional', d = 0.3, sd = 0.5 }";
    let ar = "kind = 'ar', coefficients = [0.6]";
    for (process, forecast) in [
        (ar, "horizon = 2"),
        (ar, LINEX),
        ("kind = 'copula-ar', copula = 'gaussian', rho = 0.7", "loss = 'absolute'\nhorizon = 2"),
        (
            "kind = 'var', intercept = [0, 1], coefficients = [[0.7, 0], [0.1, 0.4]]",
            "target = 'y2'",
        ),
        ("kind = 'arfima', d = 0.3", "horizon = 3"),
        ("kind = 'copula-ar', copula = 'clayton', kappa = 2", ""),
        ("kind = 'normal', sd = 2", "loss = { kind = 'linex', c = 0 }"),
        ("kind = 'nig', xi = 0.4, chi = 0.2", LINEX),
        ("kind = 'nig-local', d = 1", ""),
        ("kind = 'tvc-har', intercept = 0, daily = 0.3, weekly = 0.2, monthly = 0.1, sd = 1", ""),
        (walk, "horizon = 5"),
        (garch, "horizon = 2"),
        (garch, "target = 'variance'\nhorizon = 3"),
        (EQUATIONS, "horizon = 2\ncontinuations = 8"),
        (EQUATIONS, "loss = 'absolute'\ncontinuations = 8"),
    ] {
        let here = experiment(process, &format!("origins = 10\n{forecast}"));
        here.run("run e.toml --reps 400").says(&["expected loss"]);
        let cells = here.rows("results/e/cells.csv");
        let [sampled, exact] = ["sampled", "exact"].map(|how| {
            ["value", "mcse"]
                .map(|key| number(&cells, &format!("how={how} statistic=mean_loss"), key))
        });
        // Both have the same forecasts, so the gap has the variance that exactness removes.
        let error = (sampled[1] * sampled[1] - exact[1] * exact[1]).sqrt();
        assert!((sampled[0] - exact[0]).abs() < 4.0 * error, "{process}: {sampled:?} {exact:?}");
    }
}

#[test]
fn the_oracles_expected_loss_is_the_known_least_risk() {
    let garch = "kind = 'garch', omega = 0.2, alpha = 0.15, beta = 0.6";
    let ar = "kind = 'ar', coefficients = [0.5]";
    let fitted = "{name='g',model.kind='garch'}";
    for (process, forecast, other, risk) in [
        (ar, "horizon = 2", "", 1.25),
        (ar, "loss = 'absolute'", "", std::f64::consts::FRAC_2_PI.sqrt()),
        (ar, &format!("horizon = 2\n{LINEX}"), "", 1.25 / 2.0),
        // Less the mean logarithm of a squared normal: Euler's constant plus ln 2.
        (garch, "loss = 'qlike'", fitted, 0.577_215_664_901_533 + std::f64::consts::LN_2),
    ] {
        let here = experiment(process, forecast);
        here.write("e.toml", here.read("e.toml").replace("estimation = 'squared'\n", ""));
        here.run(&format!(
            "run e.toml --reps 3 --set method=[{{name='o',model.kind='oracle'}},{other}]"
        ));
        let cells = here.rows("results/e/cells.csv");
        let ours = number(&cells, "how=exact method=o statistic=mean_loss", "value");
        assert!((ours - risk).abs() < 1e-12, "{forecast}: {ours}");
    }
}

#[test]
fn an_exact_cell_depends_on_nothing_but_itself() {
    let here = experiment(EQUATIONS, "origins = 3\ncontinuations = 5");
    here.run("run e.toml --reps 21 --set sweep.how=[\"exact\"] --out alone");
    here.run(
        "run e.toml --reps 21 --no-simd --set postprocess=[{kind='vafem',window=5}] --out more",
    );
    let more = here.read("more/e/cells.csv");
    assert!(here.read("alone/e/cells.csv").lines().all(|line| more.contains(line)));

    here.run("run e.toml --reps 1");
    here.run("replay results/e --cell how=exact --rep 0 --out replayed");
    let losses = here.rows("replayed/forecasts.csv");
    let mean = losses.iter().map(|row| row["loss"].parse::<f64>().unwrap()).sum::<f64>() / 3.0;
    let cells = here.rows("results/e/cells.csv");
    assert_eq!(mean, number(&cells, "how=exact statistic=mean_loss", "value"));
}

#[test]
fn what_has_no_closed_form_is_refused_by_name() {
    let heavy = "kind = 'ar', coefficients = [0.5], innovation = { kind = 't', degrees = 5 }";
    experiment(heavy, LINEX).refuses("run e.toml", &["line 8", "`linex`", "`ar`", "equations"]);
    experiment(heavy, "origins = 9\n[tests]").refuses("run e.toml", &["line 8", "realized losses"]);
    experiment(EQUATIONS, "origins = 50000").refuses("run e.toml", &["`continuations` times"]);
}
