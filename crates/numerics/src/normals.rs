//! Many standard normals from one stream.

use rand::{Rng, TryRng};
use rand_distr::{Distribution, StandardNormal};
use std::convert::Infallible;

/// The most random words that are fetched at a time.
const STOCK: usize = 256;

/// Fills `values` with the draws of [`StandardNormal`], and leaves `stream` where they would.
///
/// It is faster than drawing them one by one, because it fetches their random words in bulk.
pub fn fill(stream: &mut dyn Rng, values: &mut [f64]) {
    let mut stock = [[0; 8]; STOCK];
    for values in values.chunks_mut(STOCK) {
        // Each normal takes at least one word, so none of these is left over.
        let stock = &mut stock[..values.len()];
        stream.fill_bytes(stock.as_flattened_mut());
        let mut words = Words { stock: stock.iter(), stream };
        for value in values {
            *value = StandardNormal.sample(&mut words);
        }
    }
}

/// The words that were fetched, and then the rest of their stream. The sampler asks only for whole words.
struct Words<'a> {
    stock: std::slice::Iter<'a, [u8; 8]>,
    stream: &'a mut dyn Rng,
}

impl TryRng for Words<'_> {
    type Error = Infallible;

    #[inline(always)]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(match self.stock.next() {
            Some(word) => u64::from_le_bytes(*word),
            None => self.stream.next_u64(),
        })
    }

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.stream.try_next_u32()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.stream.try_fill_bytes(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn the_draws_and_the_stream_are_those_of_one_at_a_time() {
        let mut plain = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut bulk = plain.clone();
        for count in [0, 1, 255, 256, 257, 50_000] {
            let mut values = vec![0.0; count];
            fill(&mut bulk, &mut values);
            assert!(values.iter().all(|&value| value == plain.sample::<f64, _>(StandardNormal)));
            assert_eq!(bulk.next_u32(), plain.next_u32());
        }
    }
}
