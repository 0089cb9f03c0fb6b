//! Rules that choose again, against a fresh search at each origin where they do.

use super::*;
use estimators::Rule;

#[test]
fn a_retuned_rule_chooses_as_a_fresh_search_would_however_the_sample_moves() {
    let shape = in_time(Kernel::Triangular);
    let on_last = Rule::ValidationOnLast { last: 8, stride: 2, non_local: true };
    let by_share = Rule::Validation { share: 0.1, stride: 1, non_local: false };
    for (rule, every) in [(on_last, 1), (by_share, 3), (Rule::LeaveOneOut, 4)] {
        let mut once = searched(har(LEVEL, 2, Loss::Squared), shape, &[], rule);
        once.weights[0].bandwidth =
            Bandwidth::Refined { coarse: vec![20.0, 60.0, 100.0], step: 10.0 };
        let again = Method::new(with(once.clone(), |r| r.retune = Some(every))).unwrap();
        let once = Method::new(once).unwrap();
        let mut choices = Vec::new();
        for sample in ["expanding", "rolling", "revised"] {
            // Each vintage revises a row that the one before has validated on.
            let vintage = |origin: usize| {
                let mut columns = SERIES.clone();
                columns[LEVEL][origin - 4] += f64::from(sample == "revised");
                columns
            };
            let vintages: Vec<_> = (100..140).map(vintage).collect();
            let rows = if sample == "rolling" { 70 } else { usize::MAX };
            let known = |index: usize| Known::at(&vintages[index], 100 + index).newest(rows);
            let plan = again.plan(&known(0)).unwrap();
            let mut forecaster = plan.forecaster();
            for index in 0..40 {
                let fresh = once.plan(&known(index - index % every)).unwrap();
                let made = forecaster.forecast(&known(index)).unwrap();
                assert_eq!(
                    made,
                    fresh.forecaster().forecast(&known(index)).unwrap(),
                    "{sample} {index}"
                );
                choices.push(made.bandwidths[0]);
            }
        }
        assert!(choices.chunks(40).any(|run| run.iter().any(|&own| own != run[0])), "{rule:?}");
    }
}

#[test]
fn last_counts_the_newest_outcomes_that_are_known() {
    let (model, rule) = (
        har(LEVEL, 3, Loss::Absolute),
        Rule::ValidationOnLast { last: 30, stride: 1, non_local: false },
    );
    let method = Method::new(searched(model.clone(), Shape::Exponential, &[0.95], rule)).unwrap();
    let fixed = weighted(model, Shape::Exponential, 0.95);
    let error =
        |row: usize| SERIES[LEVEL][row] - forecast(&fixed, &Known::at(&SERIES, row - 3)).values[0];
    let mean = (171..=200).map(|row| error(row).abs()).sum::<f64>() / 30.0;
    assert_close(
        &[method.plan(&Known::at(&SERIES, 200)).unwrap().search()[0].mean_loss],
        &[mean],
        1e-12,
    );
}
