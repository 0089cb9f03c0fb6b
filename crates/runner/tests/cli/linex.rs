//! Tests of the program: the LinEx study.

use crate::workspace::{Row, Workspace, in_repository, number, read_rows};

/// A workspace with the experiment `x.toml`, which draws no figures.
fn experiment(replications: u32, sweep: &str, dgp: &str, linex: &str) -> Workspace {
    let workspace = Workspace::new();
    let head = format!("name = 'x'\nstudy = 'linex'\nreplications = {replications}\nfigure = []");
    workspace
        .write("x.toml", format!("{head}\n[sweep]\n{sweep}\n[dgp]\n{dgp}\n[linex]\n{linex}\n"));
    workspace
}

/// The main results and the details of `runner run ARGUMENTS`, for an experiment of this name.
fn results(workspace: &Workspace, name: &str, arguments: &str) -> Vec<Row> {
    workspace.run(&format!("run {arguments} --force"));
    let read = |file| workspace.rows(&format!("results/{name}/{file}.csv"));
    [read("cells"), read("details")].concat()
}

const LOCAL: &str = "kind = 'nig-local'\nsize = '$n'\nd = '$d'";

#[test]
fn values_agree_with_numpy_at_the_known_differences() {
    let sweep = "n = [200]\nd = [0, 1, 1.5, 2, 2.5, 3]\nc = [0.25, 1, 2]";
    let workspace = experiment(20_000, sweep, LOCAL, "c = '$c'");
    let mut ours = results(&workspace, "x", "x.toml");
    let sweep = "n = [200, 1000]\nd = [0.8, 0.9]\nc = [1]";
    let workspace =
        experiment(20_000, sweep, LOCAL, "c = '$c'\nestimators = []\njarque_bera = true");
    workspace.run("run x.toml");
    ours.extend(workspace.rows("results/x/cells.csv"));
    let reference = read_rows(&in_repository("crates/runner/tests/fixtures/linex.csv"));
    assert!(reference.len() > 50);
    for row in reference {
        let place = ["n", "d", "c", "method", "statistic"].map(|key| format!("{key}={}", row[key]));
        let place = place.join(" ");
        let [value, error] = ["value", "mcse"].map(|key| row[key].parse::<f64>().unwrap());
        let own_error = match row["statistic"].as_str() {
            "theta_star" => 1e-8,
            // The reference's error, at our fifth of its replications.
            name if name.ends_with("_sampled_sd") => error * 5.0_f64.sqrt(),
            _ => number(&ours, &place, "mcse"),
        };
        let gap = number(&ours, &place, "value") - value;
        assert!(gap.abs() < 4.0 * libm::hypot(error, own_error), "{place}: {gap}");
    }
}

#[test]
fn sampled_evaluation_has_the_exact_mean_and_the_predicted_noise() {
    let sweep = "n = [60]\nd = [1]\nc = [-0.5, 0, 0.5]\nhow = ['exact', 'sampled']";
    let workspace = experiment(20_000, sweep, LOCAL, "c = '$c'\nevaluation = '$how'");
    let rows = results(&workspace, "x", "x.toml");
    for c in ["-0.5", "0", "0.5"] {
        let get = |how: &str, statistic: &str, column: &str| {
            number(
                &rows,
                &format!("c={c} how={how} method=likelihood statistic={statistic}"),
                column,
            )
        };
        assert_eq!(get("exact", "bias", "value"), get("sampled", "bias", "value"));
        for statistic in ["risk", "risk_var", "rqe"] {
            let error = get("sampled", statistic, "mcse");
            let gap = get("sampled", statistic, "value") - get("exact", statistic, "value");
            let predicted =
                get("exact", &format!("{statistic}_sampled_sd"), "value") / 20_000_f64.sqrt();
            assert!(gap.abs() <= 4.0 * error, "{c} {statistic}");
            assert!((predicted - error).abs() <= 0.1 * error + 1e-12, "{c} {statistic}");
        }
    }
}

#[test]
fn the_closed_forms_reproduce_the_printed_ones() {
    let workspace = Workspace::new();
    let table = |number| format!("hansen-dumitrescu-2020-table{number}");
    workspace.run(&format!("run {} --set figure=[]", table(2))).says(&["42 reproduced"]);
    workspace
        .run(&format!("run {} --set figure=[] --set sweep.n=[\"inf\"]", table(1)))
        .says(&["42 reproduced"]);
    let rows = results(&workspace, &table(4), &format!("{} --set figure=[] --reps 2", table(4)));
    let get = |place: &str| number(&rows, &format!("d=3 {place}"), "value");
    assert!((get("c=1 statistic=b") - 2.47).abs() < 0.005);
    assert!((get("c=2 method=innate statistic=asymptotic_risk") - 6.06).abs() < 0.005);
}

#[test]
fn a_large_sample_nears_the_limit() {
    let linex =
        "c = 1\njarque_bera = true\nestimators = ['innate', 'known_variance', 'known_mean']";
    let workspace = experiment(3000, "n = [8000, 'inf']\nd = [0, 1]", LOCAL, linex);
    let rows = results(&workspace, "x", "x.toml");
    let compared = ["risk", "risk_bias", "power_percent", "mean"];
    let limits =
        rows.iter().filter(|row| row["n"] == "inf" && compared.contains(&&*row["statistic"]));
    assert_eq!(limits.clone().count(), 16);
    for row in limits {
        let place = format!(
            "n=8000 d={} method={} statistic={}",
            row["d"], row["method"], row["statistic"]
        );
        let limit: f64 = row["value"].parse().unwrap();
        // At d = 1, xi is still 0.05, and the limits are approached at that rate.
        let allowed =
            4.0 * number(&rows, &place, "mcse") + if row["d"] == "1" { 0.15 * limit } else { 0.0 };
        assert!((number(&rows, &place, "value") - limit).abs() < allowed, "{place}");
    }
}

#[test]
fn location_and_scale_change_the_risk_as_proposition_c1_says() {
    let dgp = "kind = 'normal'\nsize = 40\nmean = '1e9 * (s - 1)'\nsd = '$s'";
    let rows = results(&experiment(500, "s = [1, 4]", dgp, "c = '1.5 / s'"), "x", "x.toml");
    let get = |s: u32, place: &str| number(&rows, &format!("s={s} {place}"), "value");
    assert_eq!(get(4, "statistic=theta_star"), 3e9 + 3.0);
    assert_eq!(
        get(4, "method=innate statistic=risk"),
        16.0 * get(1, "method=innate statistic=risk")
    );
    assert_eq!(
        get(4, "method=likelihood statistic=bias"),
        4.0 * get(1, "method=likelihood statistic=bias")
    );
}

#[test]
fn bytes_depend_on_neither_threads_instructions_nor_other_cells() {
    let sweep = "n = [700]\nd = [0, 0.1, 5]\nc = [0, 1e-9, 0.25, 1]\nhow = ['exact', 'sampled']";
    let workspace = experiment(1100, sweep, LOCAL, "c = '$c'\nevaluation = '$how'");
    let cells = |arguments: &str| {
        workspace.run(&format!("run x.toml --force {arguments}"));
        let cells = workspace.read("results/x/cells.csv");
        std::fs::remove_dir_all(workspace.path("results")).unwrap();
        cells
    };
    let all = cells("--threads 1");
    assert_eq!(all, cells("--threads 3 --no-simd"));
    let alone = cells("--set sweep.d=[5] --set sweep.c=[1] --set sweep.how=[\"exact\"]");
    assert!(alone.lines().count() > 10 && alone.lines().all(|line| all.contains(line)));
}

#[test]
fn a_replayed_sample_gives_the_recorded_estimate() {
    let workspace = experiment(
        1,
        "",
        "kind = 'nig'\nsize = 30\ndelta = 2\nalpha = 3\nbeta = 1\nlambda = 5",
        "c = 0.4",
    );
    let rows = results(&workspace, "x", "x.toml");
    let shown = workspace.run("replay results/x --rep 0").stdout;
    let observation = |line: &str| {
        let (t, y) = line.split_once(',')?;
        t.parse::<u32>().ok().and(y.parse::<f64>().ok())
    };
    let sample: Vec<f64> = shown.lines().filter_map(observation).collect();
    assert_eq!(sample.len(), 30);
    let estimate = libm::log(sample.iter().map(|y| libm::exp(0.4 * y)).sum::<f64>() / 30.0) / 0.4;
    let error = estimate - number(&rows, "statistic=theta_star", "value");
    assert!((error - number(&rows, "method=innate statistic=bias", "value")).abs() < 1e-11);
}

#[test]
fn the_limiting_break_even_point_solves_theorem_3() {
    let sweep = "n = ['inf']\nd = [2, 0, 1]\nc = [0, 2]";
    let workspace = experiment(1, sweep, LOCAL, "c = '$c'\nbreak_even = 'd'");
    workspace.run("run x.toml").says(&["on 1 of the lines along `d`"]);
    // (e^4 - 1) / 4 = 3 + b^2, with b^2 = 4 d^3.
    let expected = libm::cbrt((libm::expm1(4.0) / 4.0 - 3.0) / 4.0);
    let found = number(&workspace.rows("results/x/details.csv"), "statistic=break_even", "value");
    assert!((found - expected).abs() < 1e-12);
}

#[test]
#[ignore = "needs the publishers' files in RUNNER_TEST_DATA"]
fn direct_and_iterated_losses_equal_a_scipy_implementation() {
    let (name, workspace) = ("hansen-dumitrescu-2020-table6", Workspace::new());
    let cells = "--set sweep.c=[0,1.5] --set sweep.h=[1,5,22] --set figure=[]";
    let mut command = workspace.command(&format!("run {name} {cells} --data"));
    let output = command.arg(std::env::var_os("RUNNER_TEST_DATA").unwrap()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let ours = workspace.rows(&format!("results/{name}/cells.csv"));
    let expected = read_rows(&in_repository("crates/runner/tests/fixtures/direct-iterated.csv"));
    assert_eq!(expected.len(), 24);
    for row in expected {
        let place =
            ["model", "c", "h", "method"].map(|key| format!("{key}={}", row[key])).join(" ");
        let value = number(&ours, &format!("{place} statistic=mean_loss"), "value");
        assert!((value - row["value"].parse::<f64>().unwrap()).abs() < 1e-8, "{place}");
    }
}

#[test]
fn impossible_designs_are_refused_with_the_bound() {
    let nig = "kind = 'nig'\nsize = 50\ndelta = 1\nalpha = 2\nbeta = 0.5";
    let cases = [
        (nig, "c = 1.5", "above -2.5000 and below 1.5000"),
        ("kind = 'nig'\nsize = 50\nxi = 1", "c = 1", "at least 0 and below 1"),
        ("kind = 'nig'\nsize = 50\nxi = 0.5\nalpha = 1", "c = 1", "two forms are mixed"),
        ("kind = 'nig-local'\nsize = 27\nd = 3", "c = 1", "below size^(1/3) = 3.0000"),
        ("kind = 'normal'\nsize = 1", "c = 1", "from 2 to 1000000000"),
        ("kind = 'normal'\nsize = 9\nsd = 1e200", "c = 1", "overflows"),
        (nig, "c = 0\nestimators = ['innate', 'innate']", "listed twice"),
        (nig, "c = 0\nevaluation = 'sample'", "`sampled`"),
    ];
    for (dgp, linex, words) in cases {
        experiment(10, "", dgp, linex).refuses("run x.toml", &["x.toml, line", words]);
    }
    let warning = "asymptotic variance is infinite";
    experiment(10, "", nig, "c = 0.75").run("run x.toml").says(&[warning]);
    assert!(!experiment(10, "", nig, "c = 0.74").run("run x.toml").stderr.contains(warning));
}
