//! `runner inspect`.

use super::console;
use super::flags::reading::Reading;
use crate::data::files::ColumnSummary;
use crate::error::Result;
use std::path::PathBuf;

/// A file of vintages has hundreds of columns.
const MOST_LISTED: usize = 40;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A data file
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
    /// List every column, however many there are
    #[arg(long)]
    all: bool,
}

pub(super) fn execute(args: &Args) -> Result<()> {
    let summary = args.reading.open(&args.file)?.summary();
    for (name, words) in &summary.facts {
        console::print(format!("{name:<10} {words}"));
    }
    let most = if args.all { usize::MAX } else { MOST_LISTED };
    let (listed, rest) = summary.columns.split_at(summary.columns.len().min(most));
    console::print("");
    lines(listed).iter().for_each(console::print);
    if !rest.is_empty() {
        console::print(format!("and {} more; --all lists them", rest.len()));
    }
    for warning in &summary.warnings {
        console::warn(format!("{}: {warning}", args.file.display()));
    }
    Ok(())
}

/// A heading, and a line for each column.
fn lines(columns: &[ColumnSummary]) -> Vec<String> {
    let row = |column: &ColumnSummary| {
        let remark = column.remark.as_ref().map(|remark| format!("  ({remark})"));
        let first = column.first.join(", ") + &remark.unwrap_or_default();
        [column.name.replace(char::is_control, " "), column.count.to_string(), first]
    };
    let heading = ["column", "values", "the first"].map(String::from);
    let rows: Vec<_> = [heading].into_iter().chain(columns.iter().map(row)).collect();
    let [names, counts] =
        [0, 1].map(|at| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0).min(40));
    let line = |[name, count, first]: &[String; 3]| {
        format!("{name:<names$}  {count:>counts$}  {first}").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}
