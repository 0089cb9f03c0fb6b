//! When forecasts are made, and on which rows they are fitted.

use crate::data::series::Dataset;
use crate::document::{Key, Node};
use crate::error::Result;
use estimators::Known;
use std::ops::Range;

const SCHEDULES: [(&str, bool); 2] = [("every-origin", false), ("once", true)];
/// The keys of `[forecast]` that are read here.
pub(super) const KEYS: &[Key] = &[
    Key::plain("first", "The first date to forecast."),
    Key::number("initial", "In place of first: the rows known at the first origin."),
    Key::plain("last", "The last date to forecast; by default the end of the sample."),
    Key::number("window", "The rows of a rolling sample; by default the sample expands."),
    Key::word("estimate", &SCHEDULES, "When parameters are estimated; by default at every origin."),
];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Timing {
    /// The rows from which forecasts are made.
    pub origins: Range<usize>,
    pub horizon: usize,
    pub look_ahead: bool,
    /// The rows of a rolling sample.
    window: Option<usize>,
    /// Whether parameters stay as they are at the first origin.
    once: bool,
}

impl Timing {
    pub fn read(table: &Node, data: &Dataset, horizon: usize) -> Result<Self> {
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
            return Err(start
                .error(format!("no data are known at the first origin: {}; start later", span())));
        }
        if first_target >= end {
            return Err(
                start.error(format!("nothing is left to forecast: {}; start earlier", span()))
            );
        }

        Ok(Self {
            origins: first_target - horizon..end - horizon,
            horizon,
            look_ahead: table.optional("look_ahead", Node::flag)?.unwrap_or(false) && horizon > 1,
            window: table.optional("window", |rows| rows.count(2..=1 << 30))?,
            once: table.optional("estimate", |node| node.choice(&SCHEDULES))?.unwrap_or(false),
        })
    }

    /// How many rows past the origin a fit may read.
    pub fn lead(&self) -> usize {
        if self.look_ahead { self.horizon - 1 } else { 0 }
    }

    /// The rows of the estimation sample at an origin.
    pub fn rows_at(&self, origin: usize) -> usize {
        let since_fitted = if self.once { origin - self.origins.start } else { 0 };
        self.window.map_or(origin + 1, |rows| (rows + since_fitted).min(origin + 1))
    }

    pub fn known<'a>(&self, columns: &'a [impl AsRef<[f64]>], origin: usize) -> Known<'a> {
        let known = match self.look_ahead {
            true => Known::look_ahead(columns, origin, self.horizon),
            false => Known::at(columns, origin),
        };
        let known = known.newest(self.rows_at(origin));
        if self.once { known.estimated_to(self.origins.start + self.lead()) } else { known }
    }
}
