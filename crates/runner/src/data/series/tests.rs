//! Every figure in these tests' files is made up.

use super::{Components, Dataset, Inputs, Library};
use crate::document::document;
use crate::error::{Error, Result};
use std::sync::Arc;

const PRICES: &str = "date,close,vol\n2020-01-02,1,5\n2020-01-03,2,0\n2020-01-06,,\n\
                      2020-01-07,4,7\n2020-01-08,8,8\n2020-01-09,32,9\n";
const RATES: &str = "DATE,rate,vol\n2020-01-09,9,1\n2020-01-08,.,1\n2020-01-07,7,1\n\
                     2020-01-05,5,1\n2020-01-03,3,1\n2020-01-02,2,1\n";

fn load(files: &[(&str, &str)], table: &str) -> Result<Arc<Dataset>> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut inputs = Inputs { folders: vec![folder.path().into()], ..Inputs::default() };
    let names: Vec<_> = files.iter().map(|(name, _)| name).collect();
    let list =
        if table.starts_with("files") { String::new() } else { format!("files = {names:?}\n") };
    Library::new(&mut inputs).read(&document(&(list + table), "test.toml")?, &[])
}

fn joined(table: &str) -> Result<Arc<Dataset>> {
    load(&[("prices.csv", PRICES), ("rates.csv", RATES)], table)
}

#[test]
fn lags_pass_over_holidays_but_not_over_rows_that_are_dropped_later() {
    let data =
        joined("from = 2020-01-03\nseries = { change = 'diff(close)', r = 'Rate + rates.vol' }")
            .unwrap();
    assert_eq!(data.columns(), [[1.0, 2.0, 24.0], [4.0, 8.0, 10.0]]);
    assert_eq!(
        data.account(),
        "Data: 2020-01-03 to 2020-01-09, 3 rows used, 3 dropped \
         (1 with no values in prices.csv, 1 outside the span, 1 without r)."
    );
}

#[test]
fn series_functions_follow_their_definitions() {
    for (formula, expected) in [
        ("lag(close, 2)", &[1.0, 2.0, 4.0][..]),
        ("diff(close, 3)", &[7.0, 30.0]),
        ("mean(close, 2)", &[1.5, 3.0, 6.0, 20.0]),
        ("sum(lag(close), 3)", &[7.0, 14.0]),
        ("if(prices.vol > 0, close * prices.vol / prices.vol, missing)", &[1.0, 4.0, 8.0, 32.0]),
    ] {
        assert_eq!(
            joined(&format!("series.x = '{formula}'")).unwrap().columns(),
            [expected],
            "{formula}"
        );
    }
}

#[test]
fn an_adjustment_changes_only_its_dates_and_comes_before_the_formulas() {
    let adjust = "adjust = [{ column = 'close', dates = ['2020-01-03', '2020-01-09'], add = -1 }, \
                  { column = 'close', dates = '2020-01-07', set = 'missing' }]";
    let data = joined(&format!("{adjust}\nseries.close = '2 * close'")).unwrap();
    assert_eq!(data.columns(), [[2.0, 2.0, 16.0, 62.0]]);
}

#[test]
fn the_log_of_zero_is_traced_to_its_cell_unless_no_row_needs_it() {
    let series = "series = { x = 'ln(prices.vol)', y = 'lag(x)' }";
    let message = joined(&format!("from = '2020-01-07'\n{series}")).unwrap_err().to_string();
    let expected =
        "prices.csv, line 3, column \"vol\": ln(0) is not finite, in the series `y` on 2020-01-03";
    assert!(message.contains(expected) && message.contains("`missing`"), "{message}");
    assert_eq!(joined(&format!("from = '2020-01-08'\n{series}")).unwrap().rows(), 2);
    assert_eq!(joined(&format!("missing = 0\n{series}")).unwrap().rows(), 3);
}

#[test]
fn faulty_tables_are_refused_with_their_mend() {
    for (table, words) in [
        ("series.x = 'vol'", "`prices.vol` or `rates.vol`"),
        ("series.x = 'clsoe'", "did you mean \"close\""),
        ("series.x = 'lag(close, -1)'", "rows from 0"),
        ("series.x = 'lga(close)'", "did you mean `lag`"),
        ("series = { x = 'y', y = 'x' }", "defined through itself"),
        ("series.x = 'close / 0'", "1 / 0 is not finite"),
        ("from = 2021\nseries.x = 'close'", "no rows are left"),
        ("to = '03/04/2020'\nseries.x = 'close'", "year first"),
        (
            "adjust = { column = 'close', dates = '2020-01-04', add = 1 }\nseries.x = 'close'",
            "no row of this date",
        ),
    ] {
        let message = joined(table).unwrap_err().to_string();
        assert!(message.contains(words), "{table}: {message}");
    }
}

#[test]
fn a_missing_file_is_described() {
    let files =
        "files = [{ file = 'a.csv', publisher = 'P', url = 'U', columns = ['x', 'y'] }, 'b.csv']";
    let Err(Error::MissingData(message)) = load(&[], files) else {
        panic!("not reported as missing")
    };
    assert!(
        message.contains("a.csv; published by P; get it from U; columns needed: x, y\n  b.csv"),
        "{message}"
    );
}

#[test]
fn growth_is_taken_within_a_vintage_and_scored_against_the_chosen_release() {
    let file = "date,v2,v3,v4\n2000Q1,1,10,100\n2000Q2,2,30,400\n2000Q3,,60,2000\n2000Q4,,,6000\n";
    let table = "series = { p = { kind = 'vintages', file = 'v', release = 2 }, g = 'p / lag(p)' }";
    let data = load(&[("v.csv", file)], table).unwrap();
    assert_eq!((data.label(0), &data.columns()[1][..]), ("2000-Q2".into(), &[3.0, 5.0][..]));
    let growth = |origin, lead| data.at(origin, lead, &mut Components::default())[1].to_vec();
    assert_eq!([growth(0, 0), growth(1, 0), growth(0, 1)], [&[2.0][..], &[3.0, 2.0], &[2.0, 5.0]]);
}

#[test]
fn estimated_series_use_no_row_after_the_origin_unless_they_look_ahead() {
    let table = "[series]\ng = { kind = 'component', file = 'panel', number = 2 }\n\
                 fit = { kind = 'fitted', target = 'a', predictors = ['g^3', 'b'], horizon = 3 }";
    let known = |altered_from: u32, lead: usize| {
        let row = |t: u32| {
            let [a, b, c] =
                [3, 5, 7].map(|k| (k * t * t + t) % 17 + if t >= altered_from { k } else { 0 });
            format!("{},{a},{b},{c}\n", 1990 + t)
        };
        let file = format!("year,a,b,c\n{}", (0..25).map(row).collect::<String>());
        let data = load(&[("panel.csv", &file)], table).unwrap();
        let columns = data.at(15, lead, &mut Components::default());
        [columns[0][15], columns[1][15]]
    };
    assert_eq!(known(16, 0), known(99, 0));
    assert_ne!(known(15, 0)[0], known(99, 0)[0]);
    assert_eq!(known(16, 2)[0], known(99, 2)[0]);
    assert_ne!(known(17, 2)[1], known(99, 2)[1]);
    assert_eq!(known(18, 2), known(99, 2));
}
