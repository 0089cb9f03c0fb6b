//! What is ambiguous is refused at its place, and the option that the message names settles it.

use super::{column, options};
use crate::data::files::{Table, grid::MAX_FILE_BYTES};

#[test]
fn the_named_option_settles_each_refusal() {
    // The rows below `date;x`, the line and column refused, the option, and what is read with it.
    #[rustfmt::skip]
    let cases = [
        ("03/04/2020;1\n04/04/2020;2", 2, Some("date"), ("date_format", "day-first"), "2020-04-03=1 2020-04-04=2"),
        ("1/1/2020;1\n2/1/2020;2\n3/1/2020;3", 3, Some("date"), ("date_format", "month-first"), "2020-01=1 2020-02=2 2020-03=3"),
        ("13/04/20;1", 2, Some("date"), ("date_format", "%d/%m/%y"), "2020-04-13=1"),
        ("2020-06-01T20:00:00-04:00;1", 2, Some("date"), ("time_of_day", "round"), "2020-06-02=1"),
        ("2020-06-01 23:00:00Z;1", 2, Some("date"), ("time_of_day", "ignore"), "2020-06-01=1"),
        ("43831;1", 2, Some("date"), ("date_format", "serial"), "2020-01-01=1"),
        ("2020-01-02;1\n\n2020-01-02;2", 4, Some("date"), ("aggregate", "last"), "2020-01-02=2"),
        ("2020-01-02;1\n2020-01-03;closed", 3, Some("x"), ("missing", "closed"), "2020-01-02=1 2020-01-03=NaN"),
        ("2020-01-02;1\n2020-01-03;-99.99", 3, Some("x"), ("missing", "-99.99"), "2020-01-02=1 2020-01-03=NaN"),
        ("2020-01-02;-999", 2, Some("x"), ("missing", ""), "2020-01-02=-999"),
        ("2020-01-02;1.234", 2, Some("x"), ("decimal", ","), "2020-01-02=1234"),
        ("2020-01-02;1,234", 2, Some("x"), ("decimal", ","), "2020-01-02=1.234"),
        ("2020-01-02;1.25\n2020-01-03;1,234", 3, Some("x"), ("decimal", "."), "2020-01-02=1.25 2020-01-03=1234"),
        ("2020-01-02;1\nTotal;1", 3, Some("date"), ("last_line", "2"), "2020-01-02=1"),
        ("Weight;7\n2020-01-02;1", 2, Some("date"), ("first_line", "3"), "2020-01-02=1"),
        ("2020-01-02;1\n2020-01-03", 3, None, ("short_rows", "true"), "2020-01-02=1 2020-01-03=NaN"),
    ];
    for (rows, line, name, option, expected) in cases {
        let file = format!("date;x\n{rows}\n");
        let error = column(&file, "x", &[]).unwrap_err();
        let place = (error.file.as_str(), error.line, error.column.as_deref());
        assert_eq!(place, ("file.csv", Some(line), name), "{error}");
        assert!(error.mend.contains(&format!("`{}`", option.0)), "{error}");
        assert_eq!(column(&file, "x", &[option]).as_deref(), Ok(expected));
    }
}

#[test]
fn damaged_tables_are_refused_at_their_line() {
    for (file, line, problem) in [
        ("when,x\n14/01/20,1\n13/01/20,2\n", 2, "four-digit year"),
        ("date,x\n2020-01-02,1,5\n", 2, "3 fields"),
        ("date,x\n2020-02-30,1\n2020-03-01,2\n", 2, "not a date"),
        ("date,x\n13/01/2020,1\n01/14/2020,2\n", 3, "order day and month differently"),
        ("date,x\n2020-01-02,1\n,2\n2020-01-06,3\n", 3, "no date"),
        ("date,x\n2020-01-02,1\ndate,x\n2020-01-06,3\n", 3, "not a date"),
        ("date,x\n202001,1\n2020,2\n", 3, "another kind"),
        ("date,x,note\n2020-01-02,1,\"oops\n2020-01-03,2,fine\n", 2, "a quote opens"),
        ("date;x\n2020-01-02;1.5\n2020-01-03;2,5\n", 3, "different decimal marks"),
        ("date,x\n2020-01-02,inf\n", 2, "not a finite number"),
        ("date,x\n2020-01-02,1e999\n", 2, "not a finite number"),
        ("date,x\n2020-01-02,5%\n", 2, "not a finite number"),
        ("date,x\n2020-01-02,\"12,34,5\"\n", 2, "not a finite number"),
        ("date,x,x\n2020-01-02,1,2\n", 1, "are both"),
        ("a,x\n1,2\nerror,error\n3,4\n", 3, "not a finite number"),
        ("2020-01-02,1\n2020-01-03,2\n", 1, "names the columns"),
    ] {
        let error = column(file, "x", &[]).unwrap_err();
        assert!(error.line == Some(line) && error.problem.contains(problem), "{file}: {error}");
    }
}

#[test]
fn a_message_gives_the_place_the_problem_and_the_mend() {
    let error = column("date,close\n2020-01-02,1\n", "clsoe", &[]).unwrap_err();
    let expected = "file.csv, line 1: there is no column \"clsoe\"; did you mean \"close\"? \
                    The columns are \"close\"";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(MAX_FILE_BYTES + 1).unwrap();
    let error = Table::read(file.path(), &options(&[])).unwrap_err();
    assert_eq!(error.problem, "the file is larger than 256 MB, the limit");
}
