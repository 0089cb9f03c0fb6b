//! `runner compare`, and the studies of tests and of series.

use crate::workspace::{Output, Workspace, in_repository, number, read_rows};
use serde_json::Value;

const COMPARE: &str =
    "compare f.csv --actual y --benchmark a --set figure=[] --set tests.draws=200";

/// Forecasts of a wave: `a` is noisy, `b` is close, and `biased` is `b` less 2.
fn forecasts(rows: usize) -> String {
    let line = |row: usize| {
        let wave = |rate: f64| libm::sin(rate * (row * row) as f64);
        let outcome = 5.0 + wave(1.0);
        let (noisy, close) = (outcome + wave(2.0), outcome + 0.3 * wave(3.0));
        let month = format!("{}-{:02}", 2000 + row / 12, row % 12 + 1);
        format!("{month},{outcome},{noisy},{close},{},{}\n", close - 2.0, wave(5.0))
    };
    "date,y,a,b,biased,s\n".to_owned() + &(0..rows).map(line).collect::<String>()
}

#[test]
fn compare_gives_the_statistic_of_r() {
    let path = in_repository("crates/evaluation/tests/fixtures/diebold_mariano.json");
    let fixture: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let case = &fixture["cases"][3];
    // Under absolute loss these forecasts of zero have R's loss differences.
    let line = |difference: &Value| format!("0,100,{}\n", 100.0 + difference.as_f64().unwrap());
    let lines: String = case["differences"].as_array().unwrap().iter().map(line).collect();
    let workspace = Workspace::new();
    workspace.write("f.csv", format!("y,a,b\n{lines}"));
    workspace.run(&format!("{COMPARE} --loss absolute --horizon {}", case["horizon"]));
    let rows = workspace.rows("results/compare/cells.csv");
    let p_values = &case["p_values"];
    for (statistic, theirs) in
        [("dm", &case["statistic"]), ("dm_p", &p_values[0]), ("dm_less_p", &p_values[1])]
    {
        let ours = number(&rows, &format!("method=b statistic={statistic}"), "value");
        assert!((ours - theirs.as_f64().unwrap()).abs() < 1e-10, "{statistic}");
    }
}

#[test]
fn a_comparison_is_a_result_that_can_be_checked_and_redrawn() {
    let workspace = Workspace::new();
    workspace.write("f.csv", forecasts(120));
    let command = "compare f.csv --actual Y --benchmark A --state s --set tests.draws=200";
    workspace.run(command).says(&["2000-01 to 2009-12", "Accuracy by state"]);
    let rows = workspace.rows("results/compare/cells.csv");
    let inside = ["a", "b", "biased"]
        .map(|name| number(&rows, &format!("method={name} statistic=in_mcs"), "value"));
    assert_eq!(inside, [0.0, 1.0, 0.0]);
    assert!(rows.iter().all(|row| row["method"] != "s" && row["mcse"].is_empty()));
    for figure in ["cumulative-difference", "rolling", "difference-by-state"] {
        assert!(workspace.path(&format!("results/compare/{figure}.png")).exists());
    }
    workspace.run("check results/compare --no-simd --threads 3").says(&["same"]);
    workspace.write("f.csv", forecasts(121));
    workspace.exits(1, "check results/compare");
    workspace.refuses(command, &["--force"]);
    std::fs::remove_file(workspace.path("f.csv")).unwrap();
    workspace.run("check results/compare").says(&["skipped"]);
    workspace.run("report results/compare").says(&["MCS p"]);
}

#[test]
fn vafem_removes_a_bias_and_never_sees_later_rows() {
    let workspace = Workspace::new();
    let command = format!(
        "{COMPARE} --method biased --horizon 2 --vafem 1 --vafem-window 40 --combine equal,discounted-mse"
    );
    workspace.write("f.csv", forecasts(150)).run(&command).says(&["97 are scored"]);
    let rows = workspace.rows("results/compare/cells.csv");
    let of =
        |name: &str, column| number(&rows, &format!("method={name} statistic=mean_loss"), column);
    assert!(of("vafem_biased", "value") < 0.1 && of("biased", "value") > 4.0);
    assert!(of("vafem_equal", "value") < of("equal", "value"));
    assert_eq!([of("a", "reps"), of("vafem_discounted_mse", "failed")], [97.0, 0.0]);

    workspace.write("f.csv", forecasts(100)).run(&format!("{command} --out shorter"));
    let shorter = workspace.read("shorter/compare/forecasts.csv");
    assert!(workspace.read("results/compare/forecasts.csv").starts_with(&shorter));
}

#[test]
fn odd_names_and_gaps_do_no_harm() {
    let workspace = Workspace::new();
    workspace.write(
        "f.csv",
        "y;a;$US;=b c;note\n1;2;1,5;;x\n2;4;2,5;1;x\n3;1;2;3;x\n5;4;5;3;x\n;4;5;3;x\n",
    );
    workspace.run(COMPARE).says(&["`note` holds no numbers", "4 are scored against a"]);
    let rows = workspace.rows("results/compare/cells.csv");
    assert_eq!(number(&rows, "method=$US statistic=loss_ratio", "value"), 0.15);
    let gap = rows.iter().find(|row| row["method"] == "'=b c").unwrap();
    assert_eq!((gap["reps"].as_str(), gap["failed"].as_str()), ("3", "1"));
    workspace.run("report");
    let mut elsewhere = workspace.command("check compare");
    crate::workspace::Output::of(elsewhere.current_dir(workspace.path("results")))
        .says(&["compare: same"]);
}

#[test]
fn losses_too_small_to_square_get_no_test() {
    let workspace = Workspace::new();
    let row = |t: u32| format!("{}e-100,{}e-100,{}e-100\n", t % 7, t % 5, t % 3);
    workspace.write("f.csv", "y,a,b\n".to_owned() + &(0..40).map(row).collect::<String>());
    workspace.run(COMPARE).says(&["`mcs` was not run", "below 1e-60"]);
    assert!(!workspace.read("results/compare/cells.csv").contains("dm_p"));
}

#[test]
fn bad_comparisons_are_refused() {
    let workspace = Workspace::new();
    let refuses = |file: &str, flags: &str, words: &[&str]| {
        workspace.write("f.csv", file).refuses(&format!("{COMPARE} {flags}"), words);
    };
    let good = "y,a,b\n1,2,3\n2,2,0\n4,3,1\n";
    refuses("y,a,b\n1,2,3\n", "", &["too few rows", "at least 2"]);
    refuses("y,a\n1,2\n2,3\n", "", &["no other column"]);
    refuses("y,a,b\n1,2,3\n2,2,oops\n4,3,1\n", "", &["line 3", "oops"]);
    refuses("date,y,a,b\n03/04/2020,1,2,3\n04/04/2020,2,2,0\n", "", &["date_format", "--read"]);
    refuses(good, "--state t", &["no column"]);
    refuses(good, "--state y", &["not known when it is forecast", "lag(y, 1)"]);
    refuses(good, "--loss qlike", &["`b` has no loss in row 2", "positive"]);
    refuses(good, "--loss linex", &["--asymmetry"]);
    refuses(good, "--horizon 3", &["at least 4"]);
    refuses(good, "--vafem", &["post-processing"]);
    refuses(good, "--set tests.lag=2", &["did you mean `lags`"]);
}

#[test]
fn the_tests_keep_their_size_and_have_power() {
    let workspace = Workspace::new();
    let cells = "--set sweep.n=[200] --set sweep.h=[1] --set sweep.distance=[0,4]";
    workspace.run(&format!("run tests-size-power {cells} --reps 200 --set figure=[]"));
    let rows = workspace.rows("results/tests-size-power/cells.csv");
    let rate = |test: &str, alternative: &str, distance: u8| {
        number(
            &rows,
            &format!("method={test} alternative={alternative} distance={distance}"),
            "value",
        )
    };
    let of_means = [
        "dm",
        "dm_less",
        "dm_plain",
        "dm_fixed_b",
        "dm_fixed_m",
        "gw",
        "cpa",
        "mcs",
        "rolling",
        "smooth",
    ];
    let tests = of_means
        .map(|test| (test, "mean"))
        .into_iter()
        .chain([("regression", "state"), ("cspa", "state")]);
    for (test, alternative) in tests {
        assert!(rate(test, alternative, 0) < 0.15 && rate(test, alternative, 4) > 0.4, "{test}");
    }
}

#[test]
fn series_are_described() {
    let workspace = Workspace::new();
    let experiment = "name = 'd'\nstudy = 'describe'\nfigure = []\n[data]\nfiles = 'f.csv'\n[describe]\nseries = ['x', 'c']";
    workspace.write("d.toml", experiment).write("f.csv", "x,c\n1,7\n2,7\n3,7\n6,7\n");
    workspace.run("run d.toml").says(&["`c` is not described: it is constant"]);
    let rows = workspace.rows("results/d/cells.csv");
    for (statistic, expected) in [("median", 2.5), ("kurtosis", 2.0), ("acf1", 1.0 / 7.0)] {
        let ours = number(&rows, &format!("method=x statistic={statistic}"), "value");
        assert!((ours - expected).abs() < 1e-14, "{statistic}");
    }
}

#[test]
#[ignore = "needs the publishers' files in RUNNER_TEST_DATA"]
fn corrected_har_forecasts_of_the_sp500_equal_numpys() {
    let data = std::env::var_os("RUNNER_TEST_DATA").unwrap();
    let reference = read_rows(&in_repository("crates/runner/tests/fixtures/corrected-har.csv"));
    let har = "method=[{name='raw_har',model={kind='har'},steps='iterated',weights={kind='window',length=500}}]";
    let cells = "--set sweep.units=['printed'] --set sweep.adjusted=[true] --set sweep.set=['har']";
    for horizon in ["1", "5"] {
        let workspace = Workspace::new();
        let settings =
            format!("{cells} --set {har} --set forecast.horizon={horizon} --set figure=[]");
        let mut command =
            workspace.command(&format!("run monschang-wilfling-2022-sets {settings}"));
        let output = Output::of(command.arg("--data").arg(&data));
        assert_eq!(output.status, Some(0), "{}", output.stderr);
        let rows = workspace.rows("results/monschang-wilfling-2022-sets/cells.csv");
        for expected in reference.iter().filter(|row| row["h"] == horizon) {
            let place =
                format!("method=har T={} statistic={}", expected["T"], expected["statistic"]);
            let gap = number(&rows, &place, "value") - expected["value"].parse::<f64>().unwrap();
            assert!(gap.abs() < 1e-8, "h={horizon} {place}: {gap}");
        }
    }
}
