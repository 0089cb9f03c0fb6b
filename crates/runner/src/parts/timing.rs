//! When forecasts are made, and on which rows they are fitted.

use crate::document::{Key, Node};
use crate::error::Result;
use crate::parts::methods::Entry;
use crate::parts::processes::MOST_PERIODS;
use estimators::{Bandwidth, Known, Shape};
use std::ops::Range;

const SCHEDULES: [(&str, bool); 2] = [("every-origin", false), ("once", true)];
/// The keys of `[forecast]` that are read here, with `look_ahead`.
pub(crate) const KEYS: &[Key] = &[
    Key::number("window", "The rows of a rolling sample; by default the sample expands."),
    Key::word("estimate", &SCHEDULES, "When parameters are estimated; by default at every origin."),
];

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Timing {
    /// The rows from which forecasts are made. One from an earlier row is always fitted there.
    pub origins: Range<usize>,
    pub horizon: usize,
    pub look_ahead: bool,
    /// The rows of a rolling sample.
    window: Option<usize>,
    /// Whether parameters stay as they are at the first origin.
    once: bool,
}

impl Timing {
    pub fn read(table: &Node, origins: Range<usize>, horizon: usize) -> Result<Self> {
        Ok(Self {
            origins,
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

    /// The rows on which the forecast from an origin is fitted. Look-ahead takes them past it.
    pub fn fitted_rows(&self, origin: usize) -> Range<usize> {
        let end = 1 + if self.once { origin.min(self.origins.start) } else { origin };
        self.window.map_or(0, |rows| end.saturating_sub(rows))..end + self.lead()
    }

    /// The rows from the first that is fitted to the origin.
    pub fn rows_at(&self, origin: usize) -> usize {
        origin + 1 - self.fitted_rows(origin).start
    }

    pub fn known<'a>(&self, columns: &'a [impl AsRef<[f64]>], origin: usize) -> Known<'a> {
        let known = match self.look_ahead {
            true => Known::look_ahead(columns, origin, self.horizon),
            false => Known::at(columns, origin),
        };
        known.newest(self.rows_at(origin)).estimated_to(self.fitted_rows(origin).end - 1)
    }

    /// Of the windows that are not yet full at the first origin.
    pub fn warnings(&self, methods: &[Entry]) -> Vec<String> {
        let rows = self.rows_at(self.origins.start);
        let mut windows = Vec::from_iter(self.window.map(|own| ("`forecast.window`".into(), own)));
        for Entry { name, method, .. } in methods {
            for weight in method.iter().flat_map(|method| &method.recipe().weights) {
                if let (Shape::Window, Bandwidth::Fixed(length)) =
                    (&weight.shape, &weight.bandwidth)
                {
                    windows.push((format!("the window of `{name}`"), *length as usize));
                }
            }
        }
        let warning = |(what, length): (String, usize)| {
            format!(
                "{what} is {length}, but the first forecast is fitted on only {rows} rows, so the window holds them all"
            )
        };
        windows.into_iter().filter(|own| own.1 > rows).map(warning).collect()
    }
}

/// The horizon of a simulation's `[forecast]`, and its origins. Its paths run past the sample by
/// their sum less one.
pub(crate) fn horizon_and_origins(table: &Node) -> Result<(usize, usize)> {
    let count = |key| table.optional(key, |node| node.count(1..=MOST_PERIODS));
    Ok((count("horizon")?.unwrap_or(1), count("origins")?.unwrap_or(1)))
}
