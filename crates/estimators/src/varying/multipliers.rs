//! The standard normals of a wild bootstrap.

use numerics::transpose::Transposer;
use numerics::{Batch, WIDTH, normals};
use rand::Rng;

/// The normals of every draw of a wild bootstrap, kept so that several fits can share them.
///
/// They take eight bytes for each observation and draw.
#[derive(Clone, Debug)]
pub struct Multipliers {
    size: usize,
    draws: usize,
    /// For every eight draws, each observation's normals.
    pub(super) batches: Vec<Batch>,
}

impl Multipliers {
    /// The normals that a bootstrap of `size` observations would take from `stream`.
    pub fn new(size: usize, draws: usize, stream: &mut dyn Rng) -> Self {
        let mut batches = Vec::with_capacity(size * draws.div_ceil(WIDTH));
        let mut drawn = vec![0.0; WIDTH * size];
        for first in (0..draws).step_by(WIDTH) {
            normals::fill(stream, &mut drawn[..size * WIDTH.min(draws - first)]);
            Transposer::detect().interleave(&drawn, &mut batches);
        }
        Self { size, draws, batches }
    }
}

/// Where a bootstrap's normals come from.
pub enum Normals<'a> {
    /// So many draws from a stream, eight of which are held at a time.
    Fresh(usize, &'a mut dyn Rng),
    /// Those drawn before.
    Kept(&'a Multipliers),
}

impl Normals<'_> {
    pub(super) fn draws(&self) -> usize {
        match self {
            Self::Fresh(draws, _) | Self::Kept(Multipliers { draws, .. }) => *draws,
        }
    }

    pub(super) fn serve(&self, size: usize) -> bool {
        match self {
            Self::Fresh(..) => true,
            Self::Kept(kept) => kept.size == size,
        }
    }

    /// Gives `visit` the lanes in use and the normals of every eight draws.
    pub(super) fn each_batch(mut self, size: usize, mut visit: impl FnMut(usize, &[Batch])) {
        for first in (0..self.draws()).step_by(WIDTH) {
            let lanes = WIDTH.min(self.draws() - first);
            match &mut self {
                Self::Fresh(_, stream) => {
                    visit(lanes, &Multipliers::new(size, lanes, *stream).batches);
                }
                Self::Kept(kept) => visit(lanes, &kept.batches[first / WIDTH * size..][..size]),
            }
        }
    }
}
