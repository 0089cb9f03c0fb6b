//! Bai, Peng, Shi & Yao's simulation tables.

use crate::workspace::{Row, Workspace, in_repository, number, read_rows};

fn stored(name: &str, file: &str) -> Vec<Row> {
    read_rows(&in_repository(&format!("results/bai-2025-{name}/{file}.csv")))
}

/// `check` ties the stored results to the code, and this ties them to another implementation.
#[test]
fn the_stored_tables_agree_with_numpy_under_every_timing() {
    let tables = [stored("table2", "cells"), stored("tableS2", "cells")].concat();
    let beside = stored("stale-row", "cells");
    let theirs = read_rows(&in_repository("crates/runner/tests/fixtures/tvp-var-numpy.csv"));
    assert_eq!(theirs.len(), 672);
    let gaps = theirs.iter().map(|row| {
        let (ours, timing) = match row["timing"].as_str() {
            "latest" => (&beside, "latest=true".to_owned()),
            timing => (&tables, format!("h={} look_ahead={}", row["h"], timing == "look-ahead")),
        };
        let place = ["dgp", "T", "method"].map(|key| format!("{key}={}", row[key])).join(" ");
        let own = |column| number(ours, &format!("{place} {timing} statistic=loss_ratio"), column);
        let [value, error] = ["value", "mcse"].map(|column| row[column].parse::<f64>().unwrap());
        let gap = (own("value") - value) / own("mcse").hypot(error);
        // Two-sided Bonferroni at 1% over the 672.
        assert!(gap.abs() < 4.33, "{place} {timing}: {gap}");
        gap * gap
    });
    assert!((gaps.sum::<f64>() / 672.0).sqrt() < 1.5);
}

#[test]
fn every_printed_value_is_reproduced_without_look_ahead() {
    for name in ["table2", "tableS2"] {
        let rows = stored(name, "verdicts");
        let values: Vec<_> = rows.iter().filter(|row| row["statistic"] == "loss_ratio").collect();
        assert_eq!(values.len(), 168);
        for row in values {
            assert_eq!([&row["look_ahead"], &row["verdict"]], ["false", "reproduced"], "{row:?}");
        }
    }
}

#[test]
fn the_stale_side_of_the_comparison_is_the_printed_tables() {
    let tables = [stored("table2", "cells"), stored("tableS2", "cells")].concat();
    let beside = stored("stale-row", "cells");
    let stale = |row: &&Row| row["latest"] == "false" && row["statistic"] == "mean_loss";
    assert_eq!(beside.iter().filter(stale).count(), 210);
    for row in beside.iter().filter(stale) {
        let place = ["dgp", "T", "method"].map(|key| format!("{key}={}", row[key])).join(" ");
        let place = format!("{place} h=5 look_ahead=false statistic=mean_loss");
        assert_eq!(number(&tables, &place, "value"), row["value"].parse::<f64>().unwrap());
    }
}

const ONE_CELL: &str = "--set sweep.T=[200] --set sweep.look_ahead=[false] --set figure=[] \
                        --set claim=[] --set sweep.dgp=[\"V1\"]";

#[test]
fn neither_the_design_as_printed_nor_the_latest_row_verifies() {
    let here = Workspace::new();
    let run = format!("run bai-2025-table2 {ONE_CELL}");
    here.run(&format!("{run} --out inferred"));
    here.run("verify inferred");
    here.run(&format!("{run} --out printed --set dgp.burn_in=0"));
    here.exits(1, "verify printed").says(&["DIFFERS: dgp=V1,T=200,h=1"]);
    here.run(&format!("{run} --out latest --set forecast.stale=0"));
    here.exits(1, "verify latest").says(&["DIFFERS: dgp=V1,T=200,h=5", "4 differences not listed"]);
}

#[test]
fn a_gap_that_may_be_the_papers_sampling_noise_is_no_difference_under_exact_evaluation() {
    let here = Workspace::new();
    let column = "--set sweep.T=[400] --set sweep.h=[1] --set sweep.look_ahead=[false]";
    here.run(&format!(
        "run bai-2025-table2 {column} --set forecast.evaluation=exact --set figure=[] --set claim=[]"
    ));
    here.run("verify").says(&["exact evaluation does not show"]);
}

#[test]
fn without_span_and_stale_the_values_are_those_of_files_that_never_had_them() {
    let here = Workspace::new();
    let text = here.run("show bai-2025-table2").stdout;
    let text = text.split("[published]").next().unwrap();
    let kept = text.lines().filter(|line| !line.starts_with("span") && !line.starts_with("stale"));
    here.write("own.toml", kept.collect::<Vec<_>>().join("\n"));
    here.run(&format!("run own.toml {ONE_CELL}"));
    let cells = here.rows("results/bai-2025-table2/cells.csv");
    // From the program before it had either key.
    for (h, before) in [(1, 0.926_720_936_443_372_8), (5, 0.901_942_824_991_485)] {
        let ratio = number(&cells, &format!("h={h} method=opt_g statistic=loss_ratio"), "value");
        assert!((ratio - before).abs() < 1e-9, "{ratio}");
    }
    let refused = format!("run own.toml {ONE_CELL} --out none --set dgp.span=size-200");
    here.refuses(&refused, &["span", "at least one period"]);
}
