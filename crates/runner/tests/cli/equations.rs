//! Processes that are written as equations.

use crate::workspace::{Output, Workspace};
use proptest::prelude::*;

const HEAD: &str = "name = 'e'\nstudy = 'forecast'\nfigure = []\n[sweep]\nrho = [0.5]\n[dgp]\n";
const FORECAST: &str = "[forecast]\nmodel = { kind = 'ar' }\n[[method]]\nname = 'ar'\n";

type OfTime = fn(f64) -> f64;
type OfPath = fn(&[Vec<f64>]) -> f64;

/// Each named series of `paths` paths of a `[dgp]` table, path by path.
fn simulate(dgp: &str, names: &[&str], paths: usize) -> Vec<Vec<Vec<f64>>> {
    let here = Workspace::new();
    here.write("e.toml", format!("{HEAD}{dgp}"))
        .run(&format!("simulate e.toml --reps {paths} --out paths.csv"));
    let rows = here.rows("paths.csv");
    let path = |rows: &[crate::workspace::Row]| {
        names
            .iter()
            .map(|name| rows.iter().map(|row| row[*name].parse().unwrap()).collect())
            .collect()
    };
    rows.chunks(rows.len() / paths).map(path).collect()
}

#[test]
fn every_function_and_operator_means_what_it_says() {
    let cases: [(&str, OfTime); 14] = [
        ("t + u + size * rho", |t| t + t / 6.0 + 3.0),
        ("lag(s0, 0) - s0", |_| 0.0),
        ("2 * lag(s2)", |t| 3.0 * libm::pow(2.0, t)),
        ("diff(t^2) + diff(t, 3)", |t| 2.0 * t + 2.0),
        ("sum(t, 4 * rho) + mean(t, 3)", |t| 3.0 * t - 2.0),
        ("(t > 3) + 2 * (t >= 3) + 4 * (t < 3)", |t| {
            if t > 3.0 {
                3.0
            } else if t == 3.0 {
                2.0
            } else {
                4.0
            }
        }),
        ("(t <= 2) + 2 * (t == 2) + 4 * (t != 2)", |t| {
            if t > 2.0 {
                4.0
            } else if t == 2.0 {
                3.0
            } else {
                5.0
            }
        }),
        ("if(t > 4, ln(t - 4), -1)", |t| if t > 4.0 { libm::log(t - 4.0) } else { -1.0 }),
        ("exp(-t) + log(t)", |t| libm::exp(-t) + libm::log(t)),
        ("sqrt(abs(3 - t)) + t^0.5", |t| (3.0 - t).abs().sqrt() + t.sqrt()),
        ("t^-1.5 / 2", |t| libm::pow(t, -1.5) / 2.0),
        ("sin(pi * u)", |t| libm::sin(std::f64::consts::PI * t / 6.0)),
        ("max(t, 3) - min(t, 3)", |t| (t - 3.0).abs()),
        ("sum(lag(s13), 2) + 1", |t| [1.0, 2.0, 4.0, 7.0, 12.0, 20.0][t as usize - 1]),
    ];
    let names: Vec<_> = (0..cases.len()).map(|index| format!("s{index}")).collect();
    let series: String =
        names.iter().zip(cases).map(|(name, (text, _))| format!("{name} = '{text}'\n")).collect();
    let dgp = format!("kind = 'equations'\nsize = 6\nstart = {{ s2 = 3 }}\n[dgp.series]\n{series}");
    let path = &simulate(&dgp, &names.iter().map(String::as_str).collect::<Vec<_>>(), 1)[0];
    for (values, (text, expected)) in path.iter().zip(cases) {
        for (value, t) in values.iter().zip(1..) {
            assert!((value - expected(f64::from(t))).abs() < 1e-13, "{text} at {t}: {value}");
        }
    }
}

#[test]
fn an_ar_a_var_and_a_garch_agree_in_law_with_the_built_in_kinds() {
    let equations = |rest: &str| format!("kind = 'equations'\nsize = 3\npresample = 150\n{rest}");
    let cases = [
        (
            "kind = 'ar'\nsize = 3\nintercept = 1\ncoefficients = [0.5, 0.2]\nsd = 2\ninnovation = { kind = 't', degrees = 12 }",
            "shocks.e = { kind = 't', degrees = 12 }\nseries.y = '1 + rho * lag(y) + 0.2 * lag(y, 2) + 2 * e'",
            ["y", "y"],
        ),
        (
            "kind = 'var'\nsize = 3\ncoefficients = [[0.5, 0.3], [-0.2, 0.6]]\ncovariance = [[1, -1.2], [-1.2, 4]]",
            "shocks = { e = 'normal', u = 'normal' }\ncorrelation = [['u', 'e', -0.6]]\n\
             series = { y1 = 'rho * lag(y1) + 0.3 * lag(y2) + e', y2 = '0.6 * lag(y2) - 0.2 * lag(y1) + 2 * u' }",
            ["y1", "y2"],
        ),
        (
            "kind = 'garch'\nsize = 3\nomega = 0.2\nalpha = 0.1\nbeta = 0.7",
            "shocks.e = 'normal'\nseries = { variance = '0.2 + 0.1 * lag(y)^2 + 0.7 * lag(variance)', y = 'sqrt(variance) * e' }",
            ["y", "variance"],
        ),
    ];
    let moments: [OfPath; 6] = [
        |path| path[0][0],
        |path| path[0][2] * path[0][2],
        |path| path[1][0] * path[1][0],
        |path| path[0][1] * path[1][1],
        |path| path[0][0] * path[1][2],
        |path| path[0][1].abs() * path[1][2].abs(),
    ];
    for (built_in, written, names) in cases {
        let both =
            [built_in.to_owned(), equations(written)].map(|dgp| simulate(&dgp, &names, 4000));
        for (index, moment) in moments.into_iter().enumerate() {
            let [theirs, ours] = both.each_ref().map(|paths| {
                harness::Moments::of(&[&paths.iter().map(|path| moment(path)).collect::<Vec<_>>()])
                    .mean(0)
            });
            let z =
                (ours.value - theirs.value) / libm::hypot(ours.mcse.unwrap(), theirs.mcse.unwrap());
            assert!(z.abs() < 3.5, "moment {index} of {written}: z = {z}");
        }
    }
}

#[test]
fn bad_equations_are_refused_at_their_place_with_the_mend() {
    let three = "shocks = { e = 'normal', v = 'normal', w = 'normal' }\nseries.y = 'e'";
    let cases: [(&str, &[&str]); 14] = [
        (
            "series = { y = 'x', x = '1' }",
            &["line 9, dgp.series.y", "lag(x)", "move `x` above `y`"],
        ),
        ("series.y = 'mean(y, 5)'", &["`y` is used before", "lag(y)"]),
        ("series.y = 'lag(y, -1)'", &["dgp.series.y", "future"]),
        ("series.y = 'sum(lag(y), t)'", &["the same in every row"]),
        ("series.y = 'rhoo * lag(y)'", &["did you mean `rho`"]),
        ("series.y = 'lags(y)'", &["did you mean `lag`"]),
        ("series.y = 'sum(sum(t * t, 900), 900)'", &["dgp.series.y", "limit"]),
        ("series.rho = '1'", &["already the name of an axis"]),
        ("series.y = '1'\nstart.x = 1", &["line 10", "no series `x`"]),
        ("series = {}", &["dgp.series", "an equation"]),
        (
            &format!("{three}\ncorrelation = [['e', 'v', 0.9], ['e', 'w', 0.9], ['v', 'w', -0.9]]"),
            &["line 11", "positive definite"],
        ),
        (&format!("{three}\ncorrelation = ['e', 'v', 0.9]"), &["[[\"e\", \"v\", -0.9]]"]),
        ("series = { y = 't', x = 'ln(7 - t)' }", &["`x` is infinite at t = 7 in replication 0"]),
        (
            "presample = 9\nseries.y = 'sqrt(t)'",
            &["`y` is not a number at t = -8, in the presample, in replication 0"],
        ),
    ];
    let here = Workspace::new();
    for (dgp, words) in cases {
        here.write("e.toml", format!("{HEAD}kind = 'equations'\nsize = 20\n{dgp}\n{FORECAST}"));
        here.refuses("run e.toml --reps 8", words);
    }
}

#[test]
fn the_order_of_shocks_is_part_of_the_design() {
    let here = Workspace::new();
    let file = |shocks| {
        format!(
            "{HEAD}kind = 'equations'\nsize = 20\nshocks = {{ {shocks} }}\nseries.y = 'e + v / 2'\n{FORECAST}"
        )
    };
    here.write("e.toml", file("e = 'normal', v = 'normal'")).run("run e.toml --reps 16");
    here.write("e.toml", file("v = 'normal', e = 'normal'"));
    here.refuses("run e.toml --reps 32", &["the order of names"]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), cases: 80, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_equations_give_a_result_or_a_placed_error(
        [x, y] in prop::array::uniform2("(x|y|e|z|t|u|rho|0|1e200|lag\\([xye]\\))".prop_recursive(3, 12, 2, |part| {
            let shape = prop::sample::select(vec![
                "A + B", "(A) * (B)", "(A) / (B)", "(A) ^ (B)", "((A) < (B))", "lag(A) - B", "lag(A, B)", "diff(A)", "mean(A, 3)", "ln(A)", "if(A, B, e)", "A B",
            ]);
            (shape, part.clone(), part).prop_map(|(shape, a, b)| shape.replace('A', &a).replace('B', &b))
        }))
    ) {
        let here = Workspace::new();
        let dgp = format!("kind = 'equations'\nsize = 9\npresample = 2\nshocks.e = 'normal'\nonce.z = 'uniform'\nseries = {{ x = '{x}', y = '{y}' }}");
        let output = Output::of(&mut here.write("e.toml", format!("{HEAD}{dgp}\n{FORECAST}")).command("run e.toml --reps 3"));
        let placed = output.status == Some(2) && output.stderr.contains("e.toml, line ");
        prop_assert!(output.status == Some(0) || placed, "{}", output.stderr);
    }
}
