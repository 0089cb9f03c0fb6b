//! The transform from base draws to a standardized NIG variable.
//!
//! An NIG variable is a normal whose mean and variance are mixed over an inverse Gaussian W of
//! mean 1 and shape p = delta gamma. Michael, Schucany & Haas (1976) draw W as one of the two roots
//! of p (W - 1)^2 / W = a^2, for a normal a. Solving for sqrt W instead gives
//!
//! ```text
//! sqrt W = (s + a) / (2 sqrt p),   s = sqrt(4 p + a^2),
//! X      = sqrt W (sqrt(1 - r^2) Z + r a),   r = beta / alpha,
//! ```
//!
//! where a is made negative with probability (1 + |a| / s) / 2. That takes one square root and no
//! division, and never forms W - 1, which is what cancels near the normal.

use super::Law;
use super::base::{Base, GROUP, LARGEST_SQUARE};
use numerics::polynomial::{economize, evaluate};
use numerics::{Lanes, simd};

/// How s is computed. The choice depends on the law alone.
#[derive(Clone, Copy, Debug)]
enum Root {
    /// The law is the normal to the last bit.
    Unneeded,
    /// Near the normal a polynomial in a^2 is faster than the square root.
    Quadratic([f64; 3]),
    Cubic([f64; 4]),
    Quartic([f64; 5]),
    Plain,
    /// With very heavy tails s - |a| cancels, and is taken as 4 p / (s + |a|).
    Guarded,
}

/// The constants of one law's transform.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mixture {
    root: Root,
    four_shapes: f64,
    normal_weight: f64,
    mixing_weight: f64,
}

impl Mixture {
    /// The fastest transform for the draws of a [`Base`].
    pub(super) fn new(law: &Law) -> Self {
        let (plain, half) = (Self::with_square_root(law), law.spread / 2.0);
        // The polynomials' relative errors are below 1e-12 on these ranges of a^2 / 4p.
        let root = match (plain.root, LARGEST_SQUARE / plain.four_shapes) {
            (Root::Plain, ..7.5e-4) => Root::Quadratic(root_polynomial(half)),
            (Root::Plain, ..7.5e-3) => Root::Cubic(root_polynomial(half)),
            (Root::Plain, ..0.028) => Root::Quartic(root_polynomial(half)),
            (root, _) => root,
        };
        Self { root, ..plain }
    }

    /// A transform that costs nothing to set up, and takes draws of any size.
    pub(super) fn with_square_root(law: &Law) -> Self {
        let half = law.spread / 2.0;
        let root = match law.spread {
            ..1e-20 => Root::Unneeded,
            ..4.0 => Root::Plain,
            _ => Root::Guarded,
        };
        Self {
            root,
            four_shapes: 1.0 / (half * half),
            normal_weight: half * law.balance().sqrt(),
            mixing_weight: half * law.tilt,
        }
    }

    /// The standardized values for the first `buffer.len()` groups of `base`.
    pub(super) fn apply<'a>(&self, base: &'a Base, buffer: &'a mut [[f64; GROUP]]) -> &'a [f64] {
        if let Root::Unneeded = self.root {
            return base.normal[..buffer.len()].as_flattened();
        }
        let values = buffer.as_flattened_mut();
        let draws = [&base.normal, &base.folded, &base.uniform].map(|draws| draws.as_flattened());
        simd::dispatch(
            #[inline(always)]
            || self.fill::<GROUP>(draws, values),
        );
        values
    }

    /// The standardized value for one normal, one folded normal and one uniform on (-1, 1).
    pub(super) fn one(&self, draws: &[f64; 3]) -> f64 {
        let mut value = [0.0];
        self.fill::<1>(draws.each_ref().map(std::slice::from_ref), &mut value);
        value[0]
    }

    #[inline(always)]
    fn fill<const N: usize>(self, draws: [&[f64]; 3], values: &mut [f64]) {
        let four_shapes = self.four_shapes;
        // Each arm is its own loop, so that no loop holds a branch.
        macro_rules! each {
            (|$square:ident| $root:expr, $guarded:expr) => {{
                let [normal, folded, uniform] = draws.map(|draws| draws.as_chunks::<N>().0);
                let draws = normal.iter().zip(folded).zip(uniform);
                for (value, ((z, a), u)) in values.as_chunks_mut::<N>().0.iter_mut().zip(draws) {
                    simd::across_lanes();
                    let $square = Lanes(*a) * Lanes(*a);
                    *value = self.mix([Lanes(*z), Lanes(*a), Lanes(*u)], $root, $guarded).0;
                }
            }};
        }
        match self.root {
            Root::Unneeded => values.copy_from_slice(&draws[0][..values.len()]),
            Root::Quadratic(terms) => each!(|square| evaluate(&terms, square), false),
            Root::Cubic(terms) => each!(|square| evaluate(&terms, square), false),
            Root::Quartic(terms) => each!(|square| evaluate(&terms, square), false),
            Root::Plain => each!(|square| (square + four_shapes).sqrt(), false),
            Root::Guarded => each!(|square| (square + four_shapes).sqrt(), true),
        }
    }

    #[inline(always)]
    fn mix<const N: usize>(&self, draws: [Lanes<N>; 3], root: Lanes<N>, guarded: bool) -> Lanes<N> {
        let [normal, folded, uniform] = draws;
        let signed = folded.zip(uniform * root - folded, f64::copysign);
        let mut scale = root + signed;
        if guarded {
            let smaller = Lanes::splat(self.four_shapes) / (root + folded);
            scale = signed.if_less(Lanes::ZERO, smaller, scale);
        }
        scale * (normal * self.normal_weight + signed * self.mixing_weight)
    }
}

/// sqrt(1 / `half`^2 + y) as a polynomial in y, for y up to [`LARGEST_SQUARE`].
fn root_polynomial<const TERMS: usize>(half: f64) -> [f64; TERMS] {
    let mut series = [1.0 / half; 12];
    for power in 1..series.len() {
        series[power] = series[power - 1] * half * half * (1.5 / power as f64 - 1.0);
    }
    economize(series, 0.0, LARGEST_SQUARE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_polynomials_equal_the_square_root_up_to_the_ends_of_their_ranges() {
        for xi in [1e-15, 1e-6, 0.006_38, 0.0201, 0.039] {
            let law = Law::nig_standardized(xi, -xi / 2.0).unwrap();
            let fast = Mixture::new(&law);
            assert!(!matches!(fast.root, Root::Plain | Root::Unneeded), "{xi}");
            let plain = Mixture::with_square_root(&law);
            for step in 0..=857 {
                let draws = [1.0, f64::from(step) / 100.0, 0.9];
                assert!((fast.one(&draws) / plain.one(&draws) - 1.0).abs() < 1e-12, "{xi} {step}");
            }
        }
    }
}
