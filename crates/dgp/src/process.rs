//! What every process provides.

use crate::outlook::{Continuations, Oracle, Outlook, Question, Spread, lane_by_lane};
use crate::streams::{Stream, Streams};
use numerics::Batch;

/// A parameter outside its range.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{name} {problem}")]
pub struct InvalidParameter {
    /// The parameter at fault, as an experiment file names it.
    pub name: &'static str,
    /// What is wrong and the range that would do, worded to follow the name.
    pub problem: String,
}

impl InvalidParameter {
    /// An error that reads "`name` `problem`".
    pub fn new(name: &'static str, problem: impl Into<String>) -> Self {
        Self { name, problem: problem.into() }
    }

    /// Fails unless `value` is finite and `holds`. `range` is worded to follow "must be".
    pub(crate) fn unless(
        name: &'static str,
        value: f64,
        holds: bool,
        range: &str,
    ) -> Result<(), Self> {
        if holds && value.is_finite() {
            return Ok(());
        }
        Err(Self::new(name, format!("must be {range}, but is {value:?}")))
    }

    /// As [`Self::unless`], for a parameter with one value in each of so many `periods`.
    pub(crate) fn unless_each(
        name: &'static str,
        path: &[f64],
        periods: usize,
        holds: impl Fn(f64) -> bool,
        range: &str,
    ) -> Result<(), Self> {
        if path.len() != periods.max(1) {
            return Err(Self::new(name, format!("needs {} values", periods.max(1))));
        }
        match path.iter().position(|&value| !(holds(value) && value.is_finite())) {
            Some(t) => Err(Self::new(
                name,
                format!("must be {range}, but is {:?} at t = {}", path[t], t + 1),
            )),
            None => Ok(()),
        }
    }
}

/// A value of a path that is too large, or not a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overflow {
    /// The index of its series.
    pub series: usize,
    /// Its period, which is 1 in the first that is kept and less in a presample.
    pub period: i64,
    /// The value.
    pub value: f64,
}

/// A time series process with one or more named series.
///
/// The caller chooses how many periods to simulate, and a longer path begins with the shorter one
/// bit for bit, [unless it says otherwise](Process::extends_shorter_paths). That lets forecast
/// horizons share a path without affecting each other's values.
/// A path that explodes is neither clipped nor redrawn: its values become infinite or NaN.
pub trait Process: Send + Sync {
    /// The names of the series, in the order in which they are written.
    fn series(&self) -> Vec<String>;

    /// Fills `path`, which holds one vector for each series, all of the length wanted.
    fn simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]);

    /// As [`Process::simulate`], for a process that can fail. A study calls this one.
    ///
    /// # Errors
    ///
    /// With the cause, if there is no path. That stops the run.
    fn try_simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]) -> Result<(), String> {
        self.simulate(stream, path);
        Ok(())
    }

    /// Whether a longer path begins with the shorter one. If not, horizons cannot share a path.
    fn extends_shorter_paths(&self) -> bool {
        true
    }

    /// The true moments of the series with this index, `horizon` periods after an origin. `None`
    /// if the process cannot give them.
    fn oracle(&self, _series: usize, _horizon: usize) -> Option<Oracle> {
        None
    }

    /// The answer to a question about a future value, if it has a closed form. By default that is
    /// the [oracle](Process::oracle)'s mean and variance.
    fn outlook(&self, question: Question) -> Option<Outlook> {
        let plain = question.spread == Spread::Variance && !question.squared;
        let oracle = plain.then(|| self.oracle(question.series, question.horizon))??;
        Some(lane_by_lane(move |history| {
            let moments = oracle(history);
            [moments.mean, moments.variance]
        }))
    }

    /// Draws so many futures of these series, `horizon` periods on. `None` if the process cannot.
    fn continuations(
        &self,
        _series: &[usize],
        _horizon: usize,
        _count: usize,
    ) -> Option<Continuations> {
        None
    }

    /// The earliest value of a path of `length` whose absolute value is not below `bound`.
    fn first_overflow(&self, stream: &mut Stream, length: usize, bound: f64) -> Option<Overflow> {
        let mut path = vec![vec![0.0; length]; self.series().len()];
        self.simulate(stream, &mut path);
        let places = (0..length).flat_map(|row| (0..path.len()).map(move |series| (row, series)));
        let mut values = places.map(|(row, series)| Overflow {
            series,
            period: row as i64 + 1,
            value: path[series][row],
        });
        values.find(|own| !(own.value.abs() < bound))
    }

    /// Fills each lane of `paths` as [`Process::try_simulate`] would from that lane's stream. An
    /// error ends the batch, and is left in the streams by [`Streams::stop`].
    fn simulate_batch(&self, streams: &mut Streams, paths: &mut [Vec<Batch>]) {
        let mut path = std::mem::take(&mut streams.path);
        path.resize(paths.len(), Vec::new());
        for (one, all) in path.iter_mut().zip(paths.iter()) {
            one.resize(all.len(), 0.0);
        }
        for lane in 0..streams.lanes() {
            if let Err(cause) = self.try_simulate(&mut streams.starts[lane].clone(), &mut path) {
                streams.stop(lane, cause);
                break;
            }
            for (one, all) in path.iter().zip(paths.iter_mut()) {
                one.iter().zip(all).for_each(|(value, batch)| batch.0[lane] = *value);
            }
        }
        streams.path = path;
    }
}
