//! Known differences and their records, and what `verify --strict` objects to.

use crate::workspace::{SMALL, Workspace};

const PUBLISHED: &str = "[published]\nsource = 'a paper'\nfile = 'printed.csv'\n";
const KNOWN: &str = "[[published.block]]\nwhere = { h = 1 }\nknown = 'We get about 1.'\n";
const CLAIM: &str = "[[claim]]\ntext = 'so'\nwhere = { h = 1, statistic = 'loss_ratio' }\neach = ['T']\n\
                     values.a.method = 'roll'\nquantity = 'a'\nbelow = 0.5\nknown = 'It is about 1.'\n";

/// A run of an experiment whose printed values are far from ours.
fn differing(standard: &str) -> Workspace {
    let here = Workspace::new();
    here.write("printed.csv", "T,h,method,statistic,value\n40,1,roll,loss_ratio,0.300\n");
    here.write("small.toml", format!("{SMALL}{standard}")).run("run small.toml");
    here
}

#[test]
fn a_known_difference_is_held_to_its_record() {
    for standard in [&format!("{PUBLISHED}{KNOWN}"), CLAIM] {
        let here = differing(standard);
        here.run("verify").says(&["for 1 no value is recorded"]);
        here.exits(1, "verify --strict").says(&["1 known difference with no record"]);
        here.run("record results/small").says(&["known/small.csv"]);
        here.run("verify --strict").says(&["and as recorded", "about 1"]);
        here.run("check --strict");
        assert_eq!(here.read("small.toml"), format!("{SMALL}{standard}"));
        for (index, flags) in ["--seed 4", "--reps 200", "--reps 5000 --seed 5"].iter().enumerate()
        {
            here.run(&format!("run small.toml --out o{index} {flags}"));
            here.run(&format!("verify --strict o{index}"));
        }
        for length in [2, 4] {
            here.run(&format!(
                "run small.toml --out w{length} --set method.roll.weights.length={length}"
            ));
            let output = here.exits(1, &format!("verify w{length}"));
            assert!(!output.says(&["MOVED", "no longer as recorded"]).stdout.contains("about 1"));
        }
        here.run("record w4/small").says(&["had moved"]);
        here.run("verify --strict w4");
    }
}

#[test]
fn a_record_on_curves_is_held_without_them_and_allows_only_rounding() {
    let here = Workspace::new();
    let data = |last: &str| {
        format!("date,x\n2020-03-01,1\n2020-03-02,2\n2020-03-03,4\n2020-03-04,{last}\n")
    };
    here.write("d.csv", data("9")).write(
        "e.toml",
        "name = 'e'\nstudy = 'describe'\nfigure = []\ndata = { files = ['d.csv'], series.y = 'x' }\n\
         describe.paths = true\n[[claim]]\ntext = 'so'\nvalues.x = { statistic = 'path', take = 'max' }\n\
         quantity = 'x'\nbelow = 5\nknown = 'It is 9.'",
    );
    here.run("run e.toml");
    here.run("record results/e");
    for (last, status) in [("9.0000001", 0), ("9.01", 1)] {
        here.write("d.csv", data(last)).run("run e.toml --force");
        std::fs::remove_file(here.path("results/e/curves.csv")).unwrap();
        here.exits(status, "verify --strict");
    }
}

#[test]
fn recording_loses_nothing_and_refuses_what_it_cannot_vouch_for() {
    let here = differing(&format!("{PUBLISHED}{KNOWN}"));
    here.run("run small.toml --out part --shard 0/2");
    here.refuses("record part/small", &["partial"]);
    here.refuses("record results/small --from bai-2025-kernels", &["--from"]);
    std::fs::create_dir(here.path("known")).unwrap();
    here.write("known/small.csv", "mine\n1\n");
    here.refuses("record results/small", &["known/small.csv"]);
    assert_eq!(here.read("known/small.csv"), "mine\n1\n");
}

#[test]
fn a_method_that_always_fails_is_said_to_and_fails_strictly() {
    let here = Workspace::new();
    let method =
        "[[method]]\nname = 'bad'\nmodel = { kind = 'formula', forecast = 'ln(-1 - y^2)' }\n";
    here.write("printed.csv", "T,h,method,statistic,value\n40,1,bad,loss_ratio,1.000\n");
    here.write("small.toml", format!("{SMALL}{method}{PUBLISHED}")).run("run small.toml --reps 9");
    here.exits(1, "verify --strict").says(&["every replication failed"]);
}

#[test]
fn what_is_not_compared_is_said_first_and_fails_only_strictly() {
    let here = Workspace::new();
    let rows = "T,h,method,statistic,value\n40,1,ols,loss_ratio,1.000\n60,1,ols,loss_ratio,1.000\n";
    let claim = "[[claim]]\ntext = 'so'\nwhere = { T = [40, 60], h = 1, statistic = 'loss_ratio' }\n\
                 each = ['T']\nvalues.a.method = 'ols'\nquantity = 'a'\nabove = 0\n";
    let other_data = format!("{PUBLISHED}not_comparable = 'other data'");
    let cases = [
        (PUBLISHED, rows, "", "Compared with a paper.", 0),
        (&other_data, rows, "", "Compared with a paper.", 0),
        (claim, rows, "", "1 claim: 1 reproduced.", 0),
        (PUBLISHED, &rows.replace("ols", "renamed"), "", "NOTHING is compared", 1),
        (PUBLISHED, "T,h,method,statistic,value\n", "", "NOTHING is compared", 1),
        (PUBLISHED, rows, "--set sweep.T=[40]", "Only PART of a paper", 1),
        (PUBLISHED, rows, "--shard 0/2", "The result is PARTIAL", 1),
        (PUBLISHED, rows, "--reps 1", "Compared with a paper.", 1),
        (claim, rows, "--set sweep.T=[40]", "1 claim: 1 inconclusive.", 1),
        ("", rows, "", "nothing published", 1),
    ];
    for (index, (standard, printed, flags, first, strict)) in cases.into_iter().enumerate() {
        here.write("printed.csv", printed).write("small.toml", format!("{SMALL}{standard}"));
        here.run(&format!("run small.toml --out o{index} {flags}"));
        let output = here.run(&format!("verify o{index}")).stdout;
        assert!(output.lines().next().unwrap().contains(first), "{output}");
        here.exits(strict, &format!("verify --strict o{index}"));
    }
    here.write("o0/small/cells.csv", here.cells("o0") + "40,9,ols,loss_ratio,1,0,700,0\n");
    here.exits(1, "verify --strict o0").says(&["BEWARE: cells.csv has changed"]);
    std::fs::remove_file(here.path("o1/small/details.csv")).unwrap();
    here.exits(1, "verify --strict o1").says(&["details.csv is missing"]);
}
