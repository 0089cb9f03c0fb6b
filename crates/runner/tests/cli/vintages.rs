//! Real-time data: nothing that is published after an origin may bear on what is done there.

use crate::workspace::{Row, Workspace, number};

const QUARTERS: usize = 50;
/// The last origin that the altered vintages must leave alone.
const ORIGIN: usize = 38;

fn quarter(row: usize) -> String {
    format!("{}-Q{}", 2000 + row / 4, row % 4 + 1)
}

/// The made-up estimate of a period in the vintage that ends at `last`.
fn estimate(period: usize, last: usize) -> f64 {
    let noise = |k: usize| ((k * k * 13 + 7 * k) % 101) as f64 / 50.0 - 1.0;
    noise(period) + 0.6 * noise(period + 1) + 0.2 * noise(period * 3 + last * 17)
}

/// A workspace in which `shift(period, last)` is added to each estimate.
fn vintages(experiment: &str, shift: impl Fn(usize, usize) -> f64) -> Workspace {
    let header: String = (0..QUARTERS).map(|last| format!(",v{last}")).collect();
    let line = |period: usize| {
        let field = |last| match period <= last {
            true => format!(",{}", estimate(period, last) + shift(period, last)),
            false => ",".into(),
        };
        format!("{}{}\n", quarter(period), (0..QUARTERS).map(field).collect::<String>())
    };
    let here = Workspace::new();
    here.write("v.csv", format!("date{header}\n{}", (0..QUARTERS).map(line).collect::<String>()));
    let head = "name = 'r'\nfigure = []\ndata.files = ['v.csv']\n\
                data.series.y = { kind = 'vintages', file = 'v', release = 2 }\n";
    here.write("r.toml", format!("{head}{experiment}"));
    here
}

const STEPS: &str = "postprocess = [
    { kind = 'vafem', of = ['a', 'b'], window = 8 },
    { kind = 'discounted-mse', of = ['a', 'vafem_b'], holdout = 2 },
]\n";

const BACKTEST: &str = "study = 'forecast'
method = [{ name = 'a' }, { name = 'b', weights = { kind = 'window', length = 8 } }]
[forecast]
target = 'y'
initial = 12
model = [{ kind = 'ar' }, { kind = 'ar', order = 0 }]
combine = { kind = 'discounted-mse' }
";

const COMPARISON: &str = "study = 'compare'
data.series.a = 'lag(y, 2)'
data.series.b = 'lag(mean(y, 3), 2)'
compare = { actual = 'y', methods = ['a', 'b'], benchmark = 'a' }
";

#[test]
fn altering_any_later_vintage_moves_no_forecast_combination_or_state() {
    for (design, table, state) in [(BACKTEST, "forecast", "y"), (COMPARISON, "compare", "a")] {
        for (release, horizon) in [(1, 1), (2, 1), (3, 2)] {
            let experiment =
                format!("{STEPS}tests = {{ run = 'smooth', state = '{state}' }}\n{design}");
            let flags = format!(
                "--set data.series.y.release={release} --set {table}.horizon={horizon} --set data.to={}",
                quarter(ORIGIN + horizon)
            );
            // The forecasts, and the states over which the loss difference is smoothed.
            let made = |altered_from: usize| {
                let shift = |period: usize, last: usize| {
                    f64::from(last >= altered_from) * ((period * 5 + last) % 7 + 1) as f64
                };
                let here = vintages(&experiment, shift);
                here.run(&format!("run r.toml {flags}"));
                let mut rows = here.rows("results/r/forecasts.csv");
                rows.iter_mut()
                    .for_each(|row| row.retain(|key, _| key != "actual" && key != "outcome"));
                assert!(rows.len() > 5 && rows.iter().flat_map(Row::values).all(|x| !x.is_empty()));
                let curves = here.rows("results/r/curves.csv");
                let smoothed = curves.iter().filter(|row| row["statistic"] == "smoothed_low");
                let states: Vec<String> = smoothed.map(|row| row["at"].clone()).collect();
                assert!(!states.is_empty());
                (rows, states)
            };
            let (whole, moved) = (made(QUARTERS), made(ORIGIN));
            assert!(made(ORIGIN + 1) == whole, "{table}, release {release}");
            assert!(moved.0 != whole.0 && moved.1 != whole.1, "{table}, release {release}");
        }
    }
}

#[test]
fn a_correction_learns_from_the_vintage_of_its_origin() {
    let design = "study = 'forecast'\nmethod = [{ name = 'a', model = { kind = 'ar', order = 0 } }]\n\
                  postprocess = [{ kind = 'vafem', lags = 0, window = 4 }]\n\
                  forecast = { target = 'y', initial = 12 }";
    let here = vintages(design, |_, _| 0.0);
    for (release, vintage) in [(2, Some(ORIGIN)), (1, None)] {
        here.run(&format!("run r.toml --force --set data.series.y.release={release}"));
        let rows = here.rows("results/r/forecasts.csv");
        let made = |name, origin| number(&rows, &format!("origin={}", quarter(origin)), name);
        let error = |period| estimate(period, vintage.unwrap_or(period)) - made("a", period - 1);
        let mean = (ORIGIN - 3..=ORIGIN).map(error).sum::<f64>() / 4.0;
        assert!((made("vafem_a", ORIGIN) - made("a", ORIGIN) - mean).abs() < 1e-12);
    }
}
