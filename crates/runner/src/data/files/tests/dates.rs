//! Dates in every form and under any heading, and what is said of a calendar.

use super::reading::{column, table};
use crate::data::files::{Gaps, Stamp};

/// A file with `x` counting the `dates`, which `|` separates.
pub(super) fn counting(heading: &str, dates: &str) -> String {
    let rows: String = dates.split('|').zip(1..).map(|(date, x)| format!("{date};{x}\n")).collect();
    format!("{heading};x\n{rows}")
}

fn newest_first(file: &str) -> String {
    let mut lines: Vec<&str> = file.lines().collect();
    lines[1..].reverse();
    lines.join("\n")
}

#[test]
fn each_form_is_read_under_any_heading_and_in_either_order() {
    let quarters = "1999-Q3=1 1999-Q4=2 2000-Q1=3 2000-Q2=4 2000-Q3=5 2000-Q4=6";
    let months = "1999-08=1 1999-09=2 1999-10=3 1999-11=4 1999-12=5 2000-01=6";
    let weeks = "2020-W52=1 2020-W53=2 2021-W01=3 2021-W02=NaN 2021-W03=4";
    let hours = "2021-03-01 22:00:00+00:00=1 2021-03-01 23:00:00+00:00=2 2021-03-02 00:00:00+00:00=3 \
                 2021-03-02 01:00:00+00:00=4 2021-03-02 02:00:00+00:00=5";
    for (dates, expected) in [
        ("19993|19994|20001|20002|20003|20004", quarters),
        ("1999:03|1999:04|2000:01|2000:02|2000:03|2000:04", quarters),
        ("1999:3|1999:4|2000:1|2000:2|2000:3|2000:4", quarters),
        ("1999.3|1999.4|2000.1|2000.2|2000.3|2000.4", quarters),
        ("1999.5|1999.75|2000|2000.25|2000.5|2000.75", quarters),
        ("3Q99|4Q99|1Q00|2Q00|3Q00|4Q00", quarters),
        ("1999.08|1999.09|1999.1|1999.11|1999.12|2000.01", months),
        ("1999,08|1999,09|1999,1|1999,11|1999,12|2000,01", months),
        ("1999.583|1999.667|1999.75|1999.833|1999.917|2000.000", months),
        ("1999.625|1999.708|1999.792|1999.875|1999.958|2000.042", months),
        ("1999:08|1999:09|1999:10|1999:11|1999:12|2000:01", months),
        ("Aug-99|Sep-99|Oct-99|Nov-99|Dec-99|Jan-00", months),
        ("01/08/99|01/09/99|01/10/99|01/11/99|01/12/99|01/01/00", months),
        ("199908|199909|199910|199911|199912|200001", months),
        ("1999年8月|1999年9月|1999年10月|1999年11月|1999年12月|2000年1月", months),
        ("1998|1999|2000|2001|2002", "1998=1 1999=2 2000=3 2001=4 2002=5"),
        ("2020-W52|2020-W53|2021-W01|2021-W03", weeks),
        ("1614636000|1614639600|1614643200|1614646800|1614650400", hours),
        ("1614636000000|1614639600000|1614643200000|1614646800000|1614650400000", hours),
    ] {
        for heading in ["date", "Month", "wann", ""] {
            let file = counting(heading, dates);
            let second: String = file.lines().map(|line| format!("a;{line}\n")).collect();
            for file in [newest_first(&file), file, second] {
                assert_eq!(column(&file, "x", &[]).as_deref(), Ok(expected), "{file}");
            }
        }
    }
}

#[test]
fn dates_are_put_together_from_their_parts() {
    let (quarters, months) = ("1999-Q4=1 2000-Q1=2 2000-Q2=3", "1999-12=1 2000-01=2 2000-02=3");
    let hours = "2020-01-01 23:00:00=1 2020-01-02 00:00:00=2 2020-01-02 01:00:00=3";
    for (heading, dates, expected) in [
        ("YEAR;QUARTER", "1999;4|2000;1|2000;2", quarters),
        ("qtr;yr", "IV;1999|I;2000|II;2000", quarters),
        ("Year;Period", "1999;Q04|2000;Q01|2000;Q02", quarters),
        ("Jahr;Monat", "1999;12|2000;1|2000;2", months),
        ("year;quarter;month", "1999.0;4;12.0|2000.0;1;1.0|2000.0;1;2.0", months),
        ("Year;Period", "1999;M12|2000;M01|2000;M02|2000;M13", months),
        ("year;which", "1999;December|2000;January|2000;February", months),
        ("year;ym", "1999;199912|2000;200001|2000;200002", months),
        ("date;hour", "2020-01-01;23|2020-01-01;24|2020-01-02;1", hours),
        (
            "date;period",
            "2020-01-01;23:00-24:00|2020-01-02;00:00-01:00|2020-01-02;01:00 - 02:00",
            hours,
        ),
        ("Date;Time", "2020-01-01;11:00 PM|2020-01-02;12:00 AM|2020-01-02;1:00 AM", hours),
    ] {
        let file = counting(heading, dates);
        assert_eq!(column(&file, "x", &[]).as_deref(), Ok(expected), "{file}");
    }
    assert_eq!(
        column(counting("year;month", "2000;1|2000;2"), "month", &[]).unwrap(),
        "2000-01=1 2000-02=2"
    );
}

#[test]
fn ordinary_numbers_and_names_are_not_taken_for_dates() {
    for cells in [
        "1|2|3|4|5|6|7|8",
        "1998.2|2001.7|2003.1|2003.4|2010.9|2011.3|2012.8|2020.5",
        "2000.13|2001.2|2002.25|2003.27|2004.33|2005.35|2006.4|2007.42",
        "43831.11|43831.13|43831.18|43831.2|43831.29|43831.31|43831.37|43831.4",
        "2001|1999|2000|2003|2002|2004|2001|2005",
        "43831|43832|43833|43834|43835|43836|43837|43838",
        "1400000123|1400100456|1400200789|1400300012|1400400345|1400500678|1400600901|1400700234",
        "v2020|v2020|v2020|v2020|v2020|v2020|v2020|v2020",
    ] {
        assert_eq!(column(counting("y", cells), "x", &[]).unwrap(), "1 2 3 4 5 6 7 8", "{cells}");
    }
}

#[test]
fn a_column_that_tells_of_time_but_gives_no_dates_is_named() {
    let notes = |heading, cells, settings| {
        table(counting(heading, cells), settings).unwrap().notes(&[]).concat()
    };
    for (heading, cells) in [
        ("quarter", "FY21 Q2|FY21 Q1|FY20 Q4"),
        ("Year;Month", "2020;3|;2|;1|2019;12|;11|;10"),
        ("m", "Dec|Nov|Oct"),
        ("clock", "16:00|15:00|14:00"),
        ("week", "9|8|7"),
    ] {
        assert!(notes(heading, cells, &[]).contains("taken for the oldest"), "{cells}");
        assert_eq!(notes(heading, cells, &[("date_column", "none")]), "");
    }
    for (heading, cells) in [("time", "0.5|1|1.5"), ("week", "7|8|9"), ("name", "May|Tom|Ann")] {
        assert_eq!(notes(heading, cells, &[]), "");
    }
}

#[test]
fn two_digit_years_follow_the_order_of_the_rows() {
    let years: Vec<String> = (1900..=2020).map(|year| format!("31/12/{:02}", year % 100)).collect();
    let file = counting("date", &years.join("|"));
    let expected: Vec<String> =
        (1..).zip(1900..=2020).map(|(x, year)| format!("{year}={x}")).collect();
    for file in [newest_first(&file), file] {
        assert_eq!(column(&file, "x", &[("date_format", "%d/%m/%y")]).unwrap(), expected.join(" "));
    }
}

#[test]
fn the_hour_that_a_change_of_clocks_repeats_is_two_rows_and_joins_by_utc() {
    let local =
        counting("date", "2021-10-31T02:00+02:00|2021-10-31T02:00+01:00|2021-10-31T03:00+01:00");
    let utc = counting("date", "2021-10-31 01:00Z|2021-10-31 02:00Z");
    let [local, utc] = [local, utc].map(|file| table(file, &[]).unwrap());
    assert_eq!(local.rows_in(&utc).unwrap(), [None, Some(0), Some(1)]);
}

#[test]
fn gaps_are_named_at_every_frequency_but_nights_and_holidays_are_not() {
    let gaps = |dates: &str| {
        let table = table(counting("date", dates), &[]).unwrap();
        let listed = (0..table.rows()).filter(|&row| table.is_listed(row));
        let dates: Vec<Stamp> = listed.map(|row| table.dates().unwrap()[row]).collect();
        Gaps::of(&dates, table.frequency()).map(|gaps| gaps.to_string()).unwrap_or_default()
    };
    let at = |times: &str| {
        times.split('|').map(|own| format!("2020-01-0{own}:00")).collect::<Vec<_>>().join("|")
    };
    for (dates, expected) in [
        ("2020-01|2020-02|2020-03|2020-06".into(), "a gap of 2 months between 2020-03 and 2020-06"),
        (
            "20200103|20200110|20200117|20200124|20200221".into(),
            "a gap of 3 weeks between 2020-01-24 and 2020-02-21",
        ),
        (
            "20200106|20200107|20200108|20200109|20200131".into(),
            "a gap of 3 weeks between 2020-01-09 and 2020-01-31",
        ),
        (
            at("1 01|1 02|1 03|1 04|1 08"),
            "a gap of 3 hours between 2020-01-01 04:00:00 and 2020-01-01 08:00:00",
        ),
        ("20200122|20200123|20200203|20200204|20200205".into(), ""),
        ("20200103|20200110|20200116|20200124|20200131".into(), ""),
        (at("2 10|2 11|2 12|3 10|3 11|3 12|6 10|6 11|6 12"), ""),
    ] {
        assert_eq!(gaps(&dates), expected, "{dates}");
    }
}

#[test]
fn only_files_whose_rows_have_moved_count_as_misread_before() {
    let was_misread = |file: &str| table(file, &[]).unwrap().was_misread();
    let months = counting("Month", "Nov-16|Dec-16|Jan-17");
    assert!(!was_misread(&months) && was_misread(&newest_first(&months)));
    assert!(!was_misread(&newest_first(&counting("date", "1990:11|1990:12|1991:01"))));
    assert!(was_misread(&counting("date", "1990:03|1990:04|1991:01")));
}
