//! What no option can settle is refused at its place.

use super::reading::column;
use crate::data::files::{ReadOptions, Table, grid::MAX_FILE_BYTES};

#[test]
fn damaged_tables_are_refused_at_their_line() {
    for (file, line, problem) in [
        ("date,x\n2020-01-02,1,5\n", 2, "3 fields"),
        ("date,x\n2020-02-30,1\n2020-03-01,2\n", 2, "not a date"),
        ("date,x\n13/01/2020,1\n01/14/2020,2\n", 3, "order day and month differently"),
        ("date,x\n2020-01-02,1\n,2\n2020-01-06,3\n", 3, "no date"),
        ("date,x\n2020-01-02,1\nclosed,2\n2020-01-06,3\n", 3, "not a date"),
        ("date,x\n202001,1\n2020,2\n", 3, "another kind"),
        ("date,x,note\n2020-01-02,1,\"oops\n2020-01-03,2,fine\n", 2, "a quote opens"),
        ("date;x\n2020-01-02;1.5\n2020-01-03;2,5\n", 3, "different decimal marks"),
        ("date,x\n2020-01-02,1\0\n", 2, "NUL"),
        ("date,x\n2020-01-02,inf\n", 2, "not a finite number"),
        ("date,x\n2020-01-02,1e999\n", 2, "not a finite number"),
        ("date,x\n2020-01-02,5k\n", 2, "not a finite number"),
        ("date,x\n2020-01-02,(-5)\n", 2, "not a finite number"),
        ("date,x\n2020-01-02,5%\n2020-01-03,0.05\n", 3, "different units"),
        ("date,x\n2020-01-02,$5\n2020-01-03,€5\n", 3, "different currencies"),
        ("date,x\n2020-01-02,£1.20\n2020-01-03,95p\n", 3, "different currencies"),
        ("date,x\n2020-01-02,-5\n2020-01-03,(1)\n", 3, "negative number"),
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
fn a_pointer_to_large_file_storage_is_named() {
    let error =
        column("version https://git-lfs.github.com/spec/v1\nsize 9\n", "x", &[]).unwrap_err();
    assert!(error.problem.contains("Git LFS pointer"), "{error}");
}

#[test]
fn no_option_is_offered_that_would_lose_or_shift_values() {
    for file in [
        "date,x\n2020-01-02,1\n2020-01-03,<0.1\n",
        "date,x\n2020-01-02,1\n2020-01-03,2\n2020-01-06,2\n43837,3\n",
        "date,x\n2020-01-02,１２\n",
        "date,x\n2020-01-02,1,5\n2020-01-03,2,5\n",
    ] {
        let error = column(file, "x", &[]).unwrap_err();
        assert!(!error.mend.contains("set `"), "{error}");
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
    let error = Table::read(file.path(), &ReadOptions::default()).unwrap_err();
    assert_eq!(error.problem, "the file is larger than 256 MB, the limit");
}
