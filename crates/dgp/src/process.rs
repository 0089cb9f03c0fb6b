//! What every process provides, and the random streams it draws from.

use numerics::{Batch, WIDTH};
use rand::RngExt;
use rand_distr::StandardNormal;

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
}

/// A time series process with one or more named series.
///
/// The caller chooses how many periods to simulate, and a longer path begins with the shorter one
/// bit for bit. That lets forecast horizons share a path without affecting each other's values.
pub trait Process: Send + Sync {
    /// The names of the series, in the order in which they are written.
    fn series(&self) -> Vec<String>;

    /// Fills `path`, which holds one vector for each series, all of the length wanted.
    fn simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]);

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

    /// The first `count` standard normal draws of each stream. They are drawn once for a batch.
    pub fn normals(&mut self, count: usize) -> &[Batch] {
        let drawn = self.normals.len();
        if drawn < count {
            self.normals.resize(count, Batch::ZERO);
            for (lane, stream) in self.positions.iter_mut().enumerate() {
                for batch in &mut self.normals[drawn..] {
                    batch.0[lane] = stream.sample(StandardNormal);
                }
            }
        }
        &self.normals[..count]
    }
}
