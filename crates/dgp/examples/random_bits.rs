//! Generates 128 random bits for each of 100 million observations, and does nothing with them.
//!
//! That is the floor under the cost of any sample. With the argument `library` the bits come from
//! the stream itself, and otherwise by the sampler's own, faster route.

use dgp::Stream;
use numerics::chacha::{Keystream, WORDS};
use numerics::simd;
use rand::{Rng, SeedableRng};
use std::hint::black_box;

/// As many blocks as the sampler makes at a time.
const BLOCKS: usize = 128;
const BYTES: usize = 4 * WORDS * BLOCKS;
const ROUNDS: usize = 100_000_000 * 16 / BYTES;

fn main() {
    let mut stream = Stream::seed_from_u64(1);
    if std::env::args().any(|argument| argument == "library") {
        let mut bytes = [0; BYTES];
        (0..ROUNDS).for_each(|_| stream.fill_bytes(black_box(&mut bytes)));
        return;
    }
    let (mut keystream, mut blocks) = (Keystream::new(&stream, 1), [[0; BLOCKS]; WORDS]);
    for _ in 0..ROUNDS {
        simd::dispatch(
            #[inline(always)]
            || keystream.fill(black_box(BLOCKS), &mut blocks),
        );
        black_box(&blocks);
    }
}
