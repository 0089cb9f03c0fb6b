//! The words of a [`Stream`], computed eight blocks at a time.
//!
//! A stream hands out its words in order, which costs it a transposition and leaves vector lanes
//! idle. A sampler does not care about the order, so it takes one block in each lane.

use crate::Stream;
use numerics::WIDTH;

/// The number of 32-bit words in a ChaCha block.
pub(super) const WORDS: usize = 16;

/// The most blocks computed at a time.
pub(super) const BLOCKS: usize = 128;

/// Successive blocks: `[word][block]`.
pub(super) type Blocks = [[u32; BLOCKS]; WORDS];

/// A position in a stream, at a multiple of eight blocks.
#[derive(Clone, Debug, Default)]
pub(super) struct Keystream {
    state: [u32; WORDS],
    block: u64,
}

impl Keystream {
    /// Starts at the first group of eight blocks of which `stream` has used nothing.
    pub(super) fn new(stream: &Stream) -> Self {
        let mut bytes = [0; 4 * WORDS];
        bytes[..16].copy_from_slice(b"expand 32-byte k");
        bytes[16..48].copy_from_slice(&stream.get_seed());
        bytes[56..].copy_from_slice(&stream.get_stream().to_le_bytes());
        let state = std::array::from_fn(|word| u32::from_le_bytes(bytes.as_chunks().0[word]));
        let groups = stream.get_word_pos().div_ceil((WORDS * WIDTH) as u128);
        Self { state, block: (groups as u64).wrapping_mul(WIDTH as u64) }
    }

    /// The position of the next unused word.
    pub(super) fn word_position(&self) -> u128 {
        u128::from(self.block) * WORDS as u128
    }

    /// Computes the next `groups` groups of eight blocks.
    #[inline(always)]
    pub(super) fn fill(&mut self, groups: usize, blocks: &mut Blocks) {
        let count = (groups * WIDTH).min(BLOCKS);
        let (mut start, low, high) = (self.state, self.block as u32, (self.block >> 32) as u32);
        // The compiler makes vector code of this loop, once it has unrolled the one inside.
        for block in 0..count {
            start[12] = low.wrapping_add(block as u32);
            start[13] = high.wrapping_add(u32::from(start[12] < low));
            let mixed = double_round(double_round(double_round(double_round(start))));
            for (word, lanes) in blocks.iter_mut().enumerate() {
                lanes[block] = mixed[word].wrapping_add(start[word]);
            }
        }
        self.block = self.block.wrapping_add(count as u64);
    }
}

#[inline(always)]
fn double_round(mut state: [u32; WORDS]) -> [u32; WORDS] {
    quarter_round(&mut state, [0, 4, 8, 12]);
    quarter_round(&mut state, [1, 5, 9, 13]);
    quarter_round(&mut state, [2, 6, 10, 14]);
    quarter_round(&mut state, [3, 7, 11, 15]);
    quarter_round(&mut state, [0, 5, 10, 15]);
    quarter_round(&mut state, [1, 6, 11, 12]);
    quarter_round(&mut state, [2, 7, 8, 13]);
    quarter_round(&mut state, [3, 4, 9, 14]);
    state
}

#[inline(always)]
fn quarter_round(state: &mut [u32; WORDS], [a, b, c, d]: [usize; 4]) {
    mix(state, [a, b, d], 16);
    mix(state, [c, d, b], 12);
    mix(state, [a, b, d], 8);
    mix(state, [c, d, b], 7);
}

#[inline(always)]
fn mix(state: &mut [u32; WORDS], [sum, added, rotated]: [usize; 3], bits: u32) {
    state[sum] = state[sum].wrapping_add(state[added]);
    state[rotated] = (state[rotated] ^ state[sum]).rotate_left(bits);
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng};

    #[test]
    fn the_words_are_those_of_the_library_stream() {
        // The last start crosses the carry in the block counter.
        for (start, aligned) in [(0, 0), (5, 128), ((1 << 36) - 128, (1 << 36) - 128)] {
            let mut stream = Stream::seed_from_u64(9);
            stream.set_stream(0x1234_5678_9abc);
            stream.set_word_pos(start);
            let mut keystream = Keystream::new(&stream);
            stream.set_word_pos(aligned);
            for _ in 0..3 {
                let mut blocks = [[0; BLOCKS]; WORDS];
                numerics::simd::dispatch(|| keystream.fill(2, &mut blocks));
                for index in 0..2 * WORDS * WIDTH {
                    assert_eq!(blocks[index % WORDS][index / WORDS], stream.next_u32());
                }
                assert_eq!(keystream.word_position(), stream.get_word_pos());
            }
        }
    }
}
