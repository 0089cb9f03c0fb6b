//! One random stream for each replication.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;

/// The key of a family of streams. Cells with the same key share their random numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StreamKey([u8; 32]);

impl StreamKey {
    /// Hashes the seed, the kind of process and the sample size into a key.
    ///
    /// Whatever else draws random numbers, such as a bootstrap, takes a `kind` of its own.
    pub fn new(seed: u64, kind: &str, size: u64) -> Self {
        Self(crate::digest::of_parts([&seed.to_le_bytes(), kind.as_bytes(), &size.to_le_bytes()]))
    }

    /// The generator of one replication, at its start.
    pub fn stream(&self, replication: u64) -> ChaCha8Rng {
        let mut stream = ChaCha8Rng::from_seed(self.0);
        stream.set_stream(replication);
        stream
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;
    use std::collections::HashSet;

    #[test]
    fn neighbouring_keys_have_no_stream_in_common() {
        let keys = [(1, "a", 5), (2, "a", 5), (1, "b", 5), (1, "a", 6)];
        let mut seen = HashSet::new();
        for (seed, kind, size) in keys {
            for replication in 0..200 {
                let mut stream = StreamKey::new(seed, kind, size).stream(replication);
                assert!((0..50).all(|_| seen.insert(stream.random::<u64>())));
            }
        }
    }
}
