//! The test of conditional superior predictive ability of Li, Liao & Quaedvlieg (2022).

use crate::error::{Error, check_aligned, require};
use crate::gaussian_maxima::{correlate, largest_combinations};
use crate::long_run::{Centered, ROUNDING, newey_west_matrix};
use crate::regression::{FactoredRegressors, quadratic_form};
use numerics::solve::dot;
use numerics::{Lanes, WIDTH, normals};
use rand::Rng;

/// The most values of the state at which the inequalities are examined.
const POINTS: usize = 50;

const NO_DRAWS: &str = "the number of draws must be at least 1";

/// The outcome of [`conditional_superiority`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ConditionalSuperiority {
    /// The least t-ratio of an expected loss difference, over competitors and states.
    pub statistic: f64,
    /// The simulated probability of so low a statistic if the benchmark is nowhere worse.
    pub p_value: f64,
    /// The number of polynomial terms used, the constant included.
    pub terms: usize,
}

/// The inequality of one competitor at one value of the state.
#[derive(Clone, Debug)]
struct Inequality {
    estimate: f64,
    standard_error: f64,
    /// The place of the competitor's first coefficient.
    first: usize,
    /// The polynomials' values over the standard error.
    loadings: Vec<f64>,
}

/// The estimates behind [`conditional_superiority`], which also serve the reverse hypothesis.
#[derive(Clone, Debug)]
pub struct SuperiorityFit {
    count: usize,
    terms: usize,
    inequalities: Vec<Inequality>,
    /// That of all competitors' coefficients.
    covariance: Vec<f64>,
}

/// Tests that the benchmark is at least as good as every competitor at every value of the state:
/// `E[d_j | state = s] >= 0` for all `j` and `s`, where `differences[j]` is competitor `j`'s loss
/// less the benchmark's.
///
/// Each difference is regressed on `terms` Legendre polynomials in the rank of the state, by
/// default `max(4, floor(n^(1/5)))` and never more than the state has values. The coefficients have
/// a Newey-West covariance on `lags` lags. The inequalities are examined at 50 quantiles of the
/// state, those that clearly hold are set aside, and the least t-ratio is compared with `draws`
/// Gaussian draws of the least among the rest.
///
/// # Errors
///
/// If the series differ in length, hold a value out of range or have fewer than five values a term,
/// if a difference or the state is constant, or if a setting is zero.
pub fn conditional_superiority(
    differences: &[&[f64]],
    state: &[f64],
    terms: Option<usize>,
    lags: usize,
    draws: usize,
    rng: &mut dyn Rng,
) -> Result<ConditionalSuperiority, Error> {
    require(draws > 0, NO_DRAWS)?;
    SuperiorityFit::new(differences, state, terms, lags)?.test(draws, rng)
}

impl SuperiorityFit {
    /// Regresses each difference on the polynomials.
    ///
    /// # Errors
    ///
    /// As [`conditional_superiority`].
    pub fn new(
        differences: &[&[f64]],
        state: &[f64],
        terms: Option<usize>,
        lags: usize,
    ) -> Result<Self, Error> {
        require(!differences.is_empty(), "it needs at least one competitor")?;
        let count = state.len();
        let terms =
            terms.unwrap_or((4..).take_while(|m: &usize| m.pow(5) <= count).last().unwrap_or(4));
        require(terms > 0, "the number of terms must be at least 1")?;
        let needed = terms.saturating_mul(5).max(lags.saturating_add(2));
        check_aligned(&[differences, &[state]].concat(), needed)?;

        let (ranks, grid) = ranks_and_grid(state);
        if grid.len() < 2 {
            return Err(Error::Collinear);
        }
        let terms = terms.min(grid.len());
        let (regressors, at_grid) =
            (FactoredRegressors::new(legendre(&ranks, terms))?, legendre(&grid, terms));

        let (mut influences, mut inequalities, mut covariance) = (vec![], vec![], vec![]);
        for (competitor, difference) in differences.iter().enumerate() {
            let spread = Centered::new(difference)?.variance.sqrt();
            let coefficients = regressors.coefficients(difference);
            let own = regressors.influences(difference, &coefficients);
            covariance = coefficient_covariance(&own, lags);
            for point in 0..grid.len() {
                let mut loadings: Vec<f64> = at_grid.iter().map(|term| term[point]).collect();
                let standard_error = quadratic_form(&covariance, &loadings).sqrt();
                // Where the difference is known without error there is nothing to test.
                if standard_error > ROUNDING.sqrt() * spread / (count as f64).sqrt() {
                    let (estimate, first) = (dot(&loadings, &coefficients), competitor * terms);
                    loadings.iter_mut().for_each(|value| *value /= standard_error);
                    inequalities.push(Inequality { estimate, standard_error, first, loadings });
                }
            }
            influences.extend(own);
        }
        if inequalities.is_empty() {
            return Err(Error::NoVariance);
        }
        if differences.len() > 1 {
            covariance = coefficient_covariance(&influences, lags);
        }
        Ok(Self { count, terms, inequalities, covariance })
    }

    /// The fit of the differences with their signs changed.
    #[must_use]
    pub fn reversed(mut self) -> Self {
        self.inequalities.iter_mut().for_each(|each| each.estimate = -each.estimate);
        self
    }

    /// Compares the least t-ratio with `draws` Gaussian draws.
    ///
    /// # Errors
    ///
    /// If `draws` is zero.
    pub fn test(&self, draws: usize, rng: &mut dyn Rng) -> Result<ConditionalSuperiority, Error> {
        require(draws > 0, NO_DRAWS)?;
        let (all, size) = (&self.inequalities, self.covariance.len().isqrt());
        let ratios = all.iter().map(|each| each.estimate / each.standard_error);
        let statistic = ratios.fold(f64::INFINITY, f64::min);

        // For every eight draws, one error for each coefficient.
        let mut shocks = vec![0.0; size * draws.next_multiple_of(WIDTH)];
        normals::fill(rng, &mut shocks);
        let mut errors: Vec<_> = shocks.as_chunks().0.iter().copied().map(Lanes).collect();
        correlate(&self.covariance, &mut errors);
        let largest = |among: &[&Inequality]| {
            let rows = among.iter().map(|each| (each.first, &each.loadings[..]));
            largest_combinations(&rows.collect::<Vec<_>>(), errors.chunks_exact(size), draws)
        };
        let mut kept: Vec<&Inequality> = all.iter().collect();
        let mut ratios = largest(&kept);
        let coverage = 1.0 - 0.1 / libm::log(self.count as f64);
        let position = ((coverage * draws as f64) as usize).min(draws - 1);
        let margin = ratios.select_nth_unstable_by(position, f64::total_cmp).1.max(0.0);
        let uppers = all.iter().map(|each| each.estimate + margin * each.standard_error);
        let least_upper = uppers.fold(f64::INFINITY, f64::min);
        kept.retain(|each| each.estimate <= least_upper + 2.0 * margin * each.standard_error);
        if kept.len() < all.len() {
            ratios = largest(&kept);
        }
        let beyond = ratios.iter().filter(|ratio| **ratio >= -statistic).count();
        let p_value = beyond as f64 / draws as f64;
        Ok(ConditionalSuperiority { statistic, p_value, terms: self.terms })
    }
}

fn coefficient_covariance(influences: &[Vec<f64>], lags: usize) -> Vec<f64> {
    let count = influences[0].len() as f64;
    newey_west_matrix(influences, lags).into_iter().map(|value| value * count).collect()
}

/// The mid-ranks of the state, scaled to (-1, 1), and their distinct values at [`POINTS`] quantiles.
fn ranks_and_grid(state: &[f64]) -> (Vec<f64>, Vec<f64>) {
    // Integers in the order of the values sort several times faster than the values.
    let key = |value: f64| match value.to_bits() {
        bits if bits >> 63 == 0 => bits | 1 << 63,
        bits => !bits,
    };
    let mut order: Vec<(u64, usize)> = state.iter().map(|value| key(*value)).zip(0..).collect();
    order.sort_unstable_by_key(|own| own.0);
    let (mut ranks, mut below) = (vec![0.0; state.len()], 0);
    for tied in order.chunk_by(|a, b| state[a.1] == state[b.1]) {
        let rank = (2 * below + tied.len()) as f64 / state.len() as f64 - 1.0;
        tied.iter().for_each(|own| ranks[own.1] = rank);
        below += tied.len();
    }
    let quantile = |index: usize| ranks[order[index * (state.len() - 1) / (POINTS - 1)].1];
    let mut grid: Vec<f64> = (0..POINTS).map(quantile).collect();
    grid.dedup();
    (ranks, grid)
}

/// The first `terms` Legendre polynomials, each at all the `points`.
fn legendre(points: &[f64], terms: usize) -> Vec<Vec<f64>> {
    let mut all = vec![vec![0.0; points.len()], vec![1.0; points.len()]];
    for degree in 0..terms - 1 {
        let n = degree as f64;
        let next = points.iter().zip(&all[degree + 1]).zip(&all[degree]);
        let next =
            next.map(|((x, last), before)| ((2.0 * n + 1.0) * x * last - n * before) / (n + 1.0));
        all.push(next.collect());
    }
    all.split_off(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    #[test]
    fn the_reversed_fit_is_that_of_the_negated_differences() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for count in [30, 101, 400] {
            let mut draw = || (0..count).map(|_| rng.random_range(-1.0..1.0)).collect::<Vec<f64>>();
            let (gaps, state) = (draw(), draw());
            let negated: Vec<f64> = gaps.iter().map(|gap| -gap).collect();
            let fit = SuperiorityFit::new(&[&gaps], &state, None, 2).unwrap().reversed();
            let plain = conditional_superiority(&[&negated], &state, None, 2, 99, &mut rng.clone());
            assert_eq!(fit.test(99, &mut rng), plain);
        }
    }

    #[test]
    fn ties_share_their_mid_rank_whatever_the_sign() {
        let (ranks, grid) = ranks_and_grid(&[0.0, -3.0, 2.0, -0.0, -0.5, 2.0, -7.0, 9.0]);
        assert_eq!(ranks, [0.0, -0.625, 0.5, 0.0, -0.375, 0.5, -0.875, 0.875]);
        assert_eq!(grid, [-0.875, -0.625, -0.375, 0.0, 0.5, 0.875]);
    }
}
