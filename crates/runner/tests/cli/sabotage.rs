//! Each simulated built-in with printed values is broken on purpose, inside and outside its known
//! differences, and `verify` must notice. The breaks are found from the experiment's file, so a new
//! built-in is covered without a word here.
//!
//! To be quick, one cell is run with few replications, which `--strict` objects to by itself. So the
//! test asks for more: a difference that fails even without the flag, where the sound cell has none.

use crate::workspace::{Output, Row, Workspace, in_repository, read_rows};
use toml::{Table, Value};

/// The tables of a file on which no value depends, or which only count replications.
const INERT: [&str; 9] =
    ["sweep", "labels", "table", "figure", "published", "claim", "full", "when", "replications"];

/// One cell of a built-in, and the printed values in it that a break must show in.
struct Target<'a> {
    name: &'a str,
    levels: Vec<(&'a str, &'a Value)>,
    printed: Vec<&'a Row>,
}

fn as_number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

/// Whether a level is the one that a CSV file writes so.
fn is_level(level: &Value, field: &str) -> bool {
    let plain = level.as_str().map_or_else(|| level.to_string(), String::from);
    plain == field || as_number(level).is_some_and(|number| field.parse() == Ok(number))
}

impl Target<'_> {
    /// The greatest level is the sample's size.
    fn size(&self) -> f64 {
        self.levels.iter().filter_map(|(_, level)| as_number(level)).fold(1.0, f64::max)
    }

    /// Our values for the printed ones, with their standard errors, unless the setting is refused.
    fn run(&self, here: &Workspace, setting: Option<&str>) -> Option<Vec<[f64; 2]>> {
        let reps = (2e6 / self.size()).clamp(100.0, 10_000.0) as u64;
        let mut command = here.command(&format!("run {} --force --reps {reps}", self.name));
        let cell = self.levels.iter().map(|(axis, level)| format!("sweep.{axis}=[{level}]"));
        for set in cell.chain(
            ["figure=[]", "table=[]", "claim=[]"].into_iter().chain(setting).map(String::from),
        ) {
            command.args(["--set", &set]);
        }
        Some(Output::of(&mut command)).filter(|output| output.status == Some(0))?;
        let rows = here.rows(&format!("results/{}/verdicts.csv", self.name));
        let ours = |printed: &&Row| {
            let keys =
                self.levels.iter().map(|(axis, _)| *axis).chain(["method", "statistic", "at"]);
            let row = rows.iter().find(|row| keys.clone().all(|key| row[key] == printed[key]));
            ["value", "mcse"].map(|key| row.and_then(|row| row[key].parse().ok()).unwrap_or(0.0))
        };
        Some(self.printed.iter().map(ours).collect())
    }

    /// Settings that put another number in the place of each one under `key`.
    fn wrong_numbers(&self, key: &str, value: &Value, found: &mut Vec<String>) {
        let axis = value.as_str().and_then(|text| text.strip_prefix('$'));
        let level = self.levels.iter().find(|(own, _)| Some(*own) == axis).map(|own| own.1);
        match level.unwrap_or(value) {
            Value::Table(table) => {
                for (own, value) in table.iter().filter(|(own, _)| !INERT.contains(&own.as_str())) {
                    self.wrong_numbers(&format!("{key}.{own}"), value, found);
                }
            }
            Value::Array(items) => {
                for (index, item) in items.iter().enumerate() {
                    self.wrong_numbers(&format!("{key}.{}", index + 1), item, found);
                }
            }
            plain => {
                let others = as_number(plain).map(|x| [(x / 10.0).floor(), 2.0 * x + 1.0]);
                found.extend(others.into_iter().flatten().map(|x| format!("{}={x}", &key[1..])));
            }
        }
    }

    fn sabotage(&self, file: &Table, known: bool) {
        let here = Workspace::new();
        let sound = self.run(&here, None).expect(self.name);
        here.run("verify");
        let methods = file.get("method").and_then(Value::as_array).map_or(0, Vec::len);
        // A window of 7 is sound for a mean that has just shifted, and one of 1 is not.
        let windows = [7, 1].into_iter().flat_map(|length| {
            (1..=methods).rev().map(move |method| {
                format!("method.{method}.weights={{ kind = 'window', length = {length} }}")
            })
        });
        let mut parameters = Vec::new();
        for (key, value) in
            file.iter().filter(|(key, _)| !INERT.contains(&key.as_str()) && *key != "seed")
        {
            self.wrong_numbers(&format!(".{key}"), value, &mut parameters);
        }
        let is_far =
            |(a, b): (&[f64; 2], [f64; 2])| (a[0] - b[0]).abs() > 0.02 + 10.0 * a[1].hypot(b[1]);
        let breaks = |setting: &String| {
            self.run(&here, Some(setting))
                .is_some_and(|broken| sound.iter().zip(broken).any(is_far))
        };
        let mut caught = 0;
        for settings in [windows.collect(), parameters] {
            let Some(setting) = settings.into_iter().find(breaks) else { continue };
            println!("{}, known = {known}: {setting}", self.name);
            here.exits(1, "verify --strict");
            here.exits(1, "verify").says(&[if known { "MOVED" } else { "DIFFERS" }]);
            caught += 1;
        }
        assert!(caught > 0, "{}: nothing that was tried moves a printed value", self.name);
    }
}

#[test]
fn verify_catches_a_broken_method_or_parameter_in_every_simulated_built_in() {
    let here = Workspace::new();
    let mut targets = [0; 2];
    for line in here.run("list").stdout.lines() {
        let name = line.split(' ').next().unwrap();
        let file: Table = toml::from_str(&here.run(&format!("show {name}")).stdout).unwrap();
        if file.contains_key("data") || !file.contains_key("published") {
            continue;
        }
        let axes = || file.get("sweep").and_then(Value::as_table).into_iter().flatten();
        let rows = read_rows(&in_repository(&format!("results/{name}/verdicts.csv")));
        for (known, wanted) in [(false, "reproduced"), (true, "differs")] {
            let rows = || rows.iter().filter(|row| row["verdict"] == wanted);
            let target = |row: &Row| {
                let levels = axes().map(|(axis, levels)| {
                    let mut levels = levels.as_array().into_iter().flatten();
                    Some((axis.as_str(), levels.find(|own| is_level(own, &row[axis]))?))
                });
                let levels: Vec<_> = levels.collect::<Option<_>>()?;
                let printed =
                    rows().filter(|own| levels.iter().all(|(axis, _)| own[*axis] == row[*axis]));
                Some(Target { name, printed: printed.collect(), levels })
            };
            // A closed form has no size, and is taken only where nothing is simulated.
            let cost = |own: &Target| {
                (own.printed.iter().all(|row| row["mcse"].is_empty()), own.size() as u64)
            };
            let Some(cheapest) = rows().filter_map(target).min_by_key(cost) else {
                assert!(rows().next().is_none(), "{name}: no cell was found");
                continue;
            };
            cheapest.sabotage(&file, known);
            targets[usize::from(known)] += 1;
        }
    }
    assert!(targets[0] >= 12 && targets[1] >= 5, "{targets:?}");
}
