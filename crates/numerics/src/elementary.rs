//! The exponential and the logarithm over lanes, without branches or tables.

use crate::Lanes;
use crate::polynomial::{economize, evaluate, inverse_factorials};
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// Adding this rounds to an integer, which is then the low bits of the sum.
const ROUNDER: f64 = (3_u64 << 51) as f64;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const ONE: u64 = 1.0_f64.to_bits();

/// ln 2 in two parts. The first is short enough for its product with any exponent to be exact.
const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() >> 20 << 20);
const LN_2_LOW: f64 = (LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;

/// (e^r - 1 - r) / r^2 for |r| up to half of ln 2.
const EXP_REST: [f64; 10] = economize(inverse_factorials::<16>(2, 1, 1.0), -0.347, 0.347);

/// (2 atanh(s) - 2 s) / s^3 as a polynomial in s^2, for |s| up to 3 - 2 sqrt 2.
const ATANH_REST: [f64; 7] = {
    let mut series = [0.0; 14];
    let mut power = 0;
    while power < series.len() {
        series[power] = 2.0 / (2 * power + 3) as f64;
        power += 1;
    }
    economize(series, 0.0, 0.029_44)
};

impl<const N: usize> Lanes<N> {
    /// The exponential of each lane, within one unit in the last place of `libm::exp`.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let (least, most) = (Self::splat(-746.0), Self::splat(710.0));
        let x = self.if_less(least, least, self);
        let x = most.if_less(x, most, x);
        let exponent = (x * LOG2_E + ROUNDER) - ROUNDER;
        let r = x - exponent * LN_2_HIGH - exponent * LN_2_LOW;
        let fraction = evaluate(&EXP_REST, r) * (r * r) + r + 1.0;
        // Two factors reach the subnormal numbers and infinity, which one cannot.
        let half = exponent * 0.5 + ROUNDER;
        let rest = exponent - (half - ROUNDER) + ROUNDER;
        fraction * half.map(power_of_two) * rest.map(power_of_two)
    }

    /// [`Lanes::exp`] for lanes known to lie between -700 and 700, within two units in the last
    /// place. It is faster, and gives a meaningless number for any other lane but NaN.
    #[inline(always)]
    pub fn exp_moderate(self) -> Self {
        const EVEN: [f64; 5] = [EXP_REST[0], EXP_REST[2], EXP_REST[4], EXP_REST[6], EXP_REST[8]];
        const ODD: [f64; 5] = [EXP_REST[1], EXP_REST[3], EXP_REST[5], EXP_REST[7], EXP_REST[9]];
        let rounded = self * LOG2_E + ROUNDER;
        let exponent = rounded - ROUNDER;
        let r = self - exponent * LN_2_HIGH - exponent * LN_2_LOW;
        let square = r * r;
        let rest = evaluate(&EVEN, square) + evaluate(&ODD, square) * r;
        (rest * square + r + 1.0) * rounded.map(power_of_two)
    }

    /// The natural logarithm of each lane, within one unit in the last place of `libm::log`.
    #[inline(always)]
    pub fn ln(self) -> Self {
        let (normal, infinity) = (Self::splat(f64::MIN_POSITIVE), Self::splat(f64::INFINITY));
        let lifted = self.if_less(normal, self * (1_u64 << 54) as f64, self);
        let value = lifted.ln_scaled(self.if_less(normal, Self::splat(54.0), Self::ZERO));
        let outside = self.map(|x| if x == 0.0 { f64::NEG_INFINITY } else { f64::NAN });
        Self::ZERO.if_less(self, self.if_less(infinity, value, infinity), outside)
    }

    /// [`Lanes::ln`] for lanes known to be positive, finite and not subnormal. It is faster, and
    /// gives a meaningless number for any other lane.
    #[inline(always)]
    pub fn ln_positive(self) -> Self {
        self.ln_scaled(Self::ZERO)
    }

    /// ln(self / 2^`lift`).
    #[inline(always)]
    fn ln_scaled(self, lift: Self) -> Self {
        // The offset makes the exponent field step at sqrt 2 instead of at 2.
        const LOW: u64 = FRAC_1_SQRT_2.to_bits();
        let offset = |x: f64| x.to_bits().wrapping_add(ONE - LOW);
        let field = self.map(|x| f64::from_bits(ROUNDER.to_bits() | offset(x) >> FRACTION_BITS));
        let exponent = field - (lift + (ROUNDER + 1023.0));
        let f = self.map(|x| f64::from_bits((offset(x) & ((1 << FRACTION_BITS) - 1)) + LOW)) - 1.0;
        // ln(1 + f) = 2 atanh(s), and 2 s = f - s f.
        let s = f / (f + 2.0);
        let square = s * s;
        let correction = s * (f - evaluate(&ATANH_REST, square) * square);
        exponent * LN_2_HIGH + (f - (correction - exponent * LN_2_LOW))
    }
}

/// 2^k from `k + ROUNDER`.
#[inline(always)]
fn power_of_two(rounded: f64) -> f64 {
    f64::from_bits((rounded.to_bits() << FRACTION_BITS).wrapping_add(ONE))
}

#[cfg(test)]
mod tests {
    use crate::{Batch, Lanes, simd};
    use rand::{RngExt, SeedableRng};

    fn assert_close(ours: Batch, x: Batch, reference: fn(f64) -> f64) {
        for (ours, x) in ours.0.into_iter().zip(x.0) {
            let expected = reference(x);
            let close = ours.to_bits().abs_diff(expected.to_bits()) <= 1 && expected.is_finite();
            assert!(close || ours == expected || (ours.is_nan() && expected.is_nan()), "{x:e}");
        }
    }

    #[test]
    fn the_moderate_exponential_is_within_two_units() {
        for x in (-70_000..=70_000).map(|step| f64::from(step) / 100.003) {
            let ours = crate::Lanes([x]).exp_moderate().0[0];
            assert!(ours.to_bits().abs_diff(libm::exp(x).to_bits()) <= 2, "{x}");
        }
    }

    #[test]
    fn both_are_within_one_unit_of_libm_on_any_instruction_set() {
        let mut stream = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for round in 0..30_000 {
            let reach = [1e-3, 1.0, 750.0][round % 3];
            let x: Batch = Lanes(std::array::from_fn(|_| stream.random_range(-reach..reach)));
            let both = || simd::dispatch(|| (x.exp(), x.exp().ln()));
            let (exp, ln) = both();
            assert_close(exp, x, libm::exp);
            assert_close(ln, exp, libm::log);
            assert_close((x + 1.0).ln(), x + 1.0, libm::log);
            assert_eq!((exp, ln), simd::without(both));
        }
    }

    #[test]
    fn special_values_are_those_of_libm() {
        let x = Lanes([0.0, -0.0, 1.0, -1.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN, 5e-324]);
        let edges = Lanes([709.78, 709.79, -745.1, -745.2, f64::MAX, f64::MIN, 1e-308, 3e-308]);
        for x in [x, edges] {
            assert_close(x.exp(), x, libm::exp);
            assert_close(x.ln(), x, libm::log);
        }
        assert_eq!((Lanes([0.0]).exp(), Lanes([1.0]).ln()), (Lanes([1.0]), Lanes([0.0])));
    }
}
