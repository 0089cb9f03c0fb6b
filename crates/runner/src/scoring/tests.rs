use super::findings::Quantity;
use super::*;
use crate::document::document;
use crate::error::Result;
use harness::{Estimate, Results, StreamKey};
use rand::RngExt;

/// Absolute loss against outcomes of zero, under which the methods a, b, ... forecast their losses.
fn read(settings: &str, methods: usize, horizon: usize) -> Result<Scoring> {
    let methods = &["a", "b", "c", "d"][..methods];
    let text = format!(
        "[tests]\n{settings}\n[compare]\nactual = 'y'\nmethods = {methods:?}\nbenchmark = 'a'\n\
         horizon = {horizon}\nloss = 'absolute'"
    );
    Scoring::of_columns(&document(&text, "test")?)
}

fn squares(seed: u64, scale: f64) -> Vec<f64> {
    let stream = StreamKey::new(seed, "losses", 0).stream(0);
    let errors = stream.sample_iter::<f64, _>(rand_distr::StandardNormal);
    errors.take(200).map(|error| scale * error * error).collect()
}

/// Compares the methods a, b, ... with a, given a state.
fn compare(settings: &str, losses: &[Vec<f64>], horizon: usize) -> Results {
    let count = losses[0].len();
    let scoring = read(settings, losses.len(), horizon).unwrap();
    let forecasts = losses.iter().map(|own| vec![own.clone()]).collect();
    let record = Record { outcomes: vec![vec![0.0; count]], forecasts, ..Record::default() };
    let scored = scoring.score(record, &Vec::from_iter(0..count));
    let (at, state) = (Vec::from_iter((1..=count).map(|row| row as f64)), squares(99, 1.0));
    let circumstances =
        Circumstances { at: &at, state: Some(&state[..count]), seed: 1, replication: 0 };
    let summary = scoring.summarize(&scored, circumstances);
    let mut results = Results::new(Vec::new());
    summary.rows.into_iter().for_each(|row| results.push([].into(), row));
    (results.notes, results.warnings) = (summary.notes, summary.warnings);
    results
}

fn find(results: &Results, method: &str, statistic: &str) -> Option<Estimate> {
    let mut records =
        results.records().filter(|own| own.method == method && own.statistic == statistic);
    records.by_ref().last().map(|record| record.estimate)
}

fn value(results: &Results, method: &str, statistic: &str) -> f64 {
    find(results, method, statistic).unwrap_or_else(|| panic!("no {method} {statistic}")).value
}

#[test]
fn every_test_finds_the_better_method_on_the_right_side() {
    let names = usual_tests(true);
    let settings = format!("run = {names:?}\nstate = 's'\ndraws = 500\npoints = 20");
    let results = compare(&settings, &[squares(1, 1.0), squares(2, 0.2), squares(3, 4.0)], 1);
    assert_eq!(results.warnings, [""; 0]);
    let of = |method, statistic| value(&results, method, statistic);
    for statistic in ["dm", "dm_plain", "dm_fixed_b", "dm_fixed_m", "gw", "intercept_t"] {
        assert!(of("b", statistic) < -2.0 && of("c", statistic) > 2.0, "{statistic}");
    }
    for (small, large) in [("dm_less_p", "dm_greater_p"), ("cspa_p", "cspa_reverse_p")] {
        assert!(of("b", small) < 0.01 && of("b", large) > 0.3 && of("c", large) < 0.01);
    }
    for statistic in ["cpa_share_better", "share_below_one", "share_significant"] {
        assert!(of("b", statistic) > 90.0 && of("c", statistic) < 10.0, "{statistic}");
    }
    assert_eq!(["a", "b", "c"].map(|method| of(method, "in_mcs")), [0.0, 1.0, 0.0]);
    assert!(of("a", "cspa_joint_p") < 0.01 && find(&results, "a", "dm").is_none());
    let gain = of("b", "mean_loss") - of("a", "mean_loss");
    assert!((of("b", "cumulative_difference") - 200.0 * gain).abs() < 1e-10);
    assert_eq!(results.curves.iter().filter(|point| point.statistic == "rolling_p").count(), 40);
}

#[test]
fn a_failure_leaves_both_sides_of_its_own_comparison_alone() {
    let mut losses = [squares(1, 1.0), squares(2, 1.0), squares(3, 1.0)];
    let whole = compare("", &losses, 2);
    let shorter = compare("", &losses.clone().map(|own| own[1..].to_vec()), 2);
    losses[1][0] = f64::NAN;
    let failing = compare("", &losses, 2);
    for statistic in ["mean_loss", "loss_ratio", "dm", "dm_p"] {
        let own = find(&failing, "b", statistic).unwrap();
        assert_eq!((own.value, own.reps, own.failed), (value(&shorter, "b", statistic), 199, 1));
        assert_eq!(find(&failing, "c", statistic), find(&whole, "c", statistic));
    }
}

#[test]
fn a_method_can_have_its_own_benchmark() {
    let losses = [1, 2, 3, 4].map(|seed| squares(seed, 1.0));
    let (results, pair) =
        (compare("against = { d = 'c' }", &losses, 1), compare("", &losses[2..], 1));
    assert_eq!(find(&results, "d", "dm"), find(&pair, "b", "dm"));
    assert_eq!((value(&results, "c", "loss_ratio"), find(&results, "c", "dm")), (1.0, None));
}

#[test]
fn ties_short_samples_and_negative_variances_are_explained() {
    let twins = compare("run = 'mcs'\ndraws = 99", &[squares(1, 1.0), squares(1, 1.0)], 1);
    assert_eq!([value(&twins, "a", "mcs_p"), value(&twins, "b", "mcs_p")], [1.0, 1.0]);
    assert!(twins.warnings[1].contains("`a` and `b` have the same losses and tie"));

    let one_row = compare("run = 'mcs'", &[vec![1.0], vec![2.0]], 1);
    assert_eq!(
        one_row.warnings[0],
        "`mcs` was not run: it needs at least 2 forecasts of each method and has 1"
    );

    let alternating = compare("", &[vec![2.0; 20], [5.0, 1.0].repeat(10)], 2);
    assert!(
        alternating.notes[0].contains("Bartlett weights") && value(&alternating, "b", "dm") > 0.0
    );
}

#[test]
fn rounding_is_not_tested_though_it_is_much_of_a_small_loss() {
    let own = squares(1, 1.0);
    let rounded =
        Vec::from_iter(own.iter().map(|loss| (loss.sqrt() + 1e-13) * (loss.sqrt() + 1e-13)));
    let results = compare("run = 'mcs'\ndraws = 99", &[own, rounded], 1);
    assert!(find(&results, "b", "dm").is_none() && value(&results, "b", "mcs_p") == 1.0);
    assert!(results.warnings[0].contains("`b` has the losses of `a`"));
}

#[test]
fn bad_settings_are_refused_with_their_place() {
    let cases = [
        ("run = ['mcss']", "did you mean `mcs`?"),
        ("run = ['cspa']", "line 2, tests.run: `cspa` needs a series to condition on; set `state`"),
        ("against = { b = 'e' }", "there is no method `e`"),
        ("level = 0.95", "up to 0.5"),
        ("lag = 3", "did you mean `lags`?"),
    ];
    for (text, expected) in cases {
        let message = read(text, 4, 1).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_key_that_no_test_reads_is_warned_of() {
    let warnings = |settings| read(settings, 2, 1).unwrap().tests.warnings;
    assert!(warnings("lags = 3")[0].starts_with("`tests.lags` has no effect"));
    assert_eq!(warnings("lags = 3\nrun = 'gw'"), [""; 0]);
}

#[test]
fn every_test_gives_what_it_declares_and_the_tables_show_its_p_values() {
    let settings = format!("run = {:?}\nstate = 's'\ndraws = 9", accuracy::names(|_, _| true));
    let scoring = read(&settings, 3, 1).unwrap();
    let forecasts = [1, 2, 3].map(|seed| vec![squares(seed, 1.0)]).into();
    let record = Record { outcomes: vec![squares(4, 1.0)], forecasts, ..Record::default() };
    let (scored, at) = (scoring.score(record, &Vec::from_iter(0..200)), squares(5, 1.0));
    let found = scoring.test(&scored, Circumstances { at: &at, ..Circumstances::default() });
    assert!(found.iter().all(|own| own.findings.values.len() == own.test.gives.len()));
    for (test, _) in accuracy::ALL {
        assert!(found.iter().any(|own| own.test == test), "{}", test.name);
        let declared = |key: &&str| settings::KEYS.iter().any(|own| own.name == *key);
        assert!(test.reads.iter().all(|key| declared(key) || *key == "state"));
        for quantity in test.gives {
            let Quantity::PValue(stem) = quantity else { continue };
            assert!(include_str!("presentation.toml").contains(&format!("\"{stem}_p\"")), "{stem}");
            let rates = include_str!("../studies/simulation/presentation.toml");
            assert!(rates.contains(&format!("\"{stem}_reject\"")), "{stem}");
        }
    }
}
