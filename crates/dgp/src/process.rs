//! What every process provides, and the random streams it draws from.

use numerics::{Batch, WIDTH};
use rand_distr::{Distribution, StandardNormal};

/// The generator behind every simulated number.
pub type Stream = rand_chacha::ChaCha8Rng;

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

/// The mean and variance of a future value, given what is known at the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moments {
    /// The conditional mean.
    pub mean: f64,
    /// The conditional variance.
    pub variance: f64,
}

/// A process's own forecast. It takes each series from the first period up to and including the
/// origin, and gives NaN if that is too short a history.
pub type Oracle = Box<dyn Fn(&[&[f64]]) -> Moments + Send + Sync>;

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
/// bit for bit. That lets forecast horizons share a path without affecting each other's values.
/// A path that explodes is neither clipped nor redrawn: its values become infinite or NaN.
pub trait Process: Send + Sync {
    /// The names of the series, in the order in which they are written.
    fn series(&self) -> Vec<String>;

    /// Fills `path`, which holds one vector for each series, all of the length wanted.
    fn simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]);

    /// The true moments of the series with this index, `horizon` periods after an origin. `None`
    /// if the process cannot give them.
    fn oracle(&self, _series: usize, _horizon: usize) -> Option<Oracle> {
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

    /// Fills each lane of `paths` as [`Process::simulate`] would from that lane's stream.
    fn simulate_batch(&self, streams: &mut Streams, paths: &mut [Vec<Batch>]) {
        let mut path = std::mem::take(&mut streams.path);
        path.resize(paths.len(), Vec::new());
        for (one, all) in path.iter_mut().zip(paths.iter()) {
            one.resize(all.len(), 0.0);
        }
        for (lane, start) in streams.starts.iter().enumerate() {
            self.simulate(&mut start.clone(), &mut path);
            for (one, all) in path.iter().zip(paths.iter_mut()) {
                one.iter().zip(all).for_each(|(value, batch)| batch.0[lane] = *value);
            }
        }
        streams.path = path;
    }
}

/// The streams of up to [`WIDTH`] replications, which any number of processes read from the start.
#[derive(Debug, Default)]
pub struct Streams {
    starts: Vec<Stream>,
    positions: Vec<Stream>,
    rewound: Vec<Stream>,
    normals: Vec<Batch>,
    path: Vec<Vec<f64>>,
    /// Working memory that a process may use, and that outlives a batch.
    pub(crate) scratch: [Vec<Batch>; 2],
}

impl Streams {
    /// Starts a new batch with one lane for each of the first [`WIDTH`] streams.
    pub fn reset(&mut self, streams: impl IntoIterator<Item = Stream>) {
        self.starts.clear();
        self.starts.extend(streams.into_iter().take(WIDTH));
        self.positions.clone_from(&self.starts);
        self.normals.clear();
    }

    /// A copy of each stream, at its start.
    pub(crate) fn rewound(&mut self) -> &mut [Stream] {
        self.rewound.clone_from(&self.starts);
        &mut self.rewound
    }

    /// The first `count` standard normal draws of each stream. They are drawn once for a batch.
    pub fn normals(&mut self, count: usize) -> &[Batch] {
        let drawn = self.normals.len();
        if drawn < count {
            self.normals.resize(count, Batch::ZERO);
            for (lane, mut stream) in self.positions.iter_mut().enumerate() {
                for batch in &mut self.normals[drawn..] {
                    // Only this line samples through two references, so its copy of the sampler is inlined.
                    batch.0[lane] = StandardNormal.sample(&mut stream);
                }
            }
        }
        &self.normals[..count]
    }
}
