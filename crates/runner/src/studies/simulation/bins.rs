//! `by`: the mean forecast at each value of a series.

use crate::document::{Key, Node};
use crate::error::Result;
use crate::parts::methods;

const MOST_BINS: usize = 200;

pub(super) const BINNED: &[Key] = &[Key::series("series", "The series whose value is binned.")];

/// Intervals of a series' value at the origin, by which forecasts are averaged.
#[derive(Debug, PartialEq)]
pub(super) struct Bins {
    pub series: usize,
    pub centres: Vec<f64>,
    step: f64,
}

impl Bins {
    pub fn read(table: &Node, series: &[String]) -> Result<Self> {
        Ok(Self {
            centres: table.grid(BINNED, MOST_BINS)?,
            series: methods::series_named(table.need("series")?, series)?,
            step: table.need("step")?.positive()?,
        })
    }

    pub fn holding(&self, value: f64) -> Option<usize> {
        let index = ((value - self.centres[0]) / self.step).round();
        (0.0..self.centres.len() as f64).contains(&index).then_some(index as usize)
    }
}
