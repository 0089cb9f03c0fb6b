//! Bad input gets status 2 and a message with the place and the mend.

use crate::workspace::{Output, SMALL, Workspace};
use harness::StreamKey;
use rand::RngExt;
use rand::seq::IndexedRandom;

#[test]
fn faults_in_a_file_are_placed_and_mended() {
    let here = Workspace::new();
    let cases: &[(&str, &str, &[&str])] = &[
        ("rho =", "rh0 =", &["bad.toml, line 16", "did you mean `rho`"]),
        ("replications", "replicatons", &["line 4", "did you mean `replications`"]),
        ("kind = \"tvp-var\"", "knid = \"tvp-var\"", &["line 12", "did you mean `kind`"]),
        ("\"gaussian\"", "\"gausian\"", &["line 33", "did you mean `gaussian`"]),
        ("0.3 * u", "0.3 u", &["line 14", "dgp.a", "character 11", "operator"]),
        ("0.3 * u", "ln(u - 1)", &["line 14", "t = 1", "finite"]),
        ("\"$h\"", "\"$H\"", &["line 20", "did you mean `h`"]),
        ("[1, 3]", "[]", &["line 9", "empty"]),
        ("[1, 3]", "[1, 1.0]", &["line 9", "twice"]),
        ("[1, 3]", "[1, 0]", &["line 20", "whole number from 1", "h=0"]),
        ("[1, 3]", "[39]", &["raise `size`"]),
        ("to = 7", "to = 0.5", &["line 33", "empty", "`to`"]),
        ("step = 0.1", "step = 0", &["line 33", "positive"]),
        ("length = 20", "length = 1", &["line 29", "`length`"]),
        ("\"0.8 - 0.3 * u\"", "12", &["line 11", "overflows", "keep `a`"]),
        ("d = 0.3", "d = 0.5", &["line 15", "between -0.5 and 0.5"]),
        ("\"x\"]", "\"z\"]", &["line 22", "no series `z`"]),
        ("benchmark = \"ols\"", "benchmark = \"OLS\"", &["line 21", "did you mean `ols`"]),
        ("\"roll\"", "\"ols\"", &["line 28", "name"]),
        ("\"small\"", "\"../small\"", &["line 1", "slash"]),
        ("\"forecast\"", "“forecast”", &["line 2", "straight quotes"]),
        ("figure = []", "table = [{ rows = [\"t\"] }]", &["line 5", "did you mean `T`"]),
        // Limits.
        ("[1, 3]", "{ from = 1, to = 60000, step = 1 }", &["line 9", "100000 cells"]),
        ("[1, 3]", "{ from = 1, to = 1e18, step = 1 }", &["line 9", "limit"]),
        ("[40, 60]", "[4e12]", &["line 13", "1000000"]),
        ("rho = 0.5", "rho = 0.5\nburn_in = 1e12", &["line 11", "limit"]),
        ("700", "1e15", &["line 4", "1000000000"]),
        ("step = 0.1", "step = 1e-9", &["line 33", "limit"]),
    ];
    for (sound, faulty, words) in cases {
        here.write("bad.toml", SMALL.replacen(sound, faulty, 1)).refuses("run bad.toml", words);
    }
    here.write("bad.toml", format!("{SMALL}#{}", " ".repeat(5 << 20)))
        .refuses("run bad.toml", &["limit of 4 MB"]);
    here.write("bad.json", format!("{{\"a\": {}", "[".repeat(100_000)))
        .refuses("run bad.json", &["nested"]);
    here.write("bad.toml", format!("a = {}", "[".repeat(100_000)))
        .refuses("run bad.toml", &["line 1"]);
    assert!(!here.path("results/small/cells.csv").exists());
}

#[test]
fn a_hint_is_given_only_if_it_is_near_and_a_formula_says_what_its_key_takes() {
    let here = Workspace::small();
    let said =
        here.exits(2, "run small.toml --set sweep.b=[1] --set method.roll.weights.length='u'");
    said.says(&["unknown name `u`", "takes a whole number", "of the axes alone"]);
    assert!(!said.stderr.contains("did you mean") && !said.stderr.contains("nearest"));
}

#[test]
fn a_formula_that_misses_a_whole_number_only_by_rounding_is_that_number() {
    let here = Workspace::small();
    let run = "run small.toml --reps 9 --set sweep.b=[0.95] --set method.roll.weights.length";
    here.run(&format!("{run}='100*(1-b)' --out formula"));
    here.run(&format!("{run}=5 --out number"));
    assert_eq!(here.cells("formula"), here.cells("number"));
    here.refuses(&format!("{run}='101*(1-b)'"), &["whole number"]);
}

#[test]
fn faults_in_flags_name_the_flag() {
    let here = Workspace::small();
    here.refuses("run bai-2025-tabel2", &["did you mean `bai-2025-table2`"]);
    here.refuses("run absent.toml", &["absent.toml", "no such file"]);
    here.refuses(
        "run small.toml --set dgp.burnin=0",
        &["--set dgp.burnin=0", "did you mean `burn_in`"],
    );
    here.refuses("run small.toml --set sweep.T=[1,", &["--set sweep.T=[1,", "TOML"]);
    here.refuses("run small.toml --set method.rol.name=a", &["did you mean `roll`"]);
    here.refuses("run small.toml --reps 0", &["--reps"]);
    here.refuses("run small.toml small.toml", &["share a folder"]);
    here.refuses("verify", &["no result"]);
    here.run("run small.toml --reps 8 --set sweep.t=[1]").says(&["nothing uses the axis `t`"]);
    here.refuses("replay results/small --rep 0 --cell T=40", &["2 cells match"]);
    here.refuses("replay results/small --rep 8 --cell T=40,h=1", &["8 replications"]);
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let here = Workspace::small();
    here.run("run small.toml --reps 16");
    let manifest: serde_json::Value =
        serde_json::from_str(&here.read("results/small/manifest.json")).unwrap();
    let utf16 = format!("\u{feff}{SMALL}")
        .replace('\n', "\r\n")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let forms = [
        utf16,
        format!("\u{feff}{SMALL}").replace('\n', "\r").into_bytes(),
        [b"# caf\xe9\n", SMALL.as_bytes()].concat(),
        SMALL.replace(" = ", "\u{a0}= ").into_bytes(),
        manifest["experiment"].to_string().into_bytes(),
    ];
    for (index, bytes) in forms.into_iter().enumerate() {
        here.write("saved", bytes).run(&format!("run saved --reps 16 --out {index}"));
        assert_eq!(here.cells(&index.to_string()), here.cells("results"));
    }
}

/// Runs `arguments` on many seeded mutations of a file, and requires a result or an error each time.
fn survives_mutations(
    here: &Workspace,
    file: &str,
    sound: &[u8],
    arguments: &str,
    rounds: u64,
) -> usize {
    let scraps = [
        "0",
        "-1",
        "1e308",
        "1e-320",
        "inf",
        "nan",
        "\"\"",
        "[]",
        "{}",
        "true",
        "\"$T\"",
        "99999999999999999999",
        "2",
    ];
    let mut accepted = 0;
    for round in 0..rounds {
        let mut stream = StreamKey::new(1, file, 0).stream(round);
        let mut bytes = sound.to_vec();
        let start = stream.random_range(0..bytes.len());
        // Whole values are replaced too, since most other changes stop at the syntax.
        let value = bytes[start..]
            .windows(2)
            .position(|pair| pair == b"= " || pair == b": ")
            .map(|gap| start + gap + 2);
        match (stream.random_range(0..8), value) {
            (0, _) => bytes.truncate(start),
            (1 | 2, _) | (_, None) => bytes[start] = stream.random(),
            (_, Some(start)) => {
                let length =
                    bytes[start..].iter().position(|byte| b",}\n".contains(byte)).unwrap_or(0);
                bytes.splice(start..start + length, scraps.choose(&mut stream).unwrap().bytes());
            }
        }
        let output = Output::of(&mut here.write(file, &bytes).command(arguments));
        assert!(
            matches!(output.status, Some(0..=2)),
            "{}\n{}",
            String::from_utf8_lossy(&bytes),
            output.stderr
        );
        accepted += usize::from(output.status == Some(0));
    }
    here.write(file, sound);
    accepted
}

#[test]
fn any_experiment_file_gives_a_result_or_an_error() {
    let accepted = survives_mutations(
        &Workspace::new(),
        "any.toml",
        SMALL.as_bytes(),
        "run any.toml --reps 2 --force",
        300,
    );
    assert!((5..200).contains(&accepted), "{accepted}");
}

#[test]
fn any_stored_file_gives_a_result_or_an_error() {
    let here = Workspace::small();
    here.run("run small.toml --reps 9");
    let before = here.cells("results");
    for file in ["results/small/manifest.json", "results/small/cells.csv"] {
        assert!(survives_mutations(&here, file, here.read(file).as_bytes(), "check", 60) < 60);
    }
    let store = here.store("results").unwrap();
    let name = store.strip_prefix(here.path("")).unwrap().to_str().unwrap();
    assert_eq!(
        survives_mutations(
            &here,
            name,
            &std::fs::read(&store).unwrap(),
            "run small.toml --reps 9",
            40
        ),
        40
    );
    assert_eq!(here.cells("results"), before);
}

#[test]
fn the_product_of_the_sizes_has_a_limit() {
    let here = Workspace::small();
    let method = |index| {
        format!(
            "[[method]]\nname = 'm{index}'\nweights = {{ kind = 'exponential', decay = 0.9 }}\n\
                 profile = {{ from = 0.8, to = 0.9999, step = 0.0001 }}\n"
        )
    };
    for (methods, sizes, words) in
        [(110, "[40]", "limit of 200000"), (5, "{from=40,to=239,step=1}", "400 cells yield")]
    {
        here.write(
            "big.toml",
            here.read("small.toml") + &(0..methods).map(method).collect::<String>(),
        );
        here.refuses(&format!("run big.toml --dry-run --set sweep.T={sizes}"), &[words]);
    }
    // One such replication takes many minutes, so the dry run must not time it.
    let endless =
        "--set sweep.T=[40] --set sweep.h=[1] --set dgp.b=1 --set forecast.origins=400000";
    here.run(&format!("run small.toml --dry-run {endless}")).says(&["700 to compute"]);
}
