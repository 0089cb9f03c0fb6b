//! One cell of a simulation.

use super::bins::{BINNED, Bins};
use super::evaluation::{self, Evaluation, Subject};
use crate::document::{GRID, Key, Node};
use crate::error::Result;
use crate::parts::methods::{self, Entry, Methods, series_named};
use crate::parts::processes::Simulated;
use crate::parts::timing::{self, Timing};
use crate::scoring::{Scoring, Tests};
use estimators::tuned::Request;
use estimators::{Loss, Method, Quantity};
use std::ops::Range;

/// The most forecasts of one replication that are kept for post-processing and tests: 256 MB a thread.
const MOST_KEPT: usize = 4_000_000;

const OWN: &[Key] = &[
    Key::number("origins", "The successive origins to average over; 1 by default."),
    Key::flag("profile", "Scores each candidate of every rule as a fixed bandwidth too."),
    Key::table("by", &[GRID, BINNED], "Gives the mean forecast in bins with these centres."),
];
const KEYS: &[&[Key]] = &[methods::FORECAST, methods::SCORED, timing::KEYS, evaluation::KEYS, OWN];
pub(super) const FORECAST: Key =
    Key::table("forecast", KEYS, "What is forecast, when, and how it is judged.");

#[derive(Debug)]
pub(super) struct Simulation {
    pub size: usize,
    /// The origins that are scored.
    pub origins: usize,
    /// The earlier origins whose forecasts post-processing needs. Origins are counted from the first
    /// of these.
    pub warm_up: usize,
    /// The row that is forecast from the first origin, counted from 0.
    first_target: usize,
    pub targets: Vec<usize>,
    pub quantity: Quantity,
    /// The methods that are fitted to a path.
    pub entries: Vec<Entry>,
    pub timing: Timing,
    /// In place of those, the series that hold forecasts of their own row.
    pub given: Vec<usize>,
    /// Whether to score every candidate of a rule's grid too.
    pub profile: bool,
    pub bins: Option<Bins>,
    pub scoring: Scoring,
    pub evaluation: Evaluation,
    /// Whether each replication runs the tests, and the series that they condition on.
    pub tested: bool,
    pub state: Option<usize>,
}

impl Simulation {
    /// Reads a cell with `[forecast]`. The first origin that is scored is the end of the sample.
    pub fn of_methods(cell: &Node) -> Result<(Self, Simulated)> {
        let table = cell.need("forecast")?.allow_keys(KEYS)?;
        let (horizon, origins) = timing::horizon_and_origins(table)?;
        let source = Simulated::read(cell.need("dgp")?, origins - 1 + horizon)?;
        let (series, size) = (source.process.series(), source.size);
        let methods = Methods::read(cell, &series)?;
        let timing = Timing::read(table, size - 1..size - 1 + origins, horizon)?;
        let fits = |origin| methods.check_sample(timing.rows_at(origin), timing.look_ahead);
        fits(size - 1)?;
        check_oracle(&methods, &source)?;
        let warm_up = methods.postprocess.warm_up();
        let rows = size.saturating_sub(warm_up);
        if rows == 0 || fits(rows - 1).is_err() {
            return Err(cell.need("postprocess")?.error(format!(
                "post-processing needs forecasts from the {warm_up} origins before the end of the sample, which leaves {rows} rows to fit the first on; raise `size`"
            )));
        }
        let quantity = methods.fitted().map_or(Quantity::Value, Method::quantity);
        let subject =
            Subject { targets: &methods.targets, quantity, horizon, loss: methods.loss, origins };
        let simulation = Self {
            evaluation: Evaluation::read(cell, &subject, &source)?,
            size,
            origins,
            warm_up,
            first_target: rows - 1 + horizon,
            quantity,
            given: Vec::new(),
            profile: table.optional("profile", Node::flag)?.unwrap_or(false),
            bins: table.optional("by", |table| Bins::read(table, &series))?,
            scoring: Scoring::of_methods(cell, &methods, values(methods.loss, &methods.targets))?,
            tested: cell.get("tests").is_some(),
            state: None,
            targets: methods.targets,
            entries: methods.list,
            timing,
        };
        Ok((simulation.with_tests(cell, &series)?, source))
    }

    /// Reads a cell with `[compare]`. Each period of the sample has an outcome and its forecasts.
    pub fn of_series(cell: &Node) -> Result<(Self, Simulated)> {
        let source = Simulated::read(cell.need("dgp")?, 0)?;
        let (scoring, table) = (Scoring::of_columns(cell)?, cell.need("compare")?);
        let (series, warm_up) = (source.process.series(), scoring.postprocessing.warm_up());
        if warm_up >= source.size {
            return Err(cell.need("postprocess")?.error(format!(
                "post-processing needs {warm_up} forecasts before the first that is scored; raise `size`"
            )));
        }
        let simulation = Self {
            size: source.size,
            origins: source.size - warm_up,
            warm_up,
            first_target: 0,
            targets: vec![series_named(table.need("actual")?, &series)?],
            quantity: Quantity::Value,
            entries: Vec::new(),
            timing: Timing::default(),
            given: table.each("methods", |name| series_named(name, &series))?,
            profile: false,
            bins: None,
            evaluation: Evaluation::Sampled,
            scoring,
            tested: true,
            state: None,
        };
        Ok((simulation.with_tests(cell, &series)?, source))
    }

    fn with_tests(mut self, cell: &Node, series: &[String]) -> Result<Self> {
        self.scoring.tests.drop_curves(0);
        if !self.tested {
            return Ok(self);
        }
        if self.scoring.names.len() * self.values() * self.scored().end > MOST_KEPT {
            return Err(cell.get("tests").unwrap_or(cell).error(format!(
                "to test a replication, its methods times its forecasts must be at most {MOST_KEPT}"
            )));
        }
        self.scoring.tests.check_repeatable(cell, self.origins, self.scoring.horizon)?;
        self.state = Tests::state(cell).map(|name| series_named(name, series)).transpose()?;
        Ok(self)
    }

    /// The periods that a path needs after the sample.
    pub fn beyond(&self) -> usize {
        self.target_row(self.scored().end) - self.size
    }

    pub fn scored(&self) -> Range<usize> {
        self.warm_up..self.warm_up + self.origins
    }

    /// The methods that post-processing starts from.
    pub fn listed(&self) -> usize {
        self.entries.len() + self.given.len()
    }

    /// The numbers in one forecast.
    pub fn values(&self) -> usize {
        values(self.scoring.loss, &self.targets)
    }

    /// The row that is forecast from an origin.
    pub fn target_row(&self, origin: usize) -> usize {
        self.first_target + origin
    }

    /// The row that holds what is known at an origin. With given forecasts it is their own, as on data.
    pub fn row(&self, origin: usize) -> usize {
        self.target_row(origin) - self.timing.horizon
    }

    /// What a listed method asks of the tuned path, if that takes it.
    pub fn request(&self, index: usize) -> Option<Request<'_>> {
        let entry = &self.entries[index];
        let profile = (entry.profiled_weight(), entry.profiled(self.profile));
        Some(Request { index, method: entry.method.as_ref()?, profile }).filter(Request::is_covered)
    }

    /// Whether two cells yield the same draws from one path. Look-ahead changes nothing at a
    /// horizon of one.
    pub fn draws_as(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.entries, &other.entries);
        (&self.targets, &self.timing, &self.given) == (&other.targets, &other.timing, &other.given)
            && (self.profile, self.tested, self.state) == (other.profile, other.tested, other.state)
            && (&self.bins, &self.scoring, &self.evaluation)
                == (&other.bins, &other.scoring, &other.evaluation)
            && ours.iter().zip(theirs).all(|(a, b)| a.method == b.method && a.profile == b.profile)
    }
}

fn values(loss: Loss, targets: &[usize]) -> usize {
    if matches!(loss, Loss::Fz0 { .. }) { 2 } else { targets.len() }
}

fn check_oracle(methods: &Methods, source: &Simulated) -> Result<()> {
    let Methods { list, targets, horizon, loss, .. } = methods;
    let Some(entry) = list.iter().find(|entry| entry.method.is_none()) else { return Ok(()) };
    if values(*loss, targets) > 1 {
        return Err(entry.place.error("the oracle knows the mean and variance of one series, so it cannot forecast several, nor a tail; drop it"));
    }
    let unknown = || {
        entry.place.error("this process has no oracle for this target; drop the method, or choose another process")
    };
    source.process.oracle(targets[0], *horizon).map(drop).ok_or_else(unknown)
}
