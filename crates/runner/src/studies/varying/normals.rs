//! The bootstrap's normals in one replication, which cells of the same size have in common.

use estimators::varying::{Multipliers, Normals};
use harness::StreamKey;
use numerics::chacha::Bulk;

/// The most normals that are kept for one purpose: 16 MB. Beyond it each cell draws them anew.
const MOST_KEPT: usize = 2_000_000;

#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Bands,
    Test,
}

pub(super) struct SharedNormals {
    seed: u64,
    replication: u64,
    /// For each purpose, the observations and draws that were last asked for, and their normals.
    kept: [Option<([usize; 2], Multipliers)>; 2],
}

impl SharedNormals {
    pub fn new(seed: u64, replication: u64) -> Self {
        Self { seed, replication, kept: [None, None] }
    }

    pub fn stream(&self, purpose: Purpose, pairs: usize) -> Bulk {
        let kind = match purpose {
            Purpose::Bands => "varying bands",
            Purpose::Test => "varying test",
        };
        StreamKey::new(self.seed, kind, pairs as u64).stream(self.replication).into()
    }

    /// Hands `work` the first normals of the purpose's stream.
    pub fn lend<T>(
        &mut self,
        purpose: Purpose,
        shape @ [pairs, draws]: [usize; 2],
        work: impl FnOnce(Normals) -> T,
    ) -> T {
        let stream = &mut self.stream(purpose, pairs);
        if pairs.saturating_mul(draws) > MOST_KEPT {
            return work(Normals::Fresh(draws, stream));
        }
        let kept = &mut self.kept[purpose as usize];
        kept.take_if(|own| own.0 != shape);
        let own = kept.get_or_insert_with(|| (shape, Multipliers::new(pairs, draws, stream)));
        work(Normals::Kept(&own.1))
    }
}
