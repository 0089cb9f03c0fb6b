//! Data files in the layouts that people have, through backtests, `compare` and `inspect`.

use crate::workspace::{Workspace, number};

pub const ROWS: usize = 20;

/// A made-up outcome, and two forecasts that miss it by 2 and by 1 on either side.
pub fn values(row: usize) -> [usize; 3] {
    let y = 10 + (row * row * 7 + row) % 13;
    if row.is_multiple_of(2) { [y, y + 2, y - 1] } else { [y, y - 2, y + 1] }
}

/// The `header` and a line for each row, in which `@` stands for the values.
pub fn file(header: &str, line: impl Fn(usize) -> String) -> String {
    let line = |row| line(row).replace('@', &values(row).map(|own| own.to_string()).join(","));
    format!("{header}\n{}\n", (0..ROWS).map(line).collect::<Vec<_>>().join("\n"))
}

pub fn month(row: usize) -> String {
    format!("{}-{:02}", 2000 + row / 12, row % 12 + 1)
}

pub fn weekday(row: usize) -> String {
    format!("2021-03-{:02}", 1 + row / 5 * 7 + row % 5)
}

pub fn hour(row: usize) -> String {
    format!("2021-03-{:02} {:02}:00:00", 1 + row / 6, row % 6 * 4)
}

pub const BACKTEST: &str = "name = 'b'\nstudy = 'forecast'\nfigure = []\nmethod = [{ name = 'ar' }]\n\
                        forecast = { target = 'y', initial = 10, model = { kind = 'ar' } }\n";

fn backtest(data: &str, table: &str) -> Workspace {
    let here = Workspace::new();
    here.write("d.csv", data).write("b.toml", format!("{BACKTEST}{table}"));
    here
}

pub fn mean_loss(here: &Workspace, place: &str) -> f64 {
    number(&here.rows("results/b/cells.csv"), &format!("{place}statistic=mean_loss"), "value")
}

pub fn clean_loss() -> f64 {
    let here = backtest(&file("y,a,b", |_| "@".into()), "data.files = ['d.csv']");
    here.run("run b.toml");
    mean_loss(&here, "")
}

/// Compares `a` and `b`, requires that they alone are scored and rightly so, and gives what was said.
pub fn compared(data: &str, flags: &str) -> String {
    let here = Workspace::new();
    here.write("d.csv", data);
    let output =
        here.run(&format!("compare d.csv --actual y --benchmark a --set figure=[] {flags}"));
    output.says(&["the methods are the columns `a`, `b`\n"]);
    let mut cells = here.rows("results/compare/cells.csv");
    cells.retain(|row| row["statistic"] == "mean_loss");
    let losses = ["a", "b"].map(|method| number(&cells, &format!("method={method}"), "value"));
    assert_eq!((cells.len(), losses), (2, [4.0, 1.0]), "{data}");
    here.run("check");
    output.stdout + &output.stderr
}

#[test]
fn compare_scores_no_counter_identifier_or_part_of_a_date() {
    let header = "Unnamed: 0,rownames,k,unique_id,yyyy,yyyyq,mois,stamp,date,y,a,b";
    let line = |row: usize| {
        let (year, number) = (2000 + row / 12, row % 12 + 1);
        let parts = format!("{year},{year}{},{number},{year}{number:02}", number.div_ceil(3));
        format!("{},{},{row},7,{parts},{},@", 3 * row, 90 - 2 * row, month(row))
    };
    let said = compared(&file(header, line), "");
    assert_eq!(said.matches("is left out").count(), 8, "{said}");
    let said = compared(
        &file("YEAR,QUARTER,y,a,b", |row| format!("{},{},@", 2000 + row / 4, row % 4 + 1)),
        "",
    );
    assert!(said.contains("2000-Q1 to 2004-Q4"), "{said}");
}

#[test]
fn a_constant_forecast_is_a_method_and_any_column_can_be_named_as_one() {
    let here = Workspace::new();
    here.write("d.csv", file("n,zero,y,a,b", |row| format!("{row},0,@")));
    let command = "compare d.csv --actual y --benchmark a --set figure=[] --force";
    here.run(command).says(&["the columns `zero`, `a`, `b`\n"]);
    here.run(&format!("{command} --method n")).says(&["the columns `a`, `n`\n"]);
}

#[test]
fn the_output_of_a_cross_validation_goes_through_compare() {
    let header = "unique_id,ds,cutoff,y,a,b,b-lo-90,b-hi-90";
    let line = |id: &str, ds: usize, cutoff: usize, values: &str| {
        format!("{id},{}-01,{}-01,{values},0.5,99.5", month(ds), month(cutoff))
    };
    let two_series = |row: usize| {
        line("north", row + 1, row, "@") + "\n" + &line("south", row + 1, row, "1,2,3")
    };
    let here = Workspace::new();
    here.write("d.csv", file(header, two_series));
    here.refuses(
        "compare d.csv --actual y --benchmark a",
        &["{ unique_id = \"north\" }", "--where COL=VALUE"],
    );
    compared(&file(header, two_series), "--where unique_id=north");

    let overlapping =
        |row: usize| line("n", row + 1, row, "1,2,3") + "\n" + &line("n", row + 2, row, "@");
    let said = compared(&file(header, overlapping), "--where horizon=2");
    assert!(said.contains("give --horizon 2"), "{said}");
    let said = compared(&file(header, overlapping), "--where horizon=2 --horizon 2");
    assert!(!said.contains("give --horizon"), "{said}");
}

#[test]
fn a_sweep_runs_over_a_panel() {
    let doubled = |row: usize| format!("1,{0},@\n2,{0},{1},0,0", month(row), 2 * values(row)[0]);
    let here = backtest(
        &file("id,date,y,a,b", doubled),
        "sweep.id = [1, 2]\ndata.files = [{ file = 'd.csv', where = { id = '$id' } }]",
    );
    here.run("run b.toml");
    let clean = clean_loss();
    assert_eq!(mean_loss(&here, "id=1 "), clean);
    assert!((mean_loss(&here, "id=2 ") / clean - 4.0).abs() < 1e-12);
    here.refuses("run b.toml --set sweep.id=[3]", &["no row has the value \"3\"", "\"1\", \"2\""]);
}

#[test]
fn rows_within_a_day_keep_their_times_through_joins_and_outputs() {
    let here = backtest(
        &file("time,c,d,e", |row| format!("{},@", hour(row))),
        "data.files = ['d.csv', 'later.csv']\ndata.to = '2021-03-04 04:00'",
    );
    let newest_first =
        |row: usize| format!("{},{}", hour(ROWS - 1 - row), values(ROWS - 1 - row)[0]);
    here.write("later.csv", file("date,y", newest_first));
    here.run("run b.toml").says(&["2021-03-01 00:00:00 to 2021-03-04 04:00:00"]);
    assert_eq!(mean_loss(&here, ""), clean_loss());
    let first = &here.rows("results/b/forecasts.csv")[0];
    assert_eq!([&first["origin"], &first["date"]], [&hour(9), &hour(10)]);
    here.run(
        "run b.toml --force --set method=[{name='ar'},{name='ar2',model={kind='ar',order=2}}]",
    );
    let curves = here.rows("results/b/curves.csv");
    let places: std::collections::HashSet<_> = curves.iter().map(|row| &row["at"]).collect();
    assert_eq!(places.len(), 10);
    compared(&file("date,y,a,b", |row| format!("{},@", hour(row))), "");
}

#[test]
fn minutes_around_midnight_stay_in_order_on_curves_and_figures_show_their_times() {
    let minute = |row: usize| match row {
        ..15 => format!("2021-03-01 23:{},@", 45 + row),
        _ => format!("2021-03-02 00:0{},@", row - 15),
    };
    let here = Workspace::new();
    here.write("d.csv", file("time,y,a,b", minute));
    here.run("compare d.csv --actual y --benchmark a --set tests.run=['dm']");
    let curves = here.rows("results/compare/curves.csv");
    let places: Vec<f64> = curves.iter().map(|row| row["at"].parse().unwrap()).collect();
    assert_eq!(places.len(), ROWS);
    assert!(places.windows(2).all(|pair| ((pair[1] - pair[0]) * 525_600.0 - 1.0).abs() < 0.01));
    assert!(here.read("results/compare/cumulative-difference.svg").contains("2 Mar 00:00"));
}

#[test]
fn a_backtest_runs_forwards_under_any_heading() {
    let names =
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let line = |row: usize| {
        let row = ROWS - 1 - row;
        format!("{}-{},{}", names[row % 12], 98 + row / 12, values(row)[0])
    };
    let here = backtest(&file("Monat,y", line), "data.files = ['d.csv']");
    here.run("run b.toml").says(&["1998-01 to 1999-08"]);
    assert_eq!(mean_loss(&here, ""), clean_loss());
}

#[test]
fn a_gap_inside_the_span_is_named() {
    let day = |row: usize| format!("2020-{}-{},@", if row < 15 { "01" } else { "03" }, 10 + row);
    let here = backtest(&file("date,y,a,b", day), "data.files = ['d.csv']");
    here.run("run b.toml").says(&["a gap of 60 days between 2020-01-24 and 2020-03-25"]);
    assert!(!here.run("run b.toml --force --set data.to=2020-01").stderr.contains("gap"));
}

#[test]
fn a_backtest_on_several_simulated_paths_warns_and_can_pick_one() {
    let here = Workspace::small();
    here.write("b.toml", format!("{BACKTEST}data.files = ['d.csv']"));
    here.run("simulate small.toml --cell T=40,h=1 --reps 3 --out d.csv");
    here.run("run b.toml").says(&["several series are read as one", "{ rep = \"0\" }"]);
    let picked = here.run("run b.toml --force --set data.where.rep=0");
    assert!(!picked.stderr.contains("several series"));
    let loss = mean_loss(&here, "");
    here.run("simulate small.toml --cell T=40,h=1 --out d.csv");
    here.run("run b.toml --force");
    assert_eq!(mean_loss(&here, ""), loss);
}
