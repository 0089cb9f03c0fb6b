//! One made-up table in each layout that has given a wrong number or a dead end. Each must give the
//! clean file's backtest and comparison, at once or by the advice of its refusal.

use super::files::{
    BACKTEST, ROWS, clean_loss, compared, file, hour, mean_loss, month, values, weekday,
};
use crate::workspace::{Workspace, in_repository, number};

const MONTHS: &str = "2000-01 to 2001-08";
const QUARTERS: &str = "2000-Q1 to 2004-Q4";

/// A layout, the option that its refusal advises if it is refused, and words that a run must say.
struct Case(String, Option<Advice>, &'static str);

/// An option, its value as the message gives it, and the same as flags of `compare` and `inspect`.
struct Advice(&'static str, &'static str, &'static str);

fn dated(heading: &str, date: impl Fn(usize) -> String) -> String {
    file(&format!("{heading},y,a,b"), |row| format!("{},@", date(row)))
}

fn quarters(heading: &str, between: &str) -> String {
    dated(heading, |row| format!("{}{between}{}", 2000 + row / 4, row % 4 + 1))
}

/// The monthly table, with each number in the place of `#`.
fn amounts(form: &str) -> String {
    let cells = |row| values(row).map(|own| form.replace('#', &own.to_string())).join(",");
    file("date,y,a,b", |row| format!("{},{}", month(row), cells(row)))
}

fn newest_first(text: &str) -> String {
    let mut lines: Vec<&str> = text.lines().collect();
    lines[1..].reverse();
    lines.join("\n")
}

impl Case {
    fn check(&self, clean: f64) {
        let Self(data, advice, words) = self;
        let here = Workspace::new();
        let backtest = |option: &str| format!("{BACKTEST}[data]\nfiles = ['d.csv']\n{option}");
        here.write("d.csv", data).write("b.toml", backtest(""));
        let mut flags = "";
        if let Some(Advice(option, value, own)) = advice {
            for command in ["run b.toml", "inspect d.csv", "compare d.csv --actual y --benchmark a"]
            {
                let said = here.exits(2, command).stderr;
                assert!(said.contains(&format!("set `{option}` to {value}")), "{said}");
                assert!(!said.contains("aggregate"), "{said}");
            }
            here.write("b.toml", backtest(&format!("{option} = {value}")));
            flags = own;
        }
        here.run("run b.toml").says(&[words]);
        assert_eq!(mean_loss(&here, ""), clean, "{data}");
        here.run(&format!("inspect d.csv {flags}")).says(&[" 20  10.0, 18.0, 14.0\n"]);
        compared(data, flags);
    }
}

fn check(cases: &[Case]) {
    let clean = clean_loss();
    cases.iter().for_each(|case| case.check(clean));
}

#[test]
fn dates_in_every_form_give_the_clean_result() {
    let names = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(' ').collect::<Vec<_>>();
    let short = |row: usize| format!("{}-{}", names[row % 12], 15 + row / 12);
    let shiller = |row| month(row).replace('-', ".").replace(".10", ".1");
    let sixties = |row: usize| format!("01/{:02}/{}", row % 12 + 1, 68 + row / 12);
    let parts = |row| month(row).replace('-', ",M");
    check(&[
        Case(newest_first(&dated("Month", short)), None, "2015-01 to 2016-08"),
        Case(dated("date", sixties), None, "1968-01 to 1969-08"),
        Case(dated("date", shiller), None, MONTHS),
        Case(dated("Year,Period", parts), None, MONTHS),
        Case(quarters("YEAR,QUARTER", ","), None, QUARTERS),
        Case(quarters("date", ":0"), None, QUARTERS),
        Case(quarters("date", ""), None, QUARTERS),
        Case(dated("date", |row| format!("2020-W{:02}", row + 1)), None, "2020-W01 to 2020-W20"),
        Case(newest_first(&dated("date", hour)), None, "2021-03-01 00:00:00 to 2021-03-04 04:00"),
    ]);
}

#[test]
fn signs_row_names_and_further_tables_give_the_clean_result() {
    let monthly = dated("date", month);
    let named =
        file("\"date\",\"y\",\"a\",\"b\"", |row| format!("\"{}\",\"{}\",@", row + 1, month(row)));
    let packed = dated("", |row| month(row).replace('-', ""));
    let stacked = format!("Made up\n\n{packed}\nAnnual\n,y,a,b\n2000,1,2,3\n2001,4,5,6\n");
    let indexed = file("Unnamed: 0,date,y,a,b", |row| format!("{row},{},@", month(row)));
    check(&[
        Case(monthly, None, MONTHS),
        Case(amounts(" $#.00"), None, MONTHS),
        Case(amounts("#%"), None, "percentages are in points"),
        Case(named, None, MONTHS),
        Case(stacked, None, "another table starts on line"),
        Case(indexed, None, MONTHS),
    ]);
}

#[test]
fn the_advice_of_a_refusal_leads_to_the_clean_result() {
    let north = file("series,date,y,a,b", |row| format!("north,{},@", month(row)));
    let south: String = (0..ROWS).map(|row| format!("south,{},1,2,3\n", month(row))).collect();
    let live = dated("date", |row| month(row) + "-01") + "2001-08-17,1,2,3\n";
    let years: String = (1970..2000).map(|year| format!("{year},1,2,3\n")).collect();
    let below_years = dated("date", month).replacen('\n', &format!("\n{years}"), 1);
    let pick = Advice("where", "{ series = \"north\" }", "--where series=north");
    check(&[
        Case(north + &south, Some(pick), MONTHS),
        Case(live, Some(Advice("last_line", "21", "--read last_line=21")), MONTHS),
        Case(below_years, Some(Advice("first_line", "32", "--read first_line=32")), MONTHS),
    ]);
}

#[test]
fn dots_that_may_mark_thousands_are_refused_until_an_option_says() {
    let dotted = |number: usize| match 985 + number {
        ..1000 => (985 + number).to_string(),
        large => format!("1.{:03}", large - 1000),
    };
    let data = file("y\ta\tb", |row| values(row).map(dotted).join("\t"));
    let here = Workspace::new();
    here.write("d.csv", &data);
    here.refuses(
        "compare d.csv --actual y --benchmark a",
        &["set `decimal` to \",\" if it is 1003"],
    );
    compared(&data, "--read decimal=,");
}

#[test]
fn a_series_with_its_own_dates_is_joined_by_them() {
    // The second calendar lacks the fifth day, so that its values stand one row early from there on.
    let line = |row: usize| {
        let (own, [y, a, _]) = (row + usize::from(row >= 4), values(row));
        format!("{},{y},{a},{},{}", weekday(row), weekday(own), values(own)[2])
    };
    let here = Workspace::new();
    here.write("d.csv", file("Date,y,a,Date.1,b", line));
    here.run("compare d.csv --actual y --benchmark a --set figure=[]").says(&["their own dates"]);
    let cells = here.rows("results/compare/cells.csv");
    let of_b = ["value", "reps"].map(|key| number(&cells, "method=b statistic=mean_loss", key));
    assert_eq!(of_b, [1.0, 19.0]);
}

#[test]
fn half_a_year_without_weekly_rows_is_named() {
    let friday = |week: usize| {
        let weeks = jiff::Span::new().weeks((week + if week < 12 { 0 } else { 26 }) as i64);
        (jiff::civil::date(2020, 1, 3) + weeks).to_string()
    };
    let gap = "a gap of 26 weeks between 2020-03-20 and 2020-09-25";
    check(&[Case(dated("date", friday), None, gap)]);
}

#[test]
fn the_manuals_examples_on_data_print_what_it_shows() {
    let here = Workspace::new();
    std::fs::create_dir(here.path("examples")).unwrap();
    for name in ["forecasts.csv", "backtest.toml", "made-up-variance.csv"] {
        let name = format!("examples/{name}");
        std::fs::copy(in_repository(&name), here.path(&name)).unwrap();
    }
    for page in ["data", "backtests", "comparing"] {
        let page = std::fs::read_to_string(in_repository(&format!("docs/{page}.md"))).unwrap();
        let example = page.split_once("```console\n$ runner ").unwrap().1;
        let (command, shown) = example.split_once("```").unwrap().0.split_once('\n').unwrap();
        here.run(command).says(&shown.lines().collect::<Vec<_>>());
    }
}

#[test]
fn inspect_says_how_a_file_was_read() {
    let here = Workspace::new();
    let text = "Made up\n\nTag;Preis;Ort\n15.04.2020;1.234,5;K\u{f6}ln\n14.04.2020;;Bonn\n\
                13.04.2020;2,5;Bonn\n13.03.2020;3,5;Ulm\n12.03.2020;4;Ulm\n";
    here.write("d.csv", text.chars().map(|own| own as u8).collect::<Vec<_>>());
    here.run("inspect d.csv").says(&[
        "windows-1252",
        "header     line 3\n",
        "5 rows on lines 4 to 8, newest first",
        "column \"Tag\", in the format \"day-first\": \"12.03.2020\" is 2020-03-12",
        "frequency  daily\n",
        "span       2020-03-12 to 2020-04-15",
        "a gap of 30 days between 2020-03-13 and 2020-04-13",
        "Preis        4  4.0, 3.5, 2.5\n",
        "Ort          5  \"Ulm\", \"Ulm\", \"Bonn\"  (holds no numbers)",
    ]);
    here.write("d.csv", "version https://git-lfs.github.com/spec/v1\nsize 9\n");
    here.refuses("inspect d.csv", &["Git LFS pointer"]);
    here.refuses("inspect absent.csv", &["absent.csv", "cannot be read"]);
}
