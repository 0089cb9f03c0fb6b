//! The test of conditional superior predictive ability of Li, Liao & Quaedvlieg (2022).

use crate::error::{Error, check_aligned, require};
use crate::long_run::{Centered, ROUNDING, newey_west_matrix};
use crate::regression::{Regressors, quadratic_form};
use numerics::solve::{SINGULAR, dot};
use numerics::{Batch, Lanes, WIDTH, simd};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

/// The most values of the state at which the inequalities are examined.
const POINTS: usize = 50;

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
struct Inequality {
    competitor: usize,
    estimate: f64,
    standard_error: f64,
    /// The polynomials' values over the standard error.
    loadings: Vec<f64>,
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
    require(!differences.is_empty(), "it needs at least one competitor")?;
    require(draws > 0, "the number of draws must be at least 1")?;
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
    let rows: Vec<Vec<f64>> = ranks.iter().map(|rank| legendre(*rank, terms)).collect();
    let column = |term: usize| rows.iter().map(|row| row[term]).collect();
    let regressors = Regressors::new((0..terms).map(column).collect())?;

    let (mut influences, mut inequalities) = (Vec::new(), Vec::new());
    for (competitor, difference) in differences.iter().enumerate() {
        let spread = Centered::new(difference)?.variance.sqrt();
        let coefficients = regressors.coefficients(difference);
        let own = regressors.influences(difference, &coefficients);
        let covariance = coefficient_covariance(&own, lags);
        for rank in &grid {
            let basis = legendre(*rank, terms);
            let standard_error = quadratic_form(&covariance, &basis).sqrt();
            // Where the difference is known without error there is nothing to test.
            if standard_error > ROUNDING.sqrt() * spread / (count as f64).sqrt() {
                let estimate = dot(&basis, &coefficients);
                let loadings = basis.iter().map(|value| value / standard_error).collect();
                inequalities.push(Inequality { competitor, estimate, standard_error, loadings });
            }
        }
        influences.extend(own);
    }
    if inequalities.is_empty() {
        return Err(Error::NoVariance);
    }
    let ratios = inequalities.iter().map(|each| each.estimate / each.standard_error);
    let statistic = ratios.fold(f64::INFINITY, f64::min);

    let errors = draw_errors(&coefficient_covariance(&influences, lags), draws, rng);
    let mut overall = largest_ratios(&inequalities, &errors, draws);
    let coverage = 1.0 - 0.1 / libm::log(count as f64);
    let position = ((coverage * draws as f64) as usize).min(draws - 1);
    let margin = overall.select_nth_unstable_by(position, f64::total_cmp).1.max(0.0);
    let uppers = inequalities.iter().map(|each| each.estimate + margin * each.standard_error);
    let least_upper = uppers.fold(f64::INFINITY, f64::min);
    inequalities.retain(|each| each.estimate <= least_upper + 2.0 * margin * each.standard_error);

    let selected = largest_ratios(&inequalities, &errors, draws);
    let beyond = selected.iter().filter(|ratio| **ratio >= -statistic).count();
    Ok(ConditionalSuperiority { statistic, p_value: beyond as f64 / draws as f64, terms })
}

fn coefficient_covariance(influences: &[Vec<f64>], lags: usize) -> Vec<f64> {
    let count = influences[0].len() as f64;
    newey_west_matrix(influences, lags).into_iter().map(|value| value * count).collect()
}

/// The mid-ranks of the state, scaled to (-1, 1), and their distinct values at [`POINTS`] quantiles.
fn ranks_and_grid(state: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let mut order: Vec<usize> = (0..state.len()).collect();
    order.sort_by(|a, b| state[*a].total_cmp(&state[*b]));
    let (mut ranks, mut below) = (vec![0.0; state.len()], 0);
    for tied in order.chunk_by(|a, b| state[*a] == state[*b]) {
        let rank = (2 * below + tied.len()) as f64 / state.len() as f64 - 1.0;
        tied.iter().for_each(|t| ranks[*t] = rank);
        below += tied.len();
    }
    let quantile = |index: usize| ranks[order[index * (state.len() - 1) / (POINTS - 1)]];
    let mut grid: Vec<f64> = (0..POINTS).map(quantile).collect();
    grid.dedup();
    (ranks, grid)
}

/// The first `terms` Legendre polynomials at `x`.
fn legendre(x: f64, terms: usize) -> Vec<f64> {
    let (mut previous, mut current) = (0.0, 1.0);
    let next = |degree: usize| {
        let n = degree as f64;
        (previous, current) = (current, ((2.0 * n + 1.0) * x * current - n * previous) / (n + 1.0));
        previous
    };
    (0..terms).map(next).collect()
}

/// Gaussian vectors with the given covariance, [`WIDTH`] at a time. The covariance may be
/// singular, as it is when two competitors are the same.
fn draw_errors(covariance: &[f64], draws: usize, rng: &mut dyn Rng) -> Vec<Vec<Batch>> {
    let size = covariance.len().isqrt();
    let mut root: Vec<Vec<f64>> = Vec::with_capacity(size);
    for (index, values) in covariance.chunks_exact(size).enumerate() {
        let mut row = Vec::with_capacity(index + 1);
        for (column, earlier) in root.iter().enumerate() {
            let rest = values[column] - dot(&row, earlier);
            row.push(if earlier[column] > 0.0 { rest / earlier[column] } else { 0.0 });
        }
        let rest = values[index] - dot(&row, &row);
        row.push(if rest > SINGULAR * values[index] { rest.sqrt() } else { 0.0 });
        root.push(row);
    }
    let batch = |_| {
        let shock = |_| Lanes(std::array::from_fn(|_| rng.sample(StandardNormal)));
        let shocks: Vec<Batch> = (0..size).map(shock).collect();
        root.iter().map(|row| combine(row, &shocks)).collect()
    };
    (0..draws.div_ceil(WIDTH)).map(batch).collect()
}

#[inline(always)]
fn combine(weights: &[f64], values: &[Batch]) -> Batch {
    let mut sum = Batch::ZERO;
    for (weight, value) in weights.iter().zip(values) {
        simd::across_lanes();
        sum += *value * *weight;
    }
    sum
}

/// For each draw of the coefficients' errors, the largest t-ratio over the inequalities.
fn largest_ratios(inequalities: &[Inequality], errors: &[Vec<Batch>], draws: usize) -> Vec<f64> {
    let mut ratios = Vec::with_capacity(errors.len() * WIDTH);
    simd::dispatch(
        #[inline(always)]
        || {
            for batch in errors {
                let mut largest = Batch::splat(f64::NEG_INFINITY);
                for each in inequalities {
                    let own = &batch[each.competitor * each.loadings.len()..];
                    let ratio = combine(&each.loadings, own);
                    largest = largest.if_less(ratio, ratio, largest);
                }
                ratios.extend(largest.0);
            }
        },
    );
    ratios.truncate(draws);
    ratios
}
