//! What the reader of a model is given.

use crate::document::{Key, Node};
use crate::error::Result;
use crate::parts::names::series_named;
use crate::parts::rules::CHOSEN;
use estimators::Model;
use std::cell::Cell;

pub(crate) const MOST_COEFFICIENTS: usize = 50;
pub(super) const MOST_LAGS: usize = 10_000;

pub(super) const INTERCEPT: Key =
    Key::flag("intercept", "Whether there is an intercept; true by default.");
pub(super) const PENALTY: Key =
    Key::new("penalty", CHOSEN, "The ridge penalty on the standardized slopes, or a rule.");

/// Makes the model that a table describes. `None` is the oracle.
pub(crate) type ReadModel = fn(&ModelReader) -> Result<Option<Model>>;

/// A model's table, whose keys are checked, and what its names refer to.
pub(crate) struct ModelReader<'a> {
    pub table: &'a Node,
    /// The names of the columns.
    pub series: &'a [String],
    /// The column of the target, or of the first of several.
    pub target: usize,
    /// `[forecast]`, where there is one.
    pub(crate) forecast: Option<&'a Node>,
    stale: usize,
    heeds_staleness: Cell<bool>,
    takes_penalty: Cell<bool>,
}

impl<'a> ModelReader<'a> {
    pub(super) fn new(
        table: &'a Node,
        series: &'a [String],
        target: usize,
        forecast: Option<&'a Node>,
    ) -> Result<Self> {
        let stale = forecast.and_then(|forecast| forecast.get("stale"));
        let stale = stale.map_or(Ok(0), |periods| periods.count(0..=MOST_LAGS))?;
        let [heeds_staleness, takes_penalty] = Default::default();
        Ok(Self { table, series, target, forecast, stale, heeds_staleness, takes_penalty })
    }

    /// The column of the series that a value names.
    pub fn column(&self, name: &Node) -> Result<usize> {
        series_named(name, self.series)
    }

    /// The `stale` of `[forecast]`. A model whose reader does not ask for it is refused with it.
    pub fn staleness(&self) -> usize {
        self.heeds_staleness.set(true);
        self.stale
    }

    pub(super) fn ignores_staleness(&self) -> bool {
        self.stale > 0 && !self.heeds_staleness.get()
    }

    /// Says that the table's `penalty` is [`PENALTY`], and no key of the model's own.
    pub(super) fn take_penalty(&self) {
        self.takes_penalty.set(true);
    }

    pub(super) fn penalty(&self) -> Option<&'a Node> {
        self.table.get(PENALTY.name).filter(|_| self.takes_penalty.get())
    }

    pub(super) fn intercept(&self) -> Result<bool> {
        Ok(self.table.optional(INTERCEPT.name, Node::flag)?.unwrap_or(true))
    }

    /// Refuses too few or too many coefficients in one equation.
    pub(super) fn check_size(&self, count: usize, key: &str) -> Result<()> {
        let problem = format!("a model needs from 1 to {MOST_COEFFICIENTS} coefficients");
        match count {
            1..=MOST_COEFFICIENTS => Ok(()),
            _ => Err(self.table.get(key).unwrap_or(self.table).error(problem)),
        }
    }
}
