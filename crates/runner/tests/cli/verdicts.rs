//! The rule that gives each printed value and claim its verdict.

use crate::workspace::{Row, SMALL, Workspace, number};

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

const PUBLISHED: &str =
    "[published]\nsource = 'a paper'\nfile = 'printed.csv'\nreplications = 700\n";

/// A file that prints our own ratios of the cells that `keep` picks, moved by so many standard errors.
fn print_ours(here: &Workspace, keep: &str, errors: f64) {
    let rows = here.rows("results/small/cells.csv");
    let wanted = |row: &&Row| {
        let mut pairs = keep.split(' ').filter_map(|pair| pair.split_once('='));
        row["statistic"] == "loss_ratio"
            && row["method"] != "ols"
            && pairs.all(|(key, value)| row[key] == value)
    };
    let line = |row: &Row| {
        let [value, error] = ["value", "mcse"].map(|key| row[key].parse::<f64>().unwrap());
        let printed = value + errors * error;
        format!("{},{},{},loss_ratio,{printed:.5}\n", row["T"], row["h"], row["method"])
    };
    let lines: String = rows.iter().filter(wanted).map(line).collect();
    here.write("printed.csv", format!("T,h,method,statistic,value\n{lines}"));
}

#[test]
fn a_printed_value_counts_once_under_its_convention() {
    let here = Workspace::new();
    let design =
        SMALL.replace("h = [1, 3]", "h = [1, 6]\nahead = [false, true]").replace("700", "8000");
    let design = design.replace("benchmark =", "look_ahead = '$ahead'\nbenchmark =");
    here.write("small.toml", &design).run("run small.toml");
    print_ours(&here, "ahead=true", 0.0);
    let verified = |more: &str| {
        let known = "[[published.block]]\nwhere = { h = 6, ahead = false }\nknown = 'why'";
        let standard =
            format!("{PUBLISHED}convention = 'inferred'\n{more}\n{known}").replace("700", "8000");
        here.write("small.toml", format!("{design}{standard}")).run("report");
        let all: serde_json::Value =
            serde_json::from_str(&here.run("verify --json").stdout).unwrap();
        (all["counts"]["number"].clone(), all["value_counts"].clone())
    };
    // At h = 1 the two timings are one, and at h = 6 the printed values are those that look ahead.
    let (numbers, comparisons) = verified("");
    let count = |counts: &serde_json::Value, key: &str| counts[key].as_u64().unwrap();
    let (by, ahead_only) = (&numbers["reproduced_by_convention"], count(&comparisons, "differs"));
    assert!((1..=4).contains(&ahead_only));
    assert_eq!(count(&comparisons, "reproduced"), 12 - ahead_only);
    assert_eq!([count(&numbers, "reproduced"), count(&numbers, "differs")], [8, 0]);
    assert_eq!([count(by, "inferred"), count(by, "look-ahead")], [8 - ahead_only, ahead_only]);
    let index = here.read("results/index.html");
    assert!(index.contains(&format!("{ahead_only} reproduced with look-ahead")));
    let (numbers, _) = verified("where = { ahead = false }");
    assert_eq!(count(&numbers, "differs"), ahead_only);
}

#[test]
fn our_own_claims_and_second_readings_are_counted_apart() {
    let (here, ..) = measured();
    let claim = |keys: &str| {
        let values = "values.a = { method = 'roll', statistic = 'loss_ratio' }\nquantity = 'a'";
        format!("[[claim]]\ntext = 'so'\n{values}\n{keys}\n")
    };
    let claims = [
        "above = 0\nown = true",
        "below = 0\nstatement = 'one'\nconvention = 'as written'\nknown = 'why'",
        "above = 0",
        "above = 0\nstatement = 'one'\nconvention = 'inferred'",
    ];
    judge(&here, &claims.map(claim).concat());
    here.run("verify").says(&[
        "2 claims: 1 reproduced under no stated convention, 1 reproduced under inferred conventions.",
        "1 claim of our own: 1 reproduced.",
    ]);
}

#[test]
fn a_noisy_fault_cannot_widen_its_own_band() {
    let here = Workspace::small();
    here.run("run small.toml --set method.roll.weights.length=2");
    let ours = number(
        &here.rows("results/small/cells.csv"),
        "T=40 h=1 method=roll statistic=loss_ratio",
        "value",
    );
    assert!(ours > 10.0);
    here.write("printed.csv", "T,h,method,statistic,value\n40,1,roll,loss_ratio,0.815\n");
    let claim = "[[claim]]\ntext = 'so'\nwhere = { T = 40, h = 1, statistic = 'loss_ratio' }\n\
                 values.a.method = 'roll'\nquantity = 'a'\nequals = 0.815";
    let (found, _) = judge(&here, &format!("{PUBLISHED}{claim}"));
    assert_eq!(
        [&found["values"][0]["verdict"], &found["claims"][0]["verdict"]],
        ["inconclusive"; 2]
    );
}

#[test]
fn values_that_all_lie_to_one_side_are_called_shifted() {
    let here = Workspace::small();
    here.run("run small.toml");
    // The gap's standard error is √2 times ours, and eight values allow a z of 3.2.
    for (z, shifted) in [(1.5, false), (2.6, true)] {
        print_ours(&here, "", -z * 2_f64.sqrt());
        let (found, status) = judge(&here, PUBLISHED);
        let block = &found["blocks"][0];
        assert_eq!((status, block["shifted"].as_bool()), (Some(0), Some(shifted)));
        assert!(
            ["mean_z", "rms_z"].iter().all(|key| (block[key].as_f64().unwrap() - z).abs() < 0.01)
        );
        assert_eq!(here.run("verify").stdout.contains("lie above the printed ones"), shifted);
    }
}
