//! The draws that every law transforms: two normals and a uniform from each 128 random bits.

use numerics::chacha::{Keystream, WORDS};
use numerics::polynomial::{economize, evaluate, inverse_factorials};
use numerics::{Lanes, WIDTH, simd};
use std::f64::consts::FRAC_PI_2;

/// The most ChaCha blocks computed at a time. They stay one to a lane, since the order of the words
/// does not matter here.
const BLOCKS: usize = 128;

/// The number of draws that eight ChaCha blocks give.
pub(super) const GROUP: usize = 4 * WIDTH;

/// The number of groups drawn at a time. All the buffers together fit the first-level cache.
pub(super) const GROUPS: usize = BLOCKS / WIDTH;

/// No squared normal exceeds this: -2 ln of the least uniform, 2^-53.
pub(super) const LARGEST_SQUARE: f64 = 73.5;

/// sin(h) / h and cos(h) as polynomials in h^2, for |h| up to pi / 4, to within 1e-13.
const SINE: [f64; 6] = economize(inverse_factorials::<11>(1, 2, -1.0), 0.0, 0.617);
const COSINE: [f64; 6] = economize(inverse_factorials::<11>(0, 2, -1.0), 0.0, 0.617);

/// Up to [`GROUPS`] groups of independent triples.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub(super) struct Base {
    /// Standard normal.
    pub(super) normal: [[f64; GROUP]; GROUPS],
    /// The absolute value of a standard normal.
    pub(super) folded: [[f64; GROUP]; GROUPS],
    /// Uniform on (-1, 1).
    pub(super) uniform: [[f64; GROUP]; GROUPS],
    words: [[u32; BLOCKS]; WORDS],
    pub(super) keystream: Keystream,
}

impl Base {
    pub(super) fn new() -> Box<Self> {
        let zeros = [[0.0; GROUP]; GROUPS];
        let (words, keystream) = ([[0; BLOCKS]; WORDS], Keystream::default());
        Box::new(Self { normal: zeros, folded: zeros, uniform: zeros, words, keystream })
    }

    /// Draws the first `groups` groups anew, by the Box-Muller transform on a half circle.
    ///
    /// The radius has 52 random bits; the angle and the uniform have 32 each.
    pub(super) fn refill(&mut self, groups: usize) {
        simd::dispatch(
            #[inline(always)]
            || {
                self.keystream.fill(groups * WIDTH, &mut self.words);
                for group in 0..groups {
                    simd::across_lanes();
                    let mut words = [[0; WIDTH]; WORDS];
                    for (lanes, all) in words.iter_mut().zip(&self.words) {
                        *lanes = all.as_chunks().0[group];
                    }
                    let words = words.as_flattened().as_chunks::<GROUP>().0;
                    for (draw, unit) in self.normal[group].iter_mut().enumerate() {
                        *unit = open_unit(words[0][draw], words[1][draw]);
                        self.folded[group][draw] = symmetric(words[2][draw]);
                        self.uniform[group][draw] = symmetric(words[3][draw]);
                    }
                }
                let (normal, folded) = (&mut self.normal[..groups], &mut self.folded[..groups]);
                for unit in normal.iter_mut() {
                    simd::across_lanes();
                    *unit = (Lanes(*unit).ln_positive() * -8.0).0;
                }
                for (normal, folded) in normal.iter_mut().zip(folded) {
                    simd::across_lanes();
                    let diameter = Lanes(*normal).sqrt();
                    let half_angle = Lanes(*folded) * (FRAC_PI_2 / 2.0);
                    let square = half_angle * half_angle;
                    let sine = evaluate(&SINE, square) * half_angle;
                    let cosine = evaluate(&COSINE, square);
                    *normal = (sine * cosine * diameter).0;
                    *folded = ((cosine * cosine - 0.5) * diameter).0;
                }
            },
        );
    }

    /// Writes two groups of standard normals for each group drawn.
    pub(super) fn unfold(&self, pairs: &mut [[[f64; GROUP]; 2]]) {
        simd::dispatch(
            #[inline(always)]
            || {
                for (group, pair) in pairs.iter_mut().enumerate() {
                    simd::across_lanes();
                    let signs = Lanes(self.uniform[group]);
                    *pair =
                        [self.normal[group], Lanes(self.folded[group]).zip(signs, f64::copysign).0];
                }
            },
        );
    }
}

/// The midpoint of one of 2^52 equal parts of (0, 1).
#[inline(always)]
fn open_unit(high: u32, low: u32) -> f64 {
    let fraction = u64::from(high >> 12) << 32 | u64::from(low);
    f64::from_bits(1.0_f64.to_bits() | fraction) - (1.0 - f64::EPSILON / 2.0)
}

/// The midpoint of one of 2^32 equal parts of (-1, 1).
#[inline(always)]
fn symmetric(word: u32) -> f64 {
    (f64::from(word.cast_signed()) + 0.5) / f64::from(1_u32 << 31)
}
