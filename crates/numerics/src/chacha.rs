//! The words of a [`ChaCha8Rng`], computed with one block in each vector lane.
//!
//! That crate computes four blocks at a time, which leaves wide vectors idle.

use rand::{Rng, TryRng};
use rand_chacha::ChaCha8Rng;
use std::convert::Infallible;

/// The number of 32-bit words in a block.
pub const WORDS: usize = 16;

/// A stream's key, and the number of its next block.
#[derive(Clone, Debug, Default)]
pub struct Keystream {
    state: [u32; WORDS],
    block: u64,
}

impl Keystream {
    /// Starts at the first multiple of so many `blocks` of which `stream` has used nothing.
    pub fn new(stream: &ChaCha8Rng, blocks: usize) -> Self {
        let mut bytes = [0; 4 * WORDS];
        bytes[..16].copy_from_slice(b"expand 32-byte k");
        bytes[16..48].copy_from_slice(&stream.get_seed());
        bytes[56..].copy_from_slice(&stream.get_stream().to_le_bytes());
        let state = std::array::from_fn(|word| u32::from_le_bytes(bytes.as_chunks().0[word]));
        let groups = stream.get_word_pos().div_ceil((WORDS * blocks) as u128);
        Self { state, block: (groups as u64).wrapping_mul(blocks as u64) }
    }

    /// The position of the next unused word.
    pub fn word_position(&self) -> u128 {
        u128::from(self.block) * WORDS as u128
    }

    /// Computes the next `count` blocks, or `N` if that is fewer, as `blocks[word][block]`. Call it
    /// inside [`simd::dispatch`](crate::simd::dispatch).
    #[inline(always)]
    pub fn fill<const N: usize>(&mut self, count: usize, blocks: &mut [[u32; N]; WORDS]) {
        let count = count.min(N);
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

/// As many blocks as a block has words, so that they can be transposed.
type Square = [[u8; 4 * WORDS]; WORDS];
const BYTES: usize = size_of::<Square>();

/// A generator that gives just what a [`ChaCha8Rng`] would. With AVX-512 it is faster at filling
/// hundreds of bytes at a time, and without it, it hands the work to that generator.
///
/// ```
/// use numerics::chacha::Bulk;
/// use rand::{Rng, SeedableRng};
///
/// let mut stream = rand_chacha::ChaCha8Rng::seed_from_u64(1);
/// assert_eq!(Bulk::from(stream.clone()).next_u64(), stream.next_u64());
/// ```
#[derive(Clone, Debug)]
pub struct Bulk {
    stream: ChaCha8Rng,
    /// What takes over from the stream, if that is faster.
    wide: Option<(wide::Instructions, Keystream)>,
    stock: Square,
    /// The bytes of the stock that have been handed out.
    used: usize,
}

impl From<ChaCha8Rng> for Bulk {
    fn from(stream: ChaCha8Rng) -> Self {
        let at_block = stream.get_word_pos().is_multiple_of(WORDS as u128);
        let instructions = wide::Instructions::detect().filter(|_| at_block);
        let wide = instructions.map(|own| (own, Keystream::new(&stream, 1)));
        Self { stream, wide, stock: [[0; 4 * WORDS]; WORDS], used: BYTES }
    }
}

impl TryRng for Bulk {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        let mut bytes = [0; 4];
        self.try_fill_bytes(&mut bytes).map(|()| u32::from_le_bytes(bytes))
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        let mut bytes = [0; 8];
        self.try_fill_bytes(&mut bytes).map(|()| u64::from_le_bytes(bytes))
    }

    fn try_fill_bytes(&mut self, mut bytes: &mut [u8]) -> Result<(), Infallible> {
        let Some((instructions, keystream)) = &mut self.wide else {
            self.stream.fill_bytes(bytes);
            return Ok(());
        };
        while !bytes.is_empty() {
            if self.used == BYTES {
                instructions.refill(keystream, &mut self.stock);
                self.used = 0;
            }
            let (now, later) = bytes.split_at_mut(bytes.len().min(BYTES - self.used));
            now.copy_from_slice(&self.stock.as_flattened()[self.used..][..now.len()]);
            // What is left of a word is dropped.
            (self.used, bytes) = (self.used + now.len().next_multiple_of(4), later);
        }
        Ok(())
    }
}

#[cfg(target_arch = "x86_64")]
mod wide {
    use super::{Keystream, Square, WORDS};
    use pulp::cast;

    #[derive(Clone, Copy, Debug)]
    pub struct Instructions(pulp::x86::V4);

    /// The places, in two vectors, that interleave their first halves, and their second.
    const HALVES: [[u32; WORDS]; 2] = [
        [0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23],
        [8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31],
    ];

    impl Instructions {
        pub fn detect() -> Option<Self> {
            crate::simd::avx512().map(Self)
        }

        /// Writes the next blocks in order.
        pub fn refill(self, keystream: &mut Keystream, stock: &mut Square) {
            self.0.vectorize(
                #[inline(always)]
                move || {
                    let mut words = [[0; WORDS]; WORDS];
                    // With a count that it knows, the compiler would not make a vector loop.
                    keystream.fill(std::hint::black_box(WORDS), &mut words);
                    // Four perfect shuffles transpose a square of sixteen.
                    let blocks = self.shuffle(self.shuffle(self.shuffle(self.shuffle(words))));
                    *stock = cast(blocks);
                },
            );
        }

        #[inline(always)]
        fn shuffle(self, rows: [[u32; WORDS]; WORDS]) -> [[u32; WORDS]; WORDS] {
            let mut mixed = rows;
            for (row, own) in mixed.iter_mut().enumerate() {
                let (first, second) = (cast(rows[row / 2]), cast(rows[WORDS / 2 + row / 2]));
                let places = cast(HALVES[row % 2]);
                *own = cast(self.0.avx512f._mm512_permutex2var_epi32(first, places, second));
            }
            mixed
        }
    }
}

#[cfg(not(target_arch = "x86_64"))]
mod wide {
    #[derive(Clone, Copy, Debug)]
    pub enum Instructions {}

    impl Instructions {
        pub fn detect() -> Option<Self> {
            None
        }

        pub fn refill(self, _: &mut super::Keystream, _: &mut super::Square) {
            match self {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd;
    use rand::SeedableRng;

    /// The last position crosses the carry in the block counter.
    const STARTS: [(u128, u128); 3] = [(0, 0), (5, 128), ((1 << 36) - 128, (1 << 36) - 128)];

    fn stream_at(start: u128) -> ChaCha8Rng {
        let mut stream = ChaCha8Rng::seed_from_u64(9);
        stream.set_stream(0x1234_5678_9abc);
        stream.set_word_pos(start);
        stream
    }

    #[test]
    fn the_words_are_those_of_the_library_stream() {
        for (start, aligned) in STARTS {
            let (mut keystream, mut stream) =
                (Keystream::new(&stream_at(start), 8), stream_at(aligned));
            for _ in 0..3 {
                let mut blocks = [[0; 128]; WORDS];
                simd::dispatch(|| keystream.fill(16, &mut blocks));
                for index in 0..16 * WORDS {
                    assert_eq!(blocks[index % WORDS][index / WORDS], stream.next_u32());
                }
                assert_eq!(keystream.word_position(), stream.get_word_pos());
            }
        }
    }

    #[test]
    fn bulk_gives_the_library_bytes_however_they_are_asked_for() {
        for (start, _) in STARTS {
            let make = || Bulk::from(stream_at(start));
            for mut bulk in [make(), simd::without(make)] {
                let mut stream = stream_at(start);
                for length in [0, 8, 1008, 3, 1024, 5000, 1, 2046] {
                    let (mut ours, mut theirs) = (vec![0; length], vec![0; length]);
                    bulk.fill_bytes(&mut ours);
                    stream.fill_bytes(&mut theirs);
                    assert_eq!(ours, theirs);
                    assert_eq!(bulk.next_u32(), stream.next_u32());
                    assert_eq!(bulk.next_u64(), stream.next_u64());
                }
            }
        }
    }
}
