//! Each piece of advice is read from its message and followed to the clean file's result.

use super::archives::zip;
use super::dates::counting;
use super::reading::{Settings, noted, offers, options, table};
use super::workbooks::{sheet, workbook};
use crate::data::files::OPTIONS;

/// A file and its options; words of the refusal or note; and for each piece of advice in turn, the
/// column `x` after following it.
type Case =
    (Vec<u8>, &'static [(&'static str, &'static str)], &'static str, &'static [&'static str]);

fn dated(dates: &str) -> Vec<u8> {
    counting("date", dates).into()
}

fn rows(rows: &str) -> Vec<u8> {
    rows.replace('|', "\n").into()
}

const TWO_DAYS: &str = "2020-01-02=1 2020-01-03=2";
const MONTHS: &str = "2020-01=1 2020-02=2 2020-03=3 2020-04=4 2020-05=5 2020-06=6";
const HOURS: &str = "2020-01-02 10:00:00=1 2020-01-02 11:00:00=2";

#[rustfmt::skip]
fn on_dates() -> Vec<Case> {
    vec![
        (dated("03/04/2020|04/04/2020"), &[], "day or its month", &["2020-04-03=1 2020-04-04=2", "2020-03-04=1 2020-04-04=2"]),
        (dated("13/04/20|14/04/20"), &[], "its format", &["2020-04-13=1 2020-04-14=2", "2013-04-20=1 2014-04-20=2", "1 2"]),
        (dated("43832|43833"), &[], "its format", &[TWO_DAYS, "1 2"]),
        (dated("20101|20102"), &[], "its format", &["2010-Q1=1 2010-Q2=2", "1955-01-12=1 1955-01-13=2", "1 2"]),
        (dated("1577923200|1578009600"), &[], "its format", &[TWO_DAYS, "1 2"]),
        (counting("y", "43832|43833|43836|43837|43838|43839|43840|43843").into(), &[], "its format", &[
            "2020-01-02=1 2020-01-03=2 2020-01-06=3 2020-01-07=4 2020-01-08=5 2020-01-09=6 2020-01-10=7 2020-01-13=8",
            "1 2 3 4 5 6 7 8",
        ]),
        (counting("", "43832|43833|43834|43835|43836").into(), &[], "a count", &["2020-01-02=1 2020-01-03=2 2020-01-04=3 2020-01-05=4 2020-01-06=5", "1 2 3 4 5"]),
        (counting("half", "2020H1|2020H2|2021H1").into(), &[], "not a date", &["1 2 3"]),
        (counting("m", "Oct|Nov|Dec").into(), &[], "every row a date", &["1 2 3"]),
        (counting("t", "2001|2002|2003|2004|2005").into(), &[], "taken for dates", &["2001=1 2002=2 2003=3 2004=4 2005=5", "1 2 3 4 5"]),
        (dated("1999-03|1999-04|2000-01|2000-02"), &[], "may count quarters", &["1999-Q3=1 1999-Q4=2 2000-Q1=3 2000-Q2=4"]),
        (dated("Nov-67|Dec-67|Jan-68"), &[], "two digits", &["1967-11=1 1967-12=2 1968-01=3", "2067-11=1 2067-12=2 2068-01=3"]),
        (dated("2019|2020-01|2020-02"), &[], "another kind", &["2019=1", "2020-01=2 2020-02=3"]),
        (dated("2020-01|2020-02"), &[("frequency", "daily")], "cannot be made", &["2020-01=1 2020-02=2"]),
        (dated("2020-06-01T20:00:00-04:00"), &[], "midnight", &["2020-06-02=1", "2020-06-01=1"]),
        (dated("2020-01-02 10:00Z|2020-01-02 11:00"), &[], "offset", &[HOURS]),
        (dated("2020-01-02 10:00|2020-01-02 11:00"), &[("frequency", "daily")], "another time of day", &["2020-01-02=1", HOURS]),
        (dated("2020-01-02 10:00|2020-01-02 11:00"), &[("aggregate", "sum")], "were merged", &["2020-01-02=3"]),
        (rows("year;month;x|2020;1;1|2020;2;2"), &[("aggregate", "sum")], "were merged", &["2020=3"]),
        (dated("2020-01-02|2020-01-02"), &[], "also on line 2", &["2020-01-02=1", "2020-01-02=2", "2020-01-02=1.5", "2020-01-02=3", "1 2"]),
        (dated("2020-01-02|2020-01-03"), &[("frequency", "weekly")], "also on line 2", &["2020-W01=1", "2020-W01=2", "2020-W01=1.5", "2020-W01=3"]),
        (dated("2020-01-02 10:00|2020-01-02 11:00|2020-01-02 11:00"), &[], "also on line 3", &[
            HOURS, "2020-01-02 10:00:00=1 2020-01-02 11:00:00=3", "2020-01-02 10:00:00=1 2020-01-02 11:00:00=2.5",
            "2020-01-02 10:00:00=1 2020-01-02 11:00:00=5", "1 2 3",
        ]),
        (dated("20200101|20200201|20200301|20200401|20200501|20200601|20200617"), &[], "otherwise monthly", &[
            MONTHS, "2020-01-01=1 2020-02-01=2 2020-03-01=3 2020-04-01=4 2020-05-01=5 2020-06-01=6 2020-06-17=7",
        ]),
        (dated("20200131|20200228|20200331|20200430|20200529|20200630|20200717"), &[], "out of step", &[
            MONTHS, "2020-01=1 2020-02=2 2020-03=3 2020-04=4 2020-05=5 2020-06=6 2020-07=7",
        ]),
        (rows("from;to;x|2020-01-02;2020-02-03;1|2020-01-03;2020-02-04;2"), &[], "several columns", &[TWO_DAYS, "2020-02-03=1 2020-02-04=2"]),
        (rows("a;y;b;x|2020-01-02;0;2020-01-03;2|2020-01-03;0;2020-01-06;3"), &[], "several columns", &[
            "2020-01-02=NaN 2020-01-03=2", "2020-01-02=2 2020-01-03=3", "2020-01-03=2 2020-01-06=3",
        ]),
        (rows("Date;y;Date.1;x|2020-01-02;0;2020-01-01;0|2020-01-03;0;2020-01-02;1|;;2020-01-03;2"), &[], "joined by their own", &[TWO_DAYS, "!no date"]),
        (rows("date;y;sent;x|2020-01-02;0;2020-01-03;1|2020-01-03;0;2020-01-06;2"), &[], "disagrees", &["2020-01-02=NaN 2020-01-03=1", TWO_DAYS]),
    ]
}

#[rustfmt::skip]
fn on_series() -> Vec<Case> {
    vec![
        (rows("id;date;x|n;2020-01-02;1|s;2020-01-02;7|n;2020-01-03;2|s;2020-01-03;8"), &[], "\"id\" tells", &[TWO_DAYS]),
        (rows("id;date;x|n;2020-01-02;1|s;2020-01-02;7|n;2020-01-03;2"), &[("aggregate", "sum")], "\"id\" tells", &[TWO_DAYS]),
        (rows("a b;k;date;x|n;1;2020-01-02;1|n;2;2020-01-02;5|s;1;2020-01-02;6|s;2;2020-01-02;7|n;1;2020-01-03;2"), &[], "\"a b\", \"k\" tell", &[TWO_DAYS]),
        (rows("year;k;x|2019;3;1|2019;4;2|2020;1;3|2020;2;4|2020;3;5|2020;4;6|2021;1;7|2021;2;8"), &[], "\"k\" tells", &[
            "2019=1 2020=5", "2019-Q3=1 2019-Q4=2 2020-Q1=3 2020-Q2=4 2020-Q3=5 2020-Q4=6 2021-Q1=7 2021-Q2=8",
        ]),
        (rows("ds;cutoff;x|2020-01-02;2020-01-01;1|2020-01-03;2020-01-01;7|2020-01-03;2020-01-02;2|2020-01-04;2020-01-02;8"), &[], "\"cutoff\" tells", &[TWO_DAYS]),
        (rows("rep;t;x|0;1;1|0;2;2|1;1;3|1;2;4"), &[], "\"rep\" tells", &["1 2"]),
    ]
}

#[rustfmt::skip]
fn on_layouts_and_numbers() -> Vec<Case> {
    let [one, other] = [sheet(&["x", "1"]), sheet(&["x", "2"])];
    vec![
        (workbook(&[&one, &other]), &[], "several sheets", &["1", "2"]),
        (zip(&[("a.csv", b"x\n1"), ("b.csv", b"x\n2")]), &[], "several tables", &["1", "2"]),
        (rows("d;x|202001;1||Yearly|year;x|2020;2"), &[], "another table", &["2020-01=1", "2020=2"]),
        (rows("d;x|202001;1||d;x|202002;2"), &[], "second table", &["2020-01=1", "2020-02=2"]),
        (rows("year;x|2018;1|2019;2|2020;3||d;x;y|202001;4;0|202002;5;0|202003;6;0|202004;7;0"), &[], "rows above", &["2018=1 2019=2 2020=3"]),
        (rows("y~x|1~2"), &[], "no row holds", &["2"]),
        (rows("\"x\"|\"2020-01-02\";1|\"2020-01-03\";2"), &[], "2 fields", &[TWO_DAYS]),
        (rows("\"y\";\"x\"|\"1\";0;1|\"2\";0;2"), &[], "no heading", &["1 2"]),
        (rows("date;x|2020-01-02;1|2020-01-03"), &[], "1 fields", &["2020-01-02=1 2020-01-03=NaN"]),
        (rows("y;x|0;1|0;2|2"), &[], "1 fields", &["1 2 NaN", "1 2"]),
        (rows("date;x|2020-01-02;1|2020-01-03;2|Total;3"), &[], "not a date", &[TWO_DAYS]),
        (rows("date;x|Weight;7|2020-01-02;1|2020-01-03;2"), &[], "not a date", &[TWO_DAYS]),
        (rows("x;1|2;3"), &[], "names the columns", &["2"]),
        (rows("y;x|0;1|0;closed|0;-999.99"), &[], "not a finite", &["1 NaN NaN"]),
        (rows("y;x|0;1|0;-99.99|0;-999"), &[], "looks like a code", &["1 NaN NaN", "1 -99.99 -999"]),
        (rows("y;x|0;shut|0;-999"), &[("missing", "shut")], "looks like a code", &["NaN NaN", "NaN -999"]),
        (rows("y;x|0;1.234"), &[], "thousands mark", &["1.234", "1234"]),
        (rows("y\tx|0\t1.170|0\t932"), &[], "thousands mark", &["1.17 932", "1170 932"]),
        (rows("y\tx|1.006\t1.171|932\t2.001"), &[], "thousands mark", &["1.171 2.001", "1171 2001"]),
        (rows("y;x|0;1.25|0;1,234"), &[], "thousands mark", &["1.25 1234", "!not a finite"]),
        (rows("y;x|0;2.5%|0;0"), &[], "\"2.5%\" is read as 2.5", &["2.5 0", "0.025 0"]),
    ]
}

#[test]
fn each_piece_of_advice_leads_to_the_result_that_it_promises() {
    let mut advised = Vec::new();
    for (file, given, words, results) in
        [on_dates(), on_series(), on_layouts_and_numbers()].concat()
    {
        let given: Settings =
            given.iter().map(|&(key, value)| (key.into(), value.into())).collect();
        let read = |settings: &Settings| noted(&file, "x", &options(settings));
        let message = read(&given).map_or_else(|error| error.to_string(), |own| own.1);
        let context = format!("{}\n{message}", String::from_utf8_lossy(&file));
        assert!(message.contains(words), "{context}");
        let offers = offers(&message, &given);
        assert_eq!(offers.len(), results.len(), "{context}");
        for ((settings, _), expected) in offers.into_iter().zip(results) {
            match (read(&settings), expected.strip_prefix('!')) {
                // Advice whose condition is false must not give a result.
                (Err(error), Some(words)) => assert!(error.problem.contains(words), "{error}"),
                (found, _) => {
                    assert_eq!(found.map(|own| own.0).as_deref(), Ok(*expected), "{context}")
                }
            }
            advised.extend(settings.into_iter().map(|own| own.0));
        }
    }
    // No message can know the name of a code page.
    for option in OPTIONS.iter().filter(|option| option.name != "encoding") {
        assert!(advised.iter().any(|key| key == option.name), "{}", option.name);
    }
}

#[test]
fn advice_on_a_join_leads_to_the_rows_of_the_same_period() {
    let read = |file: &[u8], settings: &Settings| {
        table(file, &settings.iter().map(|(key, value)| (&**key, &**value)).collect::<Vec<_>>())
            .unwrap()
    };
    for (first, second, expected) in [
        ("2020-01|2020-02", "2020-01-30|2020-01-31|2020-02-03", &[[2.0, 3.0], [1.5, 3.0]][..]),
        ("2020-W01|2020-W02", "2020-01-03|2020-01-10", &[[1.0, 2.0], [1.0, 2.0]]),
        (
            "2020-01-02 10:00|2020-01-02 11:00",
            "2020-01-02 10:00+01:00|2020-01-02 11:00+01:00",
            &[[1.0, 2.0]],
        ),
    ] {
        let (first, second) = (read(&dated(first), &Vec::new()), dated(second));
        let error = first.rows_in(&read(&second, &Vec::new())).unwrap_err();
        let follow = |(settings, _): &(Settings, String)| {
            let second = read(&second, settings);
            let values = second.values(1).unwrap();
            first
                .rows_in(&second)
                .unwrap()
                .iter()
                .map(|row| values[row.unwrap()])
                .collect::<Vec<_>>()
        };
        assert_eq!(
            offers(&error.mend, &Vec::new()).iter().map(follow).collect::<Vec<_>>(),
            expected
        );
    }
}
