//! Any input gives a table or an error; any clean table survives any way of saving it.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::reading::table;
use super::seeded;
use super::workbooks::{XLS, sheet, workbook};

/// Reads all that can be read, and checks what every table promises.
fn exercise(bytes: &[u8], settings: &[(&str, &str)]) {
    let table = match table(bytes, settings) {
        Ok(table) => table,
        Err(error) => return assert!(error.to_string().starts_with("file.csv")),
    };
    assert!(table.rows() > 0);
    assert_eq!(table.summary().columns.len(), table.columns().count());
    if let Some(dates) = table.dates() {
        assert!(
            dates.len() == table.rows() && dates.is_sorted_by(|a, b| a.instant() < b.instant())
        );
        assert!(table.rows_in(&table).unwrap().into_iter().eq((0..table.rows()).map(Some)));
    }
    for (column, _) in table.columns() {
        for values in [table.values(column), table.transformed(column)].into_iter().flatten() {
            assert_eq!(values.len(), table.rows());
        }
    }
}

#[rustfmt::skip]
const PIECES: &[&str] = &[
    ",", ",", ",", ";", "\t", "\n", "\n", "\n", "\r", "\"", " ", "date", "x", "transform", "2020-01-02",
    "3/4/2020", "1999:Q4", "202001", "2999", "1", "5", "0", "1.5", "1,234", "-", ".", "NA", "T", ":",
    "é", "\u{2212}", "\u{feff}", "e308", "sep=", "Jan", "99999999999", "2020-01-02 23:00Z",
    "2020-01-02T19:00-é", "2020-01-02 24:00", "$", "%", "(", ")", " p", "2020-W53", "Dec-16", "01/02/03",
    "20101", "1871.1", "1600000000", "year", "month", "hour", "cutoff", "M13", "\n\ndate,x,y\n", "-9223372036854775808",
];

#[rustfmt::skip]
const SETTINGS: &[(&str, &str)] = &[
    ("header_line", "2"), ("first_line", "3"), ("first_line", "99"), ("last_line", "1"), ("last_line", "3"),
    ("delimiter", "space"), ("decimal", ","), ("date_column", "x"), ("date_column", "none"),
    ("date_format", "serial"), ("date_format", "%Y%"), ("date_format", "day-first"), ("short_rows", "true"),
    ("frequency", "annual"), ("frequency", "daily"), ("aggregate", "mean"), ("encoding", "gbk"),
    ("time_of_day", "round"), ("frequency", "intraday"), ("frequency", "weekly"), ("date_format", "unix"),
    ("date_format", "decimal-year"), ("date_format", "%y%q"), ("where", "y=2"), ("where", "horizon=1"),
    ("table", "2"), ("row_names", "true"), ("own_dates", "true"), ("date_column", "y"), ("first_year", "2900"),
];

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_bytes_give_a_table_or_an_error(bytes in prop::collection::vec(any::<u8>(), 0..200)) {
        exercise(&bytes, &[]);
    }

    #[test]
    fn any_edit_of_a_text_file_gives_a_table_or_an_error(
        edits in prop::collection::vec((any::<Index>(), select(PIECES), any::<bool>()), 0..12),
        settings in prop::collection::vec(select(SETTINGS), 0..3),
    ) {
        let file = "date,x,y\ntransform,5,7\n1999-11-01,1.5,2\n1999-12-01,2.5,3\n2000-01-01,3.5,4\n";
        let mut parts: Vec<&str> = file.split_inclusive([',', '\n']).collect();
        for (at, piece, replace) in edits {
            let at = at.index(parts.len());
            parts.splice(at..at + usize::from(replace), [piece]);
        }
        exercise(parts.concat().as_bytes(), &settings);
    }

    #[test]
    fn any_edit_of_a_workbook_gives_a_table_or_an_error(
        at in any::<Index>(),
        piece in select(&["9", "99999999999", "ZZZZZZZZ", "0", "-", "<", "\"", "e300", ":A1"][..]),
        byte in any::<Option<u8>>(),
    ) {
        let mut xml = format!(r#"<dimension ref="A1:B3"/>{}"#, sheet(&["date|x", "@43831|1", "@43832|="]));
        if byte.is_none() {
            xml.insert_str(at.index(xml.len()), piece);
        }
        let mut bytes = workbook(&[&xml]);
        if let Some(byte) = byte {
            *at.get_mut(&mut bytes) = byte;
        }
        exercise(&bytes, &[]);
    }

    #[test]
    fn any_edit_of_an_xls_workbook_gives_a_table_or_an_error(at in 512..2800_usize, byte in any::<u8>()) {
        let mut bytes = XLS.to_vec();
        bytes[at] = byte;
        exercise(&bytes, &[]);
    }

    #[test]
    fn numbers_survive_every_way_of_saving(
        values in prop::collection::vec(prop_oneof![prop::num::f64::NORMAL, -900.0..900.0], 1..15),
        (delimiter, mark) in select(&[(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ",")][..]),
        line_end in select(&["\n", "\r\n", "\r", "\n\n"][..]),
        newest_first in any::<bool>(),
    ) {
        let row = |(day, value): (u8, &f64)| {
            format!("{day}/01/2020{delimiter}{}{line_end}", format!("{value:?}").replace('.', mark))
        };
        let mut rows: Vec<String> = (13..).zip(&values).map(row).collect();
        if newest_first {
            rows.reverse();
        }
        let table = table(format!("Date{delimiter}x{line_end}{}", rows.concat()), &[]).unwrap();
        prop_assert_eq!(table.values(1).unwrap(), values);
    }
}
