//! Many standard normals from one stream.

use rand::{Rng, SeedableRng, TryRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};
use std::convert::Infallible;
use std::sync::LazyLock;

/// The most random words that are fetched at a time.
const STOCK: usize = 256;

/// Fills `values` with the draws of [`StandardNormal`], and leaves `stream` where they would.
///
/// It is faster than drawing them one by one, because it fetches their random words in bulk and
/// calls that sampler only for the one word in seventy that is not a plain product.
pub fn fill(stream: &mut dyn Rng, values: &mut [f64]) {
    let (layers, mut stock, mut done) = (&*LAYERS, [[0; 8]; STOCK], 0);
    while done < values.len() {
        // Each normal takes at least one word, so none of these is left over.
        let stock = &mut stock[..STOCK.min(values.len() - done)];
        stream.fill_bytes(stock.as_flattened_mut());
        let mut stock = &*stock;
        loop {
            let plain = products(layers, stock, &mut values[done..]);
            done += plain;
            if plain == stock.len() {
                break;
            }
            let mut words = Words { stock: stock[plain..].iter(), stream };
            values[done] = StandardNormal.sample(&mut words);
            (done, stock) = (done + 1, words.stock.as_slice());
        }
    }
}

/// A layer of the sampler's ziggurat (Marsaglia & Tsang 2000). A word's lowest byte picks the
/// layer, and its highest 52 bits a signed position in it.
#[derive(Clone, Copy)]
struct Layer {
    /// A position times this is the draw.
    step: f64,
    /// Positions nearer to zero than this are surely under the density.
    inner: u64,
}

/// The number of positions on either side of zero.
const HALF: f64 = (1_u64 << 51) as f64;

/// The layers are read off the sampler, by handing it a position near zero in each.
static LAYERS: LazyLock<[Layer; 256]> = LazyLock::new(|| {
    let step = |layer: usize| {
        let stock = [1 << 63 | 1 << 52 | layer as u64, u64::MAX].map(u64::to_le_bytes);
        let stream = &mut ChaCha8Rng::from_seed([0; 32]);
        let draw: f64 = StandardNormal.sample(&mut Words { stock: stock.iter(), stream });
        draw / (1_u64 << 40) as f64
    };
    std::array::from_fn(|layer| {
        let above = if layer < 255 { step(layer + 1) } else { 0.0 };
        // The margin covers the rounding here and in the sampler's own comparison.
        Layer { step: step(layer), inner: ((above / step(layer) * HALF) as u64).saturating_sub(8) }
    })
});

/// Writes the draws of the leading words that lie inside their layers, and counts them.
#[inline(never)]
fn products(layers: &[Layer; 256], words: &[[u8; 8]], values: &mut [f64]) -> usize {
    for (done, (word, value)) in words.iter().zip(values).enumerate() {
        let Layer { step, inner } = layers[usize::from(word[0])];
        let position = (i64::from_le_bytes(*word) ^ i64::MIN) >> 12;
        if position.unsigned_abs() >= inner {
            return done;
        }
        *value = position as f64 * step;
    }
    words.len()
}

/// The words that were fetched, and then the rest of their stream. The sampler asks only for whole words.
struct Words<'a, 'b> {
    stock: std::slice::Iter<'a, [u8; 8]>,
    stream: &'b mut dyn Rng,
}

impl TryRng for Words<'_, '_> {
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
    use rand::RngExt;

    #[test]
    fn the_draws_and_the_stream_are_those_of_one_at_a_time() {
        let mut plain = ChaCha8Rng::seed_from_u64(1);
        let mut bulk = plain.clone();
        for count in [0, 1, 255, 256, 257, 500_000] {
            let mut values = vec![0.0; count];
            fill(&mut bulk, &mut values);
            assert!(values.iter().all(|&value| value == plain.sample::<f64, _>(StandardNormal)));
            assert_eq!(bulk.next_u32(), plain.next_u32());
        }
    }

    #[test]
    fn the_sampler_takes_the_outermost_inner_positions_as_they_are() {
        for (layer, Layer { step, inner }) in LAYERS[..255].iter().enumerate() {
            for position in [1 - *inner as i64, *inner as i64 - 1] {
                let stock = [((position << 12 ^ i64::MIN) | layer as i64).to_le_bytes(); 2];
                let stream = &mut ChaCha8Rng::seed_from_u64(1);
                let mut words = Words { stock: stock.iter(), stream };
                let draw: f64 = StandardNormal.sample(&mut words);
                assert_eq!((draw, words.stock.len()), (position as f64 * step, 1));
            }
        }
    }
}
