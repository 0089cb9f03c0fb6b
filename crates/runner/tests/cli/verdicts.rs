//! The rule that gives each printed value and claim its verdict.

use crate::workspace::{SMALL, Workspace, number};

/// Our ratio for one method and its standard error, in a folder that holds the run.
fn measured() -> (Workspace, f64, f64) {
    let here = Workspace::small();
    here.run("run small.toml --set sweep.T=[40] --set sweep.h=[1]");
    let rows = here.rows("results/small/cells.csv");
    let [value, error] =
        ["value", "mcse"].map(|column| number(&rows, "method=roll statistic=loss_ratio", column));
    (here, value, error)
}

/// The verdicts of `verify`, and its status, once the experiment ends with `standard`.
fn judge(here: &Workspace, standard: &str) -> (serde_json::Value, Option<i32>) {
    here.write("small.toml", format!("{SMALL}\n{standard}")).run("report");
    let output = crate::workspace::Output::of(&mut here.command("verify --json"));
    (
        serde_json::from_str::<serde_json::Value>(&output.stdout).unwrap()["results"][0].clone(),
        output.status,
    )
}

#[test]
fn a_value_is_reproduced_within_rounding_and_both_sides_noise() {
    let (here, value, error) = measured();
    // One printed value, so z is 2.5758; four times our count halves the paper's error.
    let band = 0.5e-6 + 2.5758 * error * 1.25_f64.sqrt();
    let (inside, outside) =
        (format!("{:.6}", value + band - 1e-5), format!("{:.6}", value + band + 1e-5));
    let known = "[[published.block]]\nwhere = { T = 40 }\nknown = \"why\"";
    let cases = [
        (&inside[..], 2799, "", "reproduced", 0),
        (&outside, 2799, "", "differs", 1),
        (&outside, 2799, known, "differs", 0),
        (&outside, 2799, &known.replace("40", "60"), "differs", 1),
        (&outside, 2799, "tolerance = 1\nground = \"none\"", "differs", 1),
        (&outside, 2799, "not_comparable = \"other data\"", "not comparable", 0),
        (&format!("{value:.3}"), 2801, "", "inconclusive", 0),
        (">0.5", 700, "", "reproduced", 0),
        ("<0.5", 700, "", "differs", 1),
    ];
    for (printed, count, more, verdict, status) in cases {
        here.write(
            "printed.csv",
            format!("T,method,statistic,value\n40.0,roll,loss_ratio,{printed}\n"),
        );
        let (found, exit) = judge(
            &here,
            &format!(
                "[published]\nsource = \"a paper\"\nfile = \"printed.csv\"\nreplications = {count}\n{more}"
            ),
        );
        assert_eq!(
            (found["values"][0]["verdict"].as_str(), exit),
            (Some(verdict), Some(status)),
            "{printed} {more}"
        );
    }
}

#[test]
fn a_claim_must_hold_beyond_noise_and_fail_beyond_noise() {
    let (here, value, error) = measured();
    let cases = [
        (format!("below = {}", value + 2.4 * error), "reproduced", 0),
        (format!("below = {}", value + 2.2 * error), "inconclusive", 0),
        (format!("above = {}", value + 2.2 * error), "inconclusive", 0),
        (format!("above = {}", value + 2.4 * error), "differs", 1),
        (format!("above = {}\nknown = \"why\"", value + 2.4 * error), "differs", 0),
        (format!("equals = {}\nwithin = 1", value + 1.0 + 2.5 * error), "reproduced", 0),
        (format!("equals = {}", value + 2.7 * error), "differs", 1),
        (format!("equals = {value}\nmcse_at_most = {}", error / 2.0), "inconclusive", 0),
        (format!("below = {value}\ncount = 0"), "inconclusive", 0),
        (format!("below = {value}\ncount = 1"), "inconclusive", 0),
        (format!("below = {value}\ncount = 2"), "differs", 1),
    ];
    for (bound, verdict, status) in cases {
        let values = "values = { a = { method = \"roll\" }, b = { method = \"ols\" } }\nquantity = \"a / b\"";
        let (found, exit) = judge(
            &here,
            &format!(
                "[[claim]]\ntext = \"so\"\nwhere = {{ statistic = \"loss_ratio\" }}\n{values}\n{bound}"
            ),
        );
        assert_eq!(
            (found["claims"][0]["verdict"].as_str(), exit),
            (Some(verdict), Some(status)),
            "{bound}"
        );
    }
}
