//! Compressed files.

use std::io::{Cursor, Write};

use super::reading::{column, table};
use super::workbooks::{XLS, sheet, workbook};
use crate::data::files::archive;

pub(super) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(super) fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

const TEXT: &[u8] = b"date,x\n2020-01-01,1.5\n2020-01-02,-2.25\n";

#[test]
fn a_compressed_table_equals_the_plain_one() {
    let book = workbook(&[&sheet(&["date|x", "@43831|1.5", "@43832|-2.25"])]);
    for bytes in [
        gzip(TEXT),
        [gzip(&TEXT[..20]), gzip(&TEXT[20..])].concat(),
        gzip(XLS),
        zip(&[
            ("d/A.CSV", TEXT),
            ("__MACOSX/d/._A.CSV", b"\0"),
            ("README.txt", b"1"),
            ("a.pdf", b"%"),
        ]),
        zip(&[("a.xlsx", &book)]),
    ] {
        assert_eq!(column(bytes, "x", &[]), column(TEXT, "x", &[]));
    }
}

#[test]
fn a_damaged_or_nested_archive_is_refused() {
    let whole = gzip(TEXT);
    for (bytes, words) in [
        (whole[..whole.len() - 4].to_vec(), "not a readable"),
        (gzip(&whole), "inside an archive"),
        (zip(&[("a.zip", &zip(&[("a.csv", TEXT)]))]), "inside an archive"),
        (zip(&[]), "empty"),
    ] {
        let error = table(bytes, &[]).unwrap_err();
        assert!(error.problem.contains(words), "{error}");
    }
}

#[test]
fn the_limit_is_on_the_unpacked_size() {
    let zeros = [b'0'; 5000];
    let (packed, zipped) = (gzip(&zeros), zip(&[("a.csv", &zeros)]));
    assert!(packed.len() < 200 && zipped.len() < 200);
    assert!(archive::gunzip(&packed, 5000).is_ok() && archive::open_zip(&zipped, 5000).is_ok());
    assert!(archive::gunzip(&packed, 4999).unwrap_err().problem.contains("unpacks to"));
    assert!(archive::open_zip(&zipped, 4999).unwrap_err().problem.contains("unpacks to"));
}
