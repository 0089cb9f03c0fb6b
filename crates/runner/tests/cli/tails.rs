//! The warning that a standard error rests on a few replications.

use crate::workspace::{Workspace, number};

const DESIGN: &str = "name = 'e'\nstudy = 'forecast'\nreplications = 2000\nfigure = []\n\
    dgp = { kind = 'ar', size = 100, coefficients = [0.5] }\n\
    forecast = { target = 'y', benchmark = 'all', model = { kind = 'ar', order = 1 } }\n\
    method = [{ name = 'all' }, { name = 'last', weights = { kind = 'window', length = 20 } }]";
const STUDENT: &str = "--set dgp.innovation={kind='t',degrees=3}";
const ITERATED: &str =
    "--set forecast.model.order=4 --set forecast.steps='iterated' --set forecast.horizon=10";
const WARNING: &str = "heavy tails: the standard error of";

#[test]
fn it_fires_for_most_seeds_of_a_heavy_tailed_design_and_for_none_of_a_sound_one() {
    let here = Workspace::new();
    here.write("e.toml", DESIGN);
    for (flags, expected) in [(STUDENT, 6..=10), (ITERATED, 6..=10), ("", 0..=0)] {
        let run = |seed| here.run(&format!("run e.toml --force --seed {seed} {flags}"));
        let seeds = (1..=10).map(run).filter(|output| output.stderr.contains(WARNING)).count();
        assert!(expected.contains(&seeds), "{seeds} seeds with {flags}");
    }
}

#[test]
fn the_value_is_marked_however_the_work_was_split_and_a_run_does_not_stop_on_it() {
    let here = Workspace::new();
    let run = format!("run e.toml {STUDENT}");
    here.write("e.toml", DESIGN).run(&format!("{run} --threads 1")).says(&[
        WARNING,
        ")‡",
        "‡ Heavy tails",
    ]);
    let table = here.read("results/e/table.md");
    here.run(&format!("{run} --out a --shard 0/2"));
    here.run(&format!("{run} --out b --shard 1/2"));
    here.run("merge a/e b/e --out merged");
    here.run(&format!("{run} --out topped --reps 700"));
    here.run(&format!("{run} --out topped --threads 3"));
    here.run("report").says(&[WARNING]);
    for out in ["results", "merged", "topped"] {
        assert_eq!(here.read(&format!("{out}/e/table.md")), table);
    }
    assert!(here.read("results/e/table.tex").contains("\\ddagger"));
    here.run(&format!("{run} --out until --until-mcse 100 --reps 8000")).says(&[WARNING]);
    assert_eq!(
        number(&here.rows("until/e/cells.csv"), "method=last statistic=loss_ratio", "reps"),
        8000.0
    );
}
