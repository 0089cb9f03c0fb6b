//! Files that must be read without any option.

use super::reading::{column, table};

const CLEAN: &str = "2020-01-13=1.5 2020-01-14=NaN 2020-01-15=-1234.25";

#[test]
fn publishers_layouts_equal_the_clean_file() {
    for file in [
        "date,x\n2020-01-13,1.5\n2020-01-14,\n2020-01-15,-1234.25\n",
        "DATE,X\n2020-01-13,1.5\n2020-01-14,.\n2020-01-15,-1234.25",
        "observation_date,x\n2020-01-15,-1234.25\n2020-01-14,NA\n2020-01-13,1.5\n",
        "DATE,x\n01/13/2020,1.500000\n01/14/2020,-999.99\n01/15/2020,-1.23425E+03\n",
        "\"Note: made up, all of it.\"\n\nSeries,Convention,Mnemonic\nYield,N/A,X1 to X2\n\nDate,w,x,y\n\
         2020-01-13,1,1.5,NA\n2020-01-14,NA,NA,NA\n2020-01-15,2,-1234.25,NA\n",
        ",Index,Index\r,Variance (5-minute),Return\rDateID,r,x\r20200113,1,1.5\r20200114,,\r20200115,1,-1234.25",
        "date,Symbol,x\n2020-01-13 00:00:00+00:00,.IDX,1.5\n2020-01-14 00:00:00+01:00,.IDX,\n\
         2020-01-15T23:30:00-05:00,.IDX,-1234.25\n",
    ] {
        assert_eq!(column(file, "x", &[]).as_deref(), Ok(CLEAN), "{file}");
    }
}

#[test]
fn files_as_people_save_them_equal_the_clean_file() {
    for file in [
        "\u{feff}date,x\r\n2020-01-13,1.5\r\n\r\n2020-01-14,n/a\r\n  \r\n2020-01-15,-1234.25\r\n,\r\n",
        "Datum;X\n13.01.2020;1,5\n14.01.2020;\n15.01.2020;-1.234,25\n",
        "sep=;\nday;x\n13 Jan 2020;1,5\n14 Jan 2020;-\n15 Jan 2020;\u{2212}1\u{a0}234,25\n",
        "x \t when \n 1.5\t2020/01/13\n#N/A\t2020/01/14\n-1,234.25\t2020/01/15\n",
        "\"date\", \"x\",\n\"Jan 13, 2020\", \"1.5\",\n\"Jan 14, 2020\", \"\",\n\"Jan 15, 2020\", \"-1234.25\",\n",
        "Title,Prices\nDate,2024-05-06\nRows,3\n\ndate,x\n,USD\n2020-01-13,1.5\n2020-01-14,\n\
         2020-01-15,-1234.25\nSource: nobody\n",
        "stamp,x\n,-\n20200115,-1234.25\n20200114,\n20200113,1.5\n",
        ",x\n20200114,\n20200113,1.5\n20200115,-1234.25\n",
    ] {
        assert_eq!(column(file, "x", &[]).as_deref(), Ok(CLEAN), "{file}");
        let utf16: Vec<u8> = file.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(column(utf16, "x", &[]).as_deref(), Ok(CLEAN), "{file}");
    }
}

#[test]
fn what_programs_write_equals_the_clean_file() {
    for file in [
        "\"date\" \"x\"\n\"1\" \"2020-01-13\" 1.5\n\"2\" \"2020-01-14\" NA\n\"3\" \"2020-01-15\" -1234.25\n",
        "date\tx\n7\t2020-01-13\t1.5\n8\t2020-01-14\tNA\n11\t2020-01-15\t-1234.25\n",
        "date,x\n2020-01-13,1.5\ndate,x\n2020-01-14,\n2020-01-15,-1234.25\n",
        "Year,Month,Day,x\n2020,1,13,1.5\n2020,1,14,\n2020,1,15,-1234.25\n",
        "year,when,x\n2020,\"Mon, 13th Jan 2020\",1.5\n2020,\"Tue, 14th Jan 2020\",\n2020,\"Wed, 15th Jan 2020\",-1234.25\n",
        "Made up, all of it\n\n,x,y\n20200113,1.5,0\n20200114,,0\n20200115,-1234.25,0\n\n Annual\n,x,y\n2020,9,9\n\nCopyright\n",
    ] {
        assert_eq!(column(file, "x", &[]).as_deref(), Ok(CLEAN), "{file}");
    }
}

#[test]
fn signs_and_flags_leave_the_number() {
    for [one, none, other] in [
        ["$1.50", "", "-$1,234.25"],
        ["US$ 1.5", "", "US$ (1,234.25)"],
        ["1,5 €", "", "-1.234,25 €"],
        ["£1.5", "", "(£1234.25)"],
        ["1,5", "", "1.234,25-"],
        ["1.5%", "", "(1234.25)%"],
        ["1,5\u{a0}%", "", "\u{2212}1234,25\u{a0}%"],
        ["1.5 ep", ": c", "-1234.25 b"],
        ["1.5 (P)", ":", "-1234.25r"],
        ["1.5*", "", "-1234.25 [e]"],
    ] {
        let file = format!("date;x\n2020-01-13;{one}\n2020-01-14;{none}\n2020-01-15;{other}\n");
        assert_eq!(column(&file, "x", &[]).as_deref(), Ok(CLEAN), "{file}");
    }
    assert_eq!(column("y,x\n$1,$2\n$3,$4\n", "x", &[]).unwrap(), "2 4");
    assert_eq!(column("y,5%,95%\n1,2,3\n", "5%", &[]).unwrap(), "2");
}

#[test]
fn a_code_page_is_guessed_with_a_note_or_named() {
    let file = b"date,pr\xe9t\n2020-01-13,1\n";
    assert_eq!(column(file, "PRÉT", &[]).unwrap(), "2020-01-13=1");
    assert!(table(file, &[]).unwrap().notes(&[])[0].contains("`encoding`"));
    assert_eq!(column(file, "prйt", &[("encoding", "windows-1251")]).unwrap(), "2020-01-13=1");
}

#[test]
fn months_and_quarters_are_recognised_however_they_are_dated() {
    let read = |dates: [&str; 3]| {
        let rows: String = dates.iter().zip(1..).map(|(date, x)| format!("{date},{x}\n")).collect();
        column(format!("date,x\n{rows}"), "x", &[]).unwrap()
    };
    for dates in [
        ["199911", "199912", "200001"],
        ["11/1/1999", "12/1/1999", "1/1/2000"],
        ["1/11/1999", "1/12/1999", "1/1/2000"],
        ["1999-11-30", "1999-12-31", "2000-01-31"],
        ["1999M11", "1999M12", "2000M1"],
        ["Nov 1999", "December 1999", "Jan-2000"],
    ] {
        assert_eq!(read(dates), "1999-11=1 1999-12=2 2000-01=3");
    }
    for dates in [["1999:Q3", "1999:Q4", "2000:Q1"], ["9/1/1999", "12/1/1999", "3/1/2000"]] {
        assert_eq!(read(dates), "1999-Q3=1 1999-Q4=2 2000-Q1=3");
    }
    assert_eq!(read(["1999", "2000", "2002"]), "1999=1 2000=2 2001=NaN 2002=3");
}

#[test]
fn rows_that_spell_the_picked_value_another_way_are_named() {
    for (picked, one, other) in
        [("north", "north", "North"), ("7", "007", "7.0"), ("a b", "a b", "A  b.")]
    {
        let file = format!("id,x\n{one},1\nsouth,2\n{other},3\n{one},4\n");
        let settings = [("where", &*format!("id={picked}"))];
        assert_eq!(column(&file, "x", &settings).unwrap(), "1 4");
        let notes = table(&file, &settings).unwrap().notes(&[]).concat();
        assert!(
            notes.contains(&format!("line 4, column \"id\": rows with \"{other}\"")),
            "{notes}"
        );
        assert_eq!(table(&file, &[("where", "id=south")]).unwrap().notes(&[]), [""; 0]);
    }
}

#[test]
fn a_file_needs_no_dates() {
    assert_eq!(column("actual,x\n2001,1.5\n2002,2\n", "actual", &[]).unwrap(), "2001 2002");
    assert_eq!(column("Forecasts\n\nactual;x\n1,5;2,5\n3;4\n", "x", &[]).unwrap(), "2.5 4");
    assert_eq!(column("time,x\n1,5\n2,6\n", "x", &[]).unwrap(), "5 6");
    assert_eq!(column("a,x\nNA,NA\n2,6\n", "x", &[]).unwrap(), "NaN 6");
}

#[test]
fn transformation_codes_follow_their_definitions() {
    let file = "sasdate,a,b,c,d,e,f,g\nfactors,0,1,0,1,0,1,0\nTransform:,1,2,3,4,5,6,7\n\
                11/1/1999,1,1,1,1,1,1,1\n12/1/1999,2,2,2,2,2,2,2\n1/1/2000,6,6,6,6,6,6,6\n";
    let table = table(file, &[]).unwrap();
    let expected = [6.0, 4.0, 3.0, libm::log(6.0), libm::log(3.0), libm::log(1.5), 1.0];
    for (code, expected) in (1..).zip(expected) {
        let values = table.transformed(code).unwrap();
        assert!((values[2] - expected).abs() < 1e-15, "code {code}");
        let lost = values.iter().filter(|value| value.is_nan()).count();
        assert_eq!(lost, [0, 1, 2, 0, 1, 2, 2][code - 1]);
    }
}

#[test]
fn files_dated_on_different_days_of_the_period_are_joined() {
    let ends = table("date,x\n2000-01-31,1\n2000-02-29,2\n2000-03-31,3\n", &[]).unwrap();
    let starts = table("date,y\n2000-02-01,1\n2000-03-01,2\n2000-04-01,3\n", &[]).unwrap();
    assert_eq!(ends.rows_in(&starts).unwrap(), [None, Some(0), Some(1)]);

    let days = "date,z\n2000-01-03,1\n2000-01-04,2\n2000-01-05,\n2000-03-01,4\n";
    let refusal = ends.rows_in(&table(days, &[]).unwrap()).unwrap_err();
    assert!(refusal.mend.contains("`frequency`"), "{refusal}");
    for (aggregate, january) in [("first", 1.0), ("last", 2.0), ("mean", 1.5), ("sum", 3.0)] {
        let monthly = column(days, "z", &[("frequency", "monthly"), ("aggregate", aggregate)]);
        assert_eq!(monthly.unwrap(), format!("2000-01={january} 2000-02=NaN 2000-03=4"));
    }
}
