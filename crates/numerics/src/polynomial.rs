//! Polynomial approximations, derived from power series and evaluated over lanes.

use crate::Lanes;

/// The value of the polynomial with these coefficients, constant term first, by Horner's rule.
#[inline(always)]
pub fn evaluate<const N: usize, const TERMS: usize>(
    coefficients: &[f64; TERMS],
    x: Lanes<N>,
) -> Lanes<N> {
    let mut value = Lanes::splat(coefficients[TERMS - 1]);
    for power in (0..TERMS - 1).rev() {
        value = value * x + coefficients[power];
    }
    value
}

/// Shortens a power series to `TERMS` coefficients that are nearly the best on `low..=high`.
///
/// This is Lanczos's economization: each term dropped is traded for the lower terms of the
/// Chebyshev polynomial of its degree, which costs `2 ((high - low) / 4)^degree` times its
/// coefficient at most. It can run at compile time, so no kernel needs a table of digits.
pub const fn economize<const LONG: usize, const TERMS: usize>(
    mut series: [f64; LONG],
    low: f64,
    high: f64,
) -> [f64; TERMS] {
    let (middle, quarter) = ((low + high) / 2.0, (high - low) / 4.0);
    // Row j is the monic Chebyshev polynomial of degree j on the interval.
    let mut monic = [[0.0; LONG]; LONG];
    monic[0][0] = 1.0;
    let mut degree = 1;
    while degree < LONG {
        let weight = if degree == 2 { 2.0 } else { 1.0 } * quarter * quarter;
        let mut power = 0;
        while power <= degree {
            let raised = if power > 0 { monic[degree - 1][power - 1] } else { 0.0 };
            let older = if degree > 1 { monic[degree - 2][power] } else { 0.0 };
            monic[degree][power] = raised - middle * monic[degree - 1][power] - weight * older;
            power += 1;
        }
        degree += 1;
    }
    while degree > TERMS {
        degree -= 1;
        let mut power = 0;
        while power < degree {
            series[power] -= series[degree] * monic[degree][power];
            power += 1;
        }
    }
    *series.first_chunk().expect("the series has at least as many terms as are kept")
}

/// The series whose coefficient of `x^j` is `sign^j / (first + step j)!`.
///
/// The exponential, the sine and the cosine are all of this form.
pub const fn inverse_factorials<const LONG: usize>(
    first: usize,
    step: usize,
    sign: f64,
) -> [f64; LONG] {
    let mut series = [0.0; LONG];
    let (mut power, mut factor, mut factorial) = (0, 0, 1.0);
    while power < LONG {
        while factor < first + step * power {
            factor += 1;
            factorial *= factor as f64;
        }
        series[power] = if power % 2 == 1 { sign } else { 1.0 } / factorial;
        power += 1;
    }
    series
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_is_traded_for_its_best_line() {
        assert_eq!(economize([0.0, 0.0, 0.0, 1.0], -1.0, 1.0), [0.0, 0.75]);
        assert_eq!(economize([0.0, 0.0, 1.0], 0.0, 1.0), [-0.125, 1.0]);
    }

    #[test]
    fn an_economized_cosine_meets_the_chebyshev_bound() {
        let cosine: [f64; 4] = economize(inverse_factorials::<10>(0, 2, -1.0), 0.0, 1.0);
        let bound = 2.0 / 256.0 / 40_320.0;
        for step in 0..=100 {
            let x = f64::from(step) / 100.0;
            assert!((evaluate(&cosine, Lanes([x * x])).0[0] - libm::cos(x)).abs() < bound);
        }
    }
}
