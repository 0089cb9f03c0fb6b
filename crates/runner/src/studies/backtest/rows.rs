//! Which rows of the data are forecast, scored and drawn.

use crate::data::series::Dataset;
use crate::document::{Key, Node};
use crate::error::Result;
use crate::parts::timing::Timing;
use std::ops::Range;

pub(super) const SPAN: &[Key] =
    &[Key::plain("from", "The first date drawn."), Key::plain("to", "The last date drawn.")];

/// The rows from which forecasts are made.
pub(super) fn origins(table: &Node, data: &Dataset, horizon: usize) -> Result<Range<usize>> {
    let rows = data.rows();
    let span =
        || format!("the sample has {rows} rows, {} to {}", data.label(0), data.label(rows - 1));
    let (start, first_target) = match (table.get("first"), table.get("initial")) {
        (Some(date), None) => (date, data.rows_in(date)?.start),
        (None, Some(count)) => (count, count.count(1..=1 << 30)? - 1 + horizon),
        _ => {
            return Err(table.error(
                "give either `first`, the first date to forecast, or `initial`, the rows known at the first origin",
            ));
        }
    };
    let end = table.optional("last", |date| data.rows_in(date))?.map_or(rows, |rows| rows.end);
    if first_target < horizon {
        return Err(
            start.error(format!("no data are known at the first origin: {}; start later", span()))
        );
    }
    if first_target >= end {
        return Err(start.error(format!("nothing is left to forecast: {}; start earlier", span())));
    }
    Ok(first_target - horizon..end - horizon)
}

/// By default, the forecasts that post-processing needs to get going.
pub(super) fn unscored(
    table: &Node,
    data: &Dataset,
    timing: &Timing,
    warm_up: usize,
) -> Result<usize> {
    let (node, count) = match (table.get("score_from"), table.get("unscored")) {
        (None, None) => (table, warm_up),
        (Some(date), None) => {
            let first_target = timing.origins.start + timing.horizon;
            let early = || {
                date.error(format!(
                    "the first forecast is for {}; score from then or later",
                    data.label(first_target)
                ))
            };
            (date, data.rows_in(date)?.start.checked_sub(first_target).ok_or_else(early)?)
        }
        (None, Some(count)) => (count, count.count(0..=1 << 30)?),
        (Some(date), Some(_)) => return Err(date.error("give either `score_from` or `unscored`")),
    };
    if count < warm_up {
        return Err(node.error(format!("post-processing needs {warm_up} forecasts before the first that is scored, and has {count}")));
    }
    if count >= timing.origins.len() {
        return Err(node.error(format!(
            "the first {count} forecasts are not scored, and there are only {}; start earlier",
            timing.origins.len()
        )));
    }
    Ok(count)
}

pub(super) fn plotted(span: &Node, data: &Dataset) -> Result<Range<usize>> {
    let end = |key| span.allow_keys(&[SPAN])?.optional(key, |date| data.rows_in(date));
    Ok(end("from")?.map_or(0, |rows| rows.start)..end("to")?.map_or(data.rows(), |rows| rows.end))
}
