//! The processes, `runner simulate`, and the studies of estimators.

use crate::workspace::{Workspace, number};

/// A file that holds little but a process.
fn with_process(dgp: &str) -> Workspace {
    let space = Workspace::new();
    space.write("p.toml", format!("name = 'p'\nstudy = 'forecast'\ndgp = {{ {dgp} }}"));
    space
}

fn column(space: &Workspace, file: &str, name: &str) -> Vec<f64> {
    space.rows(file).iter().map(|row| row[name].parse().unwrap()).collect()
}

#[test]
fn each_kind_is_simulated_with_the_moments_that_its_keys_ask_for() {
    let fractional = libm::tgamma(1.4) / (libm::tgamma(1.2) * libm::tgamma(1.2));
    for (dgp, series, mean, variance) in [
        ("kind = 'copula-ar', copula = 'clayton', kappa = 0.5", "y", 0.0, 1.0),
        ("kind = 'copula-ar', copula = 'gaussian', rho = 0.6, kappa = 1", "y", 0.0, 1.0),
        ("kind = 'ar', intercept = 1, coefficients = [0, 0.5], sd = 1.5", "y", 2.0, 3.0),
        ("kind = 'ar', coefficients = 0, innovation = { kind = 't', degrees = 10 }", "y", 0.0, 1.0),
        ("kind = 'var', intercept = [1, 0], coefficients = [[0, 0], [2, 0]]", "y2", 2.0, 5.0),
        ("kind = 'var', coefficients = [[[0]], [[0.5]]], covariance = [[3]]", "y", 0.0, 4.0),
        ("kind = 'arfima', mean = 3, d = -0.2, sd = 2", "y", 3.0, 4.0 * fractional),
        ("kind = 'garch', omega = 'if(u < 0.5, 0.5, 1.5)', alpha = 0.1, beta = 0.4", "y", 0.0, 2.0),
        (
            "kind = 'tvc-har', intercept = 1, daily = 0.5, weekly = 0, monthly = 0",
            "y",
            2.0,
            4.0 / 3.0,
        ),
        (
            "kind = 'tvc-har', calibration = 'manual', intercept = '0 * calibrated', daily = 0, weekly = 0, monthly = 0",
            "y",
            0.0,
            0.2606,
        ),
    ] {
        let space = with_process(&format!("size = 20000, {dgp}"));
        space.run("simulate p.toml --out path.csv");
        let values = column(&space, "path.csv", series);
        let average = values.iter().sum::<f64>() / 20000.0;
        let spread = values.iter().map(|y| (y - average) * (y - average)).sum::<f64>() / 20000.0;
        assert!((average - mean).abs() < 0.06 * f64::sqrt(variance), "{dgp}: mean {average}");
        assert!((spread / variance - 1.0).abs() < 0.06, "{dgp}: variance {spread}");
    }
}

#[test]
fn a_simulated_path_is_the_one_that_a_study_sees() {
    let space = Workspace::new();
    let (name, cell) = ("monschang-wilfling-2022-propositions", "--cell T=50,p=2,h=1");
    space.run(&format!("run {name} --reps 4 --set figure=[]"));
    space.run(&format!("replay results/{name} {cell} --rep 3 --out replayed"));
    space.run(&format!("simulate {name} {cell} --rep 2 --reps 2 --out paths.csv"));
    assert!(space.read("paths.csv").starts_with("T,p,h,rep,t,y1,y2,y3\n50,2,1,2,1,"));
    assert_eq!(
        column(&space, "paths.csv", "y2")[50..],
        column(&space, "replayed/errors.csv", "y2")[..50]
    );
}

#[test]
fn a_bad_process_is_refused_at_its_key() {
    for (dgp, words) in [
        ("kind = 'copula-ar', copula = 'clayton', kappa = -1", ["dgp.kappa", "must be between"]),
        ("kind = 'copula-ar', copula = 'gaussian', kappa = 5", ["`rho`", "missing"]),
        ("kind = 'ar', coefficients = [0.5, 0.5]", ["dgp.coefficients", "stationary"]),
        ("kind = 'ar', coefficients = 0, innovation = 't'", ["dgp.innovation", "degrees = "]),
        ("kind = 'var', coefficients = [[0.5, 0], [0]]", ["dgp.coefficients", "give 2 numbers"]),
        ("kind = 'var', coefficients = []", ["dgp.coefficients", "give a matrix"]),
        ("kind = 'arfima', d = 0.5", ["dgp.d", "-0.5 and 0.5"]),
        ("kind = 'garch', omega = '0.5 - u', alpha = 0.1, beta = 0.8", ["dgp.omega", "t = 50"]),
        (
            "kind = 'garch', omega = 1, alpha = 0.1, beta = '0.5 + 1e9 * (t > 1)'",
            ["overflows", "`alpha`"],
        ),
        (
            "kind = 'tvc-har', intercept = 0, daily = 'calibrated', weekly = 0, monthly = 0",
            ["dgp.daily", "calibrated"],
        ),
    ] {
        with_process(&format!("size = 100, {dgp}")).refuses("simulate p.toml", &words);
    }
    Workspace::new().refuses("simulate bai-2025-kernels", &["no [dgp]"]);
}

#[test]
fn the_kernel_constants_equal_their_closed_forms() {
    let space = Workspace::new();
    space.run("run bai-2025-kernels --set figure=[]");
    let cells = space.rows("results/bai-2025-kernels/cells.csv");
    let gaussian = std::f64::consts::SQRT_2 / std::f64::consts::PI;
    for (kernel, q) in [
        ("rectangular", 0.5),
        ("gaussian", gaussian),
        ("epanechnikov", 0.45),
        ("triangular", 4.0 / 9.0),
    ] {
        let value =
            |statistic| number(&cells, &format!("method={kernel} statistic={statistic}"), "value");
        assert!((value("q") - q).abs() < 1e-12, "{kernel}");
        assert!((value("relative_risk") - libm::pow(q * 2.25, 2.0 / 3.0)).abs() < 1e-12);
    }
}

#[test]
fn vafem_costs_its_parameters_when_there_is_nothing_to_correct() {
    let space = Workspace::new();
    let file = "name = 'v'\nstudy = 'vafem'\nreplications = 2000\nfigure = []\nvafem = { lags = 2 }\n\
                dgp = { kind = 'var', size = 200, coefficients = [[0, 0], [0, 0]] }";
    space.write("v.toml", file).run("run v.toml");
    let cells = space.rows("results/v/cells.csv");
    let ratio =
        |statistic, column| number(&cells, &format!("method=y1 statistic={statistic}"), column);
    assert!((ratio("approximate_ratio", "value") - (1.0 + 5.0 / 200.0)).abs() < 1e-12);
    assert!((ratio("mse_ratio", "value") - 1.025).abs() < 4.0 * ratio("mse_ratio", "mcse"));
    assert!(ratio("mse_ratio", "mcse") < 0.002);
    space.refuses("run v.toml --set dgp.size=5", &["window must exceed", "dgp.size"]);
    space.refuses("run v.toml --set vafem.weights=[1,1]", &["add up to 1"]);
}

const VARYING: &str = "name = 'v'\nstudy = 'varying'\nreplications = 6\nfigure = []\n\
    sweep = { jump = [0, 3] }\n\
    dgp = { kind = 'tvc-har', size = 300, intercept = 'jump * sin(6 * u)', daily = 0.3, weekly = 0, monthly = 0 }\n\
    varying = { model = { kind = 'har' }, draws = 40, bandwidth = { rule = 'leave-one-out', from = 0.3, to = 0.6, step = 0.3 } }";

#[test]
fn the_varying_study_finds_variation_with_the_same_bytes_however_it_is_run() {
    let space = Workspace::new();
    space.write("v.toml", VARYING).run("run v.toml --out a --threads 1");
    space.run("run v.toml --out b --threads 3 --no-simd");
    space.run("run v.toml --out c --set sweep.jump=[3]");
    for file in ["cells.csv", "curves.csv"] {
        let all = space.read(&format!("a/v/{file}"));
        assert_eq!(all, space.read(&format!("b/v/{file}")));
        assert!(space.read(&format!("c/v/{file}")).lines().all(|line| all.contains(line)));
    }
    let cells = space.rows("a/v/cells.csv");
    assert_eq!(number(&cells, "jump=3 statistic=rejected_at_5", "value"), 1.0);
    assert!(number(&cells, "jump=0 statistic=rejected_at_5", "value") <= 0.5);
    for row in space.rows("a/v/curves.csv") {
        if [&row["jump"], &row["method"], &row["statistic"]] == ["3", "intercept", "truth_at"] {
            let [at, value] = ["at", "value"].map(|key| row[key].parse::<f64>().unwrap());
            assert!((value - 3.0 * libm::sin(6.0 * at)).abs() < 1e-4);
        }
    }
    for (setting, words) in [
        ("varying.bandwidth=0.01", "widen it"),
        ("varying.model.kind=garch", "`har` model"),
        ("varying.null=polynomial", "give `powers`"),
        ("varying.bands=90", "between 0 and 1"),
        ("dgp.size=30", "at least 38 rows"),
    ] {
        space.refuses(&format!("run v.toml --set {setting}"), &[words]);
    }
}

#[test]
fn the_fixed_bootstrap_fails_where_regressors_are_lags_of_the_target() {
    let space = Workspace::new();
    let settings = "--set dgp.size=150 --set varying.draws=19 --set varying.bandwidth=0.4";
    space.run(&format!("run chen-2013-size --reps 40 {settings} --set figure=[] --set claim=[]"));
    let cells = space.rows("results/chen-2013-size/cells.csv");
    let size =
        |design| number(&cells, &format!("design={design} statistic=rejected_at_10"), "value");
    assert!(size("fixed") > 0.5 && size("recursive") < 0.3 && size("exogenous") < 0.3);
}

#[test]
fn on_data_the_varying_study_lines_up_rows_and_dates() {
    // The slope on yesterday's x is 1 until 1959 and 2 from 1960 on.
    let x = |year: i32| libm::sin(f64::from(year) * f64::from(year));
    let rows = (1900..2020).map(|year| {
        let slope = if year < 1960 { 1.0 } else { 2.0 };
        format!("{year},{},{}\n", x(year), slope * x(year - 1) + 0.001 * x(3 * year))
    });
    let space = Workspace::new();
    space.write("d.csv", "year,x,y\n".to_owned() + &rows.collect::<String>());
    let file = "name = 'd'\nstudy = 'varying'\nfigure = []\ndata = { files = ['d.csv'] }\n[varying]\ntarget = 'y'\n\
                model = { kind = 'regression', predictors = ['x'] }\nbandwidth = 0.2\nbreaks = ['1960']";
    space.write("d.toml", file).run("run d.toml");
    let cells = space.rows("results/d/cells.csv");
    let value = |place| number(&cells, place, "value");
    assert_eq!(value("method=subsample_1 statistic=observations"), 59.0);
    assert!((value("method=subsample_1 statistic=ols_x") - 1.0).abs() < 1e-3);
    assert!((value("method=subsample_2 statistic=ols_x") - 2.0).abs() < 1e-3);
    assert!(value("method=pooled statistic=wald_p") < 1e-9 && value("statistic=test_p") == 0.0);
    let paths = space.rows("results/d/coefficients.csv");
    assert!((number(&paths, "date=2000 coefficient=x", "estimate") - 2.0).abs() < 1e-2);
    space.refuses("run d.toml --set varying.breaks=['2019']", &["breaks must ascend"]);
}

#[test]
fn a_break_that_falls_in_the_presample_is_announced() {
    let here = Workspace::small();
    for (settings, warns) in [
        ("dgp.b='2*(u>0.5)'", true),
        ("dgp.b='2*(u>0.75)'", false),
        ("dgp.b='2*(u>0.5)' --set dgp.burn_in=0", false),
        ("dgp.b=2", false),
    ] {
        let output = here.run(&format!("run small.toml --force --reps 8 --set {settings}"));
        assert_eq!(
            output.stderr.contains("`b` changes only before the sample"),
            warns,
            "{settings}"
        );
    }
}
