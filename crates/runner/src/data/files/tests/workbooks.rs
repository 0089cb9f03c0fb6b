//! Workbooks, built here from their XML.

use std::io::{Cursor, Write};

use super::reading::{column, table};

/// Written by scripts/fixtures/xls_workbook.py.
pub(super) const XLS: &[u8] = include_bytes!("../../../../tests/fixtures/dates-1904.xls");

/// A workbook with sheets `S0`, `S1`, ..., each given as the content of its `worksheet` element.
/// Style 1 is a date.
pub(super) fn workbook(sheets: &[&str]) -> Vec<u8> {
    workbook_with("", sheets)
}

fn workbook_with(properties: &str, sheets: &[&str]) -> Vec<u8> {
    let each = |part: &dyn Fn(usize) -> String| (0..sheets.len()).map(part).collect::<String>();
    let schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let relation = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{schema}/{kind}" Target="{target}"/>"#)
    };
    let list = each(&|i| format!(r#"<sheet name="S{i}" sheetId="{i}" r:id="r{i}"/>"#));
    let links = each(&|i| relation(&format!("r{i}"), "worksheet", &format!("worksheets/s{i}.xml")));
    let root = relation("r", "officeDocument", "xl/workbook.xml");
    let styles =
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#;
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: &str| {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    };
    add("_rels/.rels", &format!("<Relationships>{root}</Relationships>"));
    add(
        "xl/workbook.xml",
        &format!(r#"<workbook xmlns:r="{schema}">{properties}<sheets>{list}</sheets></workbook>"#),
    );
    add("xl/_rels/workbook.xml.rels", &format!("<Relationships>{links}</Relationships>"));
    add("xl/styles.xml", styles);
    for (i, sheet) in sheets.iter().enumerate() {
        add(&format!("xl/worksheets/s{i}.xml"), &format!("<worksheet>{sheet}</worksheet>"));
    }
    archive.finish().unwrap().into_inner()
}

/// Rows of cells split by `|`: numbers, `@` before a date's serial number, `=` for a formula
/// without a value, or text.
pub(super) fn sheet(rows: &[&str]) -> String {
    let row = |(line, cells): (u32, &&str)| {
        let cell = |(letter, text): (char, &str)| match text.strip_prefix('@') {
            _ if text.is_empty() => String::new(),
            _ if text == "=" => format!(r#"<c r="{letter}{line}"><f>A1</f></c>"#),
            Some(serial) => format!(r#"<c r="{letter}{line}" s="1"><v>{serial}</v></c>"#),
            None if text.parse::<f64>().is_ok() => {
                format!(r#"<c r="{letter}{line}"><v>{text}</v></c>"#)
            }
            None => format!(r#"<c r="{letter}{line}" t="inlineStr"><is><t>{text}</t></is></c>"#),
        };
        format!(
            r#"<row r="{line}">{}</row>"#,
            ('A'..).zip(cells.split('|')).map(cell).collect::<String>()
        )
    };
    format!("<sheetData>{}</sheetData>", (1..).zip(rows).map(row).collect::<String>())
}

#[test]
fn sheets_in_the_publishers_layouts_are_read() {
    let yields = sheet(&["Made up", "", "Date|  1 m| 12 m", "196106|1.234|2", "196107||1e-7"]);
    assert_eq!(column(workbook(&[&yields]), "1 m", &[]).unwrap(), "1961-06=1.234 1961-07=NaN");
    assert_eq!(column(workbook(&[&yields]), "12 m", &[]).unwrap(), "1961-06=2 1961-07=0.0000001");
    let vintages = sheet(&["DATE|P65Q4", "1947:Q1|0", "1947:Q2|#N/A"]);
    assert_eq!(column(workbook(&[&vintages]), "P65Q4", &[]).unwrap(), "1947-Q1=0 1947-Q2=NaN");
    let dated = sheet(&["|when|x", "|@43831|1", "|@43832.75|2"]);
    assert_eq!(column(workbook(&[&dated]), "x", &[]).unwrap(), "2020-01-01=1 2020-01-02=2");
}

#[test]
fn the_sheet_is_chosen_only_if_one_alone_holds_numbers() {
    let (notes, one, two) = (sheet(&["Read me"]), sheet(&["x", "1"]), sheet(&["x", "2"]));
    assert_eq!(column(workbook(&[&notes, &one]), "x", &[]).unwrap(), "1");
    let both = workbook(&[&one, &two]);
    assert_eq!(table(&both, &[]).unwrap_err().problem, "several sheets hold data");
    assert_eq!(column(&both, "x", &[("sheet", "s1")]).unwrap(), "2");
}

#[test]
fn date_cells_keep_their_times_as_text_does() {
    let evenings = workbook(&[&sheet(&["date|x", "@43831.875|1", "@43832.875|2"])]);
    for (time_of_day, expected) in
        [("round", "2020-01-02=1 2020-01-03=2"), ("ignore", "2020-01-01=1 2020-01-02=2")]
    {
        assert_eq!(column(&evenings, "x", &[("time_of_day", time_of_day)]).unwrap(), expected);
    }
    let hours = "2020-01-01 00:00:00=1 2020-01-01 01:00:00=2";
    for rows in [
        ["date|x", "@43831|1", "@43831.04166662|2"],
        ["date|time|x", "@43831|@0|1", "@43831|@0.041666667|2"],
    ] {
        assert_eq!(column(workbook(&[&sheet(&rows)]), "x", &[]).unwrap(), hours);
    }
}

#[test]
fn serial_numbers_count_from_the_workbooks_own_first_day() {
    let rows = sheet(&["date|x", "42369|1", "@42370|2"]);
    let read = |book: &[u8]| column(book, "x", &[("date_format", "serial")]).unwrap();
    assert_eq!(read(&workbook(&[&rows])), "2015-12-31=1 2016-01-01=2");
    let from_1904 = workbook_with(r#"<workbookPr date1904="1"/>"#, &[&rows]);
    assert_eq!(read(&from_1904), "2020-01-01=1 2020-01-02=2");
}

#[test]
fn an_xls_workbook_is_read_as_an_xlsx_one_is() {
    let clean = "2020-01-01=1.5 2020-01-02=-2.25";
    assert_eq!(column(XLS, "x", &[]).unwrap(), clean);
    assert_eq!(
        column(XLS, "x", &[("date_column", "serial"), ("date_format", "serial")]).unwrap(),
        clean
    );
    assert_eq!(
        column(XLS, "x", &[("time_of_day", "round")]).unwrap(),
        "2020-01-02=1.5 2020-01-03=-2.25"
    );
}

#[test]
fn a_formula_without_a_value_is_not_taken_for_missing() {
    let error = column(workbook(&[&sheet(&["x", "1", "=", "2"])]), "x", &[]).unwrap_err();
    assert!(error.line == Some(3) && error.problem.contains("never calculated"), "{error}");
}

#[test]
fn oversized_workbooks_are_refused_before_their_cells_are_read() {
    let vast = workbook(&[r#"<dimension ref="A1:XFD1048576"/><sheetData><row><c>"#]);
    assert!(table(vast, &[]).unwrap_err().problem.contains("1048576 rows by 16384 columns"));

    let declaring = |size: u32| {
        let mut bytes = workbook(&[&sheet(&["x", "1"])]);
        let entry = bytes.windows(4).rposition(|magic| magic == b"PK\x01\x02").unwrap();
        bytes[entry + 24..entry + 28].copy_from_slice(&size.to_le_bytes());
        table(bytes, &[]).unwrap_err().problem
    };
    assert!(declaring(3 << 30).contains("the limit is 512 MB"));
    assert!(declaring(10).contains("not a readable xlsx"));
}
