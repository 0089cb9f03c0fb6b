//! Generates 128 random bits for each of 100 million observations, and does nothing with them.
//!
//! That is the floor under the cost of any sample. With the argument `library` the bits come from
//! the stream itself, and otherwise by the sampler's own, faster route.

#[expect(dead_code, reason = "the sampler's private module, of which only `fill` is timed")]
#[path = "../src/iid/keystream.rs"]
mod keystream;

use dgp::Stream;
use keystream::{BLOCKS, Keystream, WORDS};
use numerics::{WIDTH, simd};
use rand::{Rng, SeedableRng};
use std::hint::black_box;

const BYTES: usize = 4 * WORDS * BLOCKS;
const ROUNDS: usize = 100_000_000 * 16 / BYTES;

fn main() {
    let mut stream = Stream::seed_from_u64(1);
    if std::env::args().any(|argument| argument == "library") {
        let mut bytes = [0; BYTES];
        (0..ROUNDS).for_each(|_| stream.fill_bytes(black_box(&mut bytes)));
        return;
    }
    let (mut keystream, mut blocks) = (Keystream::new(&stream), [[0; BLOCKS]; WORDS]);
    for _ in 0..ROUNDS {
        simd::dispatch(
            #[inline(always)]
            || keystream.fill(black_box(BLOCKS / WIDTH), &mut blocks),
        );
        black_box(&blocks);
    }
}
