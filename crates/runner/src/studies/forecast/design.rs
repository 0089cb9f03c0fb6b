//! One cell of a simulated forecast study.

use super::shortcut::Shortcut;
use crate::document::{GRID, Key, Node};
use crate::error::Result;
use crate::parts::methods::{self, Methods};
use crate::parts::processes::{MOST_PERIODS, Simulated};
use estimators::Loss;
use std::ops::Range;

const MOST_BINS: usize = 200;

const BINNED: &[Key] = &[Key::series("series", "The series whose value is binned.")];
const OWN: &[Key] = &[
    Key::number("origins", "The successive origins to average over; 1 by default."),
    Key::flag("profile", "Scores each candidate of every rule as a fixed bandwidth too."),
    Key::table("by", &[GRID, BINNED], "Gives the mean forecast in bins with these centres."),
];
const KEYS: &[&[Key]] = &[methods::FORECAST, methods::SCORED, OWN];
pub(super) const FORECAST: Key =
    Key::table("forecast", KEYS, "What is forecast, when, and how it is judged.");

#[derive(Debug)]
pub(super) struct Design {
    pub size: usize,
    /// The origins that are scored. The first is the end of the sample.
    pub origins: usize,
    /// The earlier origins whose forecasts post-processing needs. Origins are counted from the first
    /// of these.
    pub warm_up: usize,
    pub look_ahead: bool,
    /// Whether to score every candidate of a rule's grid too.
    pub profile: bool,
    pub methods: Methods,
    /// For each method, its form for the vector kernel if it has one.
    pub shortcuts: Vec<Option<Shortcut>>,
    pub bins: Option<Bins>,
}

/// Intervals of a series' value at the origin, by which forecasts are averaged.
#[derive(Debug, PartialEq)]
pub(super) struct Bins {
    pub series: usize,
    pub centres: Vec<f64>,
    step: f64,
}

impl Bins {
    fn read(table: &Node, series: &[String]) -> Result<Self> {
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

impl Design {
    pub fn read(cell: &Node) -> Result<(Self, Simulated)> {
        let table = cell.need("forecast")?;
        table.allow_keys(KEYS)?;
        let count = |key, most| {
            table.optional(key, |node| node.count(1..=most)).map(|count| count.unwrap_or(1))
        };
        let (horizon, origins) = (count("horizon", MOST_PERIODS)?, count("origins", MOST_PERIODS)?);
        let source = Simulated::read(cell.need("dgp")?, origins - 1 + horizon)?;
        let series = source.process.series();
        let methods = Methods::read(cell, &series)?;
        let design = Self {
            size: source.size,
            origins,
            warm_up: methods.postprocess.warm_up(),
            look_ahead: table.optional("look_ahead", Node::flag)?.unwrap_or(false),
            profile: table.optional("profile", Node::flag)?.unwrap_or(false),
            shortcuts: methods.list.iter().map(Shortcut::of).collect(),
            bins: table.optional("by", |table| Bins::read(table, &series))?,
            methods,
        };
        design.methods.check_sample(design.size, design.look_ahead)?;
        design.check_oracle(&source)?;
        if design.warm_up > 0 {
            let (steps, rows) =
                (cell.need("postprocess")?, design.size.saturating_sub(design.warm_up));
            let problem = format!(
                "post-processing needs forecasts from the {} origins before the end of the sample, which leaves {rows} rows to fit the first on; raise `size`",
                design.warm_up
            );
            if rows == 0 || design.methods.check_sample(rows, design.look_ahead).is_err() {
                return Err(steps.error(problem));
            }
        }
        Ok((design, source))
    }

    fn check_oracle(&self, source: &Simulated) -> Result<()> {
        let Methods { list, targets, horizon, loss, .. } = &self.methods;
        let Some(entry) = list.iter().find(|entry| entry.method.is_none()) else { return Ok(()) };
        if targets.len() > 1 || matches!(loss, Loss::Fz0 { .. }) {
            return Err(entry.place.error("the oracle knows the mean and variance of one series, so it cannot forecast several, nor a tail; drop it"));
        }
        let unknown = || {
            entry.place.error("this process has no oracle for this target; drop the method, or choose another process")
        };
        source.process.oracle(targets[0], *horizon).map(drop).ok_or_else(unknown)
    }

    /// The periods that a path needs after the sample.
    pub fn beyond(&self) -> usize {
        self.origins - 1 + self.methods.horizon
    }

    pub fn scored(&self) -> Range<usize> {
        self.warm_up..self.warm_up + self.origins
    }

    /// The row of an origin, counted from 0.
    pub fn row(&self, origin: usize) -> usize {
        self.size - 1 + origin - self.warm_up
    }

    /// The pairs that a regression on current values uses at an origin. Without look-ahead they are
    /// those whose target has been seen.
    pub fn pairs(&self, origin: usize) -> usize {
        (self.row(origin) + 1).saturating_sub(if self.look_ahead {
            1
        } else {
            self.methods.horizon
        })
    }

    /// Whether some pair's target lies after the origin.
    pub fn sees_the_future(&self) -> bool {
        self.look_ahead && self.methods.horizon > 1
    }

    /// Whether two designs yield the same draws from one path. Look-ahead changes nothing at a
    /// horizon of one.
    pub fn draws_as(&self, other: &Self) -> bool {
        let outline = |own: &Self| {
            let common = (own.methods.targets.clone(), own.methods.horizon, own.methods.loss);
            (common, own.origins, own.sees_the_future(), own.profile)
        };
        let (ours, theirs) = (&self.methods.list, &other.methods.list);
        outline(self) == outline(other)
            && self.bins == other.bins
            && self.methods.postprocess == other.methods.postprocess
            && ours.len() == theirs.len()
            && ours.iter().zip(theirs).all(|(a, b)| a.method == b.method && a.profile == b.profile)
    }
}
