//! A sentence on what a result's first table shows.

use harness::table::TableSpec;
use harness::{Labels, Record, Results};

/// The least and the greatest value of the table's leading statistic, with their methods.
pub(super) fn sentence(table: &TableSpec, results: &Results, labels: &Labels) -> Option<String> {
    let in_entries = |record: &Record| {
        table.entries.is_empty()
            || table.entries.iter().any(|own| own.filter.admits(results, record))
    };
    let mut shown: Vec<_> =
        results.cells.iter().filter(|own| own.estimate.value.is_finite()).collect();
    shown.retain(|record| table.filter.admits(results, record) && in_entries(record));
    // A benchmark's ratio to itself is no finding, and nor is a constant of the design.
    shown.retain(|record| record.statistic != "loss_ratio" || record.estimate.value != 1.0);
    let rank = |own: &&&Record| (own.statistic != "loss_ratio", own.estimate.mcse.is_none());
    let statistic = &shown.iter().min_by_key(rank)?.statistic;
    let own = || shown.iter().filter(|record| record.statistic == *statistic);
    let order = |a: &&&Record, b: &&&Record| a.estimate.value.total_cmp(&b.estimate.value);
    let (least, most) = (own().min_by(order)?, own().max_by(order)?);
    let whose = |record: &Record| match least.method == most.method {
        true => String::new(),
        false => format!(" ({})", labels.full("method", &record.method)),
    };
    let end = |record: &Record| three_digits(record.estimate.value) + &whose(record);
    let range = match least.estimate.value < most.estimate.value {
        true => format!("runs from {} to {}", end(least), end(most)),
        false => format!("is {}", end(least)),
    };
    Some(format!("In its first table, “{}” {range}.", labels.name(statistic)))
}

fn three_digits(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size @ 1e-4..1e6 => {
            format!("{value:.*}", (2.0 - libm::log10(size).floor()).max(0.0) as usize)
        }
        _ => format!("{value:.2e}"),
    }
}
