//! Claims on a series whose values are known: the squares 1, 4, ..., 100 of ten days.

use crate::workspace::{Output, Workspace};

const HEAD: &str = "name = 'squares'\nstudy = 'describe'\nfigure = []\nsweep.k = [1, 2, 3]\n\
                    data = { files = ['d.csv'], series = { y = 'k * square' } }\ndescribe.paths = true\n";

fn with_claim(keys: &str) -> Workspace {
    let days: String = (1..=10).map(|day| format!("2020-03-{day:02},{}\n", day * day)).collect();
    let here = Workspace::new();
    here.write("d.csv", format!("date,square\n{days}"));
    here.write("e.toml", format!("{HEAD}[[claim]]\ntext = 'so'\n{keys}"));
    here
}

/// The claim's verdict and evidence, and the status of `verify`.
fn verified(here: &Workspace) -> (String, i32) {
    let output = Output::of(&mut here.command("verify --json"));
    let all: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    let [verdict, evidence] =
        ["verdict", "evidence"].map(|key| all["results"][0]["claims"][0][key].as_str().unwrap());
    (format!("{verdict}: {evidence}"), output.status.unwrap())
}

#[track_caller]
fn assert_verdict(keys: &str, start: &str, status: i32) {
    let here = with_claim(keys);
    here.run("run e.toml");
    let found = verified(&here);
    assert!(found.0.starts_with(start) && found.1 == status, "{found:?}");
}

const ON_THE_PATH: &str =
    "where = { statistic = 'path', k = 1, at = { to = 2020-03-04 } }\nquantity = 'x'\n";

#[test]
fn a_range_holds_its_ends_and_a_variables_own_stands_above_the_claims() {
    for (variable, value) in [
        ("take = 'mean'", "7.5"),
        ("take = 'mean', at = { from = '2020-03-09' }", "90.5"),
        ("take = 'min', k = { from = 'sqrt(2)', to = 3 }", "2"),
        ("take = 'max', k = { from = 2 }", "48"),
    ] {
        let keys = format!("{ON_THE_PATH}values.x = {{ {variable} }}\nequals = {value}");
        assert_verdict(&keys, &format!("reproduced: we get {value}"), 0);
    }
    let place = "values.x = { take = 'argmax' }\nequals = '2020 + 63 / 366'\nwithin = 1e-4";
    assert_verdict(&format!("{ON_THE_PATH}{place}"), "reproduced", 0);
    let beyond = "values.x = { at = { from = 2021 } }\nabove = 0";
    assert_verdict(&format!("{ON_THE_PATH}{beyond}"), "inconclusive", 0);
}

#[test]
fn the_bounds_of_autocorrelations_are_those_of_independent_values() {
    let keys = "each = ['k']\nvalues = { high.statistic = 'acf_upper', low.statistic = 'acf_lower' }\n\
                quantity = 'high - low'\nequals = '2 * 1.959964 / sqrt(10)'\nwithin = 1e-6";
    assert_verdict(keys, "reproduced", 0);
}

#[test]
fn a_count_must_be_met_exactly() {
    let keys = "each = ['k']\nvalues.x = { statistic = 'maximum' }\nquantity = 'x'\nabove = 150\n";
    let evidence = "it holds in 2 of 3 cases and fails in 1; it holds at k=2; k=3";
    for (count, verdict, status) in [(1, "differs", 1), (2, "reproduced", 0), (3, "differs", 1)] {
        assert_verdict(
            &format!("{keys}count = {count}"),
            &format!("{verdict}: {evidence}"),
            status,
        );
    }
}

#[test]
fn a_case_with_no_value_does_not_support_a_count() {
    let keys =
        "values.x = { statistic = 'maximum', k = 1 }\nquantity = 'sqrt(-x)'\nabove = 0\ncount = 0";
    assert_verdict(keys, "inconclusive", 0);
}

#[test]
fn a_faulty_claim_on_curves_fails_without_them_too() {
    let here = with_claim(&format!("{ON_THE_PATH}values.x = {{}}\nabove = 0\nknown = 'no excuse'"));
    here.run("run e.toml");
    std::fs::remove_file(here.path("results/squares/curves.csv")).unwrap();
    let (found, status) = verified(&here);
    assert!(found.contains("matches 4 results") && status == 1, "{found}");
}

#[test]
fn what_cannot_be_tested_says_why() {
    assert_verdict("not_comparable = 'No such data.'", "not comparable: No such data", 0);
}

#[test]
fn a_verdict_outlives_its_curves_until_the_claim_changes() {
    let here = with_claim(&format!("{ON_THE_PATH}values.x = {{ take = 'max' }}\nbelow = 10"));
    here.run("run e.toml");
    assert_eq!(verified(&here), ("differs: we get 16".into(), 1));
    std::fs::remove_file(here.path("results/squares/curves.csv")).unwrap();
    here.run("report");
    assert_eq!(verified(&here), ("differs: as recorded from curves.csv, we get 16".into(), 1));
    let manifest = "results/squares/manifest.json";
    here.write(manifest, here.read(manifest).replace("\"below\": 10", "\"below\": 10.0"));
    assert!(verified(&here).0.starts_with("differs"));
    here.write(manifest, here.read(manifest).replace("\"below\": 10", "\"below\": 20"));
    assert!(verified(&here).0.starts_with("inconclusive"));
}

#[test]
fn faulty_ranges_and_counts_are_refused_at_their_line() {
    let sound = "values.x = {}\nquantity = 'x'\nabove = 0";
    for (keys, words) in [
        ("where.at = {}", "needs `from`, `to` or both"),
        ("where.at = { from = 2, to = 1 }", "is empty"),
        ("where.at = { form = 2 }", "did you mean `from`"),
        ("where.at = { from = '2020-03' }", "a whole date"),
        ("where.at = { from = '2020/03/04' }", "a whole date"),
        ("where.method = { from = 1 }", "only numbers have a range"),
        ("count = 1.5", "a whole number"),
        ("count = 1\nshare = 0.5", "either `share` or `count`"),
        ("not_comparable = 'why'", "no other key"),
    ] {
        with_claim(&format!("{keys}\n{sound}")).refuses("run e.toml", &["line 9", words]);
    }
}

#[test]
fn tables_and_cases_take_ranges_too() {
    let here = with_claim("not_comparable = ''");
    let more = "[[case]]\nwhen.k = { from = 3 }\nskip = true\n\
                [[table]]\nwhere = { statistic = 'path', at = { from = 2020-03-10 } }\ndigits = 0";
    here.write("e.toml", format!("{HEAD}{more}")).run("run e.toml");
    let table = here.read("results/squares/table.md");
    let shown = ["81", "100", "200", "300"].map(|value| table.contains(&format!(" {value} |")));
    for levels in ["[true,false]", "['a','b']"] {
        here.refuses(&format!("run e.toml --set sweep.k={levels}"), &["when.k", "only numbers"]);
    }
    assert_eq!(shown, [false, true, true, false], "{table}");
}
