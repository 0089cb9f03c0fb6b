//! The random streams that processes draw from.

use numerics::chacha::Bulk;
use numerics::{Batch, WIDTH};

/// The normals that a lane draws at a time. Those of all lanes stay in the fastest cache.
const BLOCK: usize = 256;

/// The generator behind every simulated number.
pub type Stream = rand_chacha::ChaCha8Rng;

/// The streams of up to [`WIDTH`] replications, which any number of processes read from the start.
#[derive(Debug, Default)]
pub struct Streams {
    pub(crate) starts: Vec<Stream>,
    positions: Vec<Bulk>,
    rewound: Vec<Stream>,
    normals: Vec<Batch>,
    pub(crate) path: Vec<Vec<f64>>,
    /// Working memory that a process may use, and that outlives a batch.
    pub(crate) scratch: [Vec<Batch>; 2],
    error: Option<(usize, String)>,
}

impl Streams {
    /// Starts a new batch with one lane for each of the first [`WIDTH`] streams.
    pub fn reset(&mut self, streams: impl IntoIterator<Item = Stream>) {
        self.starts.clear();
        self.starts.extend(streams.into_iter().take(WIDTH));
        self.positions.clear();
        self.normals.clear();
        self.error = None;
    }

    /// Records why a process has no path for a lane, nor for the later ones.
    pub fn stop(&mut self, lane: usize, cause: String) {
        self.error = Some((lane, cause));
    }

    /// Takes the lane and the cause that were given to [`Streams::stop`].
    pub fn take_error(&mut self) -> Option<(usize, String)> {
        self.error.take()
    }

    /// The lanes that have a stream.
    pub(crate) fn lanes(&self) -> usize {
        self.starts.len()
    }

    /// A copy of each stream, at its start.
    pub fn rewound(&mut self) -> &mut [Stream] {
        self.rewound.clone_from(&self.starts);
        &mut self.rewound
    }

    /// The first `count` standard normal draws of each stream. They are drawn once for a batch.
    pub fn normals(&mut self, count: usize) -> &[Batch] {
        let drawn = self.normals.len();
        if drawn < count {
            if drawn == 0 {
                self.positions.extend(self.starts.iter().cloned().map(Bulk::from));
            }
            self.normals.resize(count, Batch::ZERO);
            let mut values = [0.0; BLOCK];
            for batches in self.normals[drawn..].chunks_mut(BLOCK) {
                for (lane, stream) in self.positions.iter_mut().enumerate() {
                    numerics::normals::fill(stream, &mut values[..batches.len()]);
                    batches.iter_mut().zip(&values).for_each(|(own, &value)| own.0[lane] = value);
                }
            }
        }
        &self.normals[..count]
    }
}
