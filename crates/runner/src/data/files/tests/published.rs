//! The publishers' own files, against pandas told each file's layout.

use std::path::PathBuf;

use sha2::{Digest, Sha256};

use crate::data::files::{ReadOptions, Table};

#[test]
#[ignore = "needs the publishers' files in RUNNER_TEST_DATA"]
fn every_value_of_every_publishers_file_equals_pandas() {
    let folder = PathBuf::from(std::env::var_os("RUNNER_TEST_DATA").unwrap()).join("raw");
    // Written by scripts/fixtures/published_files.py.
    for expected in include_str!("../../../../tests/fixtures/published-files.csv").lines().skip(1) {
        let name = expected.split(',').next().unwrap();
        let table = Table::read(&folder.join(name), &ReadOptions::default()).unwrap();
        let dates = table.dates().unwrap();
        let labels: Vec<String> = dates.iter().map(|&date| table.frequency().label(date)).collect();
        let mut digest = Sha256::new_with_prefix(labels.join(" "));
        let mut present = 0;
        for (column, name) in table.columns().filter(|&(_, name)| name != "Symbol") {
            digest.update(name);
            for value in table.values(column).unwrap() {
                present += usize::from(!value.is_nan());
                digest.update(if value.is_nan() { f64::INFINITY } else { value }.to_le_bytes());
            }
        }
        let digest: String =
            digest.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect();
        let (first, last) = (&labels[0], &labels[labels.len() - 1]);
        assert_eq!(format!("{name},{first},{last},{},{present},{digest}", labels.len()), expected);
        assert_eq!(table.notes(&[]), [""; 0], "{name}");
    }
}
