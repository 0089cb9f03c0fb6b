//! Bai, Peng, Shi & Yao's simulation tables.

use crate::workspace::{Workspace, in_repository, number, read_rows};

/// `check` ties the stored results to the code, and this ties them to another implementation, so the
/// list of known differences cannot hide a bug.
#[test]
fn the_stored_tables_agree_with_numpy_under_both_timings() {
    let table = |name| read_rows(&in_repository(&format!("results/bai-2025-{name}/cells.csv")));
    let ours = [table("table2"), table("tableS2")].concat();
    let theirs = read_rows(&in_repository("crates/runner/tests/fixtures/tvp-var-numpy.csv"));
    assert_eq!(theirs.len(), 504);
    let gaps = theirs.iter().map(|row| {
        let place = ["dgp", "T", "h", "look_ahead", "method"]
            .map(|key| format!("{key}={}", row[key]))
            .join(" ");
        let own = |column| number(&ours, &format!("{place} statistic=loss_ratio"), column);
        let [value, error] = ["value", "mcse"].map(|column| row[column].parse::<f64>().unwrap());
        let gap = (own("value") - value) / own("mcse").hypot(error);
        // Two-sided Bonferroni at 1% over the 504.
        assert!(gap.abs() < 4.27, "{place}: {gap}");
        gap * gap
    });
    assert!((gaps.sum::<f64>() / 504.0).sqrt() < 1.5);
}

#[test]
fn every_value_at_one_step_is_reproduced() {
    for name in ["table2", "tableS2"] {
        let rows = read_rows(&in_repository(&format!("results/bai-2025-{name}/verdicts.csv")));
        assert_eq!(
            rows.iter().filter(|row| row["h"] == "1" && row["verdict"] == "reproduced").count(),
            84
        );
        assert_eq!(rows.iter().filter(|row| row["h"] == "5").count(), 2 * 84);
    }
}

#[test]
fn the_design_as_printed_does_not_verify() {
    let here = Workspace::new();
    let run = "run bai-2025-table2 --set sweep.T=[200] --set sweep.h=[1] --set sweep.dgp=[\"V1\"] --set figure=[]";
    here.run(&format!("{run} --out inferred"));
    here.run("verify inferred").says(&["4 reproduced"]);
    here.run(&format!("{run} --out printed --set dgp.burn_in=0"));
    here.exits(1, "verify printed")
        .says(&["DIFFERS: dgp=V1,T=200,h=1", "4 differences not listed"]);
}
