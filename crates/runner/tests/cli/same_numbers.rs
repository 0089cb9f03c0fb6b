//! An experiment and a seed give the same bytes, and standard errors mean what they say.

use crate::workspace::{SMALL, Workspace, in_repository, number};

#[test]
fn threads_and_instructions_change_no_byte() {
    let here = Workspace::small();
    for (out, flags) in
        [("1", "--threads 1"), ("2", "--threads 2"), ("3", "--threads 3"), ("4", "--no-simd")]
    {
        here.run(&format!("run small.toml --out {out} {flags}"));
        assert_eq!(here.cells(out), here.cells("1"));
        assert_eq!(
            here.read(&format!("{out}/small/manifest.json")),
            here.read("1/small/manifest.json")
        );
    }
}

#[test]
fn a_cell_or_method_alone_has_its_values_from_the_sweep() {
    let here = Workspace::small();
    here.run("run small.toml --out all");
    let window = "[[method]]\nname = \"roll\"\nweights = { kind = \"window\", length = 20 }\n";
    here.write("fewer.toml", SMALL.replace(window, ""));
    here.run("run fewer.toml --out one --set sweep.T=[60] --set sweep.h=[1]");
    here.run("run small.toml --out turned --set sweep.T=[60,50,40] --set sweep.h=[7,3,1]");
    let within = |part: &str, whole: &str| {
        here.cells(part).lines().all(|line| here.cells(whole).lines().any(|own| own == line))
    };
    assert_eq!(here.cells("one").lines().count(), 5);
    assert!(within("one", "all") && within("all", "turned"));
}

#[test]
fn one_replication_replays_as_it_ran() {
    let here = Workspace::small();
    here.run("run small.toml --reps 100 --keep-draws");
    here.run("replay results/small --cell T=60,h=3 --rep 99 --out replay");
    let draws = here.rows("results/small/draws.csv");
    let (forecasts, data) = (here.rows("replay/forecasts.csv"), here.rows("replay/data.csv"));
    for (quantity, column) in [("loss", "loss"), ("bandwidth", "bandwidth")] {
        let kept =
            number(&draws, &format!("T=60 h=3 rep=99 method=opt quantity={quantity}"), "value");
        assert_eq!(kept, number(&forecasts, "method=opt", column));
    }

    // The replayed data give the window's forecast by hand, from the 20 pairs whose target is known.
    let at = |t: usize, series| number(&data, &format!("t={t}"), series);
    let sum = |a, b, ahead| (38..=57).map(|t| at(t, a) * at(t + ahead, b)).sum::<f64>();
    let (yy, yx, xx) = (sum("y", "y", 0), sum("y", "x", 0), sum("x", "x", 0));
    let (ya, xa) = (sum("y", "y", 3), sum("x", "y", 3));
    let forecast = (at(60, "y") * (xx * ya - yx * xa) + at(60, "x") * (yy * xa - yx * ya))
        / (yy * xx - yx * yx);
    assert!((forecast - number(&forecasts, "method=roll", "forecast")).abs() < 1e-10);
    assert_eq!(at(63, "y"), number(&forecasts, "method=roll", "actual"));

    let losses = (0..100).map(|rep| {
        number(&draws, &format!("T=40 h=1 rep={rep} method=roll quantity=loss"), "value")
    });
    let mean = number(
        &here.rows("results/small/cells.csv"),
        "T=40 h=1 method=roll statistic=mean_loss",
        "value",
    );
    assert!((losses.sum::<f64>() / 100.0 - mean).abs() < 1e-12);
}

#[test]
fn standard_errors_match_the_spread_over_seeds() {
    let here = Workspace::new();
    let seeds = 0..120;
    for seed in seeds.clone() {
        here.write(
            &format!("{seed}.toml"),
            SMALL
                .replace("seed = 3", &format!("seed = {seed}"))
                .replace("small", &seed.to_string()),
        );
    }
    let files: String = seeds.clone().map(|seed| format!(" {seed}.toml")).collect();
    here.run(&format!("run{files} --reps 400 --set sweep.T=[40] --set sweep.h=[1]"));
    let runs: Vec<_> = seeds.map(|seed| here.rows(&format!("results/{seed}/cells.csv"))).collect();
    for place in ["method=ols statistic=mean_loss", "method=opt statistic=loss_ratio"] {
        let column = |name| runs.iter().map(|rows| number(rows, place, name)).collect::<Vec<_>>();
        let across = harness::Moments::of(&[&column("value"), &column("mcse")]);
        // A standard deviation from 120 values is itself uncertain by 6.5%.
        let ratio = across.covariance(0, 0).sqrt() / across.average(1);
        assert!((ratio - 1.0).abs() < 0.2, "{place}: {ratio}");
    }
}

#[test]
fn a_precision_is_reached_at_the_same_count_however_it_is_run() {
    let here = Workspace::small();
    let run = |flags: &str| {
        here.run(&format!("run small.toml --set sweep.T=[40] --until-mcse 0.06 {flags}"))
    };
    run("--out a --threads 1");
    here.run("run small.toml --set sweep.T=[40] --out b --reps 450");
    run("--out b --threads 3");
    assert_eq!(here.cells("a"), here.cells("b"));
    let rows = here.rows("a/small/cells.csv");
    assert!(rows.iter().all(|row| row["mcse"].parse::<f64>().unwrap() < 0.06));
    let count = |h| number(&rows, &format!("h={h} method=ols statistic=mean_loss"), "reps");
    assert!(count(1) < count(3));
    here.run("check a");
    run("--out c --reps 1100").says(&["1 cell reached the cap"]);
}

#[test]
fn failures_are_counted_named_and_explained() {
    let here = Workspace::small();
    // An explosive x makes y a multiple of it in all but the last digits, in some samples.
    here.run("run small.toml --set dgp.rho=1.14 --set dgp.b=1 --set dgp.a=0.5 --set sweep.T=[54] --set sweep.h=[1]")
        .says(&["failures.csv", "explosive"]);
    let rows = here.rows("results/small/cells.csv");
    let count = |place: &str, column| number(&rows, place, column);
    let failed = count("method=roll statistic=mean_loss", "failed");
    assert!(failed > 0.0 && failed < 700.0, "{failed}");
    assert_eq!(failed + count("method=roll statistic=mean_loss", "reps"), 700.0);
    assert!(count("method=roll statistic=loss_ratio", "failed") >= failed);
    assert!(count("method=roll statistic=mean_loss", "value").is_finite());
    let first = &here.rows("results/small/failures.csv")[0];
    here.run(&format!("replay results/small --rep {}", first["rep"])).says(&["singular"]);
}

#[test]
fn adding_something_that_draws_random_numbers_moves_no_other_value() {
    let here = Workspace::new();
    for file in ["compare.toml", "forecasts.csv"] {
        here.write(file, std::fs::read(in_repository(&format!("examples/{file}"))).unwrap());
    }
    // The confidence set resamples, and the other test draws normals.
    let cells = |out: &str, tests: &str| {
        here.run(&format!("run compare.toml --out {out} --set figure=[] --set tests.run={tests}"));
        here.read(&format!("{out}/compare-losses/cells.csv"))
    };
    let both = cells("both", r#"["mcs","cspa"]"#);
    for alone in [cells("mcs", r#"["mcs"]"#), cells("cspa", r#"["cspa"]"#)] {
        assert!(alone.len() < both.len());
        assert!(alone.lines().all(|line| both.lines().any(|own| own == line)));
    }
}
