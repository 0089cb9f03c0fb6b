//! Running a fitted model forward.

use super::equation::Equation;
use super::joint::Solution;
use super::roots::Roots;
use super::rows::Rows;
use super::scan::add_products;
use numerics::{Batch, Number, simd};

/// Runs an autoregression forward from its `first` forecast. Values are measured from the origin's,
/// so a high level does not enter.
#[inline(always)]
pub(super) fn iterate<T: Number>(
    rows: &Rows<T>,
    roots: &Roots,
    origin: usize,
    first: T,
    slope: impl Fn(usize) -> T,
    room: &mut Vec<T>,
) -> T {
    let (reach, steps) = (roots.reach, rows.equation.steps);
    room.resize(2 * reach + steps, T::default());
    // The coefficient of each lag and the path are both oldest first.
    let (lags, path) = room.split_at_mut(reach);
    let past = &rows.series[rows.equation.target][origin + 1 - reach..=origin];
    for ((lag, own), &value) in lags.iter_mut().zip(&mut *path).zip(past) {
        simd::across_lanes();
        (*lag, *own) = (T::default(), value - past[reach - 1]);
    }
    spread_over_lags(roots, slope, lags);
    path[reach] = first - past[reach - 1];
    let constant = path[reach] - add_products(lags, path, T::default());
    for step in 1..steps {
        path[reach + step] = add_products(lags, &path[step..], constant);
    }
    let forecast = path[reach + steps - 1] + past[reach - 1];
    forecast + forecast * T::default()
}

/// Runs a VAR forward from the regressors of its forecast, which are `now`, and returns each series'
/// forecast. These and the regressors are measured from their `centres`.
#[inline(always)]
pub(super) fn iterate_jointly<'a>(
    equation: &Equation,
    Solution { coefficients, fitted, .. }: &Solution,
    (now, centres): (&mut [Batch], &[Batch]),
    next: &'a mut Vec<Batch>,
) -> &'a [Batch] {
    let (count, first) = (equation.size(), usize::from(equation.regressors.intercept));
    fitted.clone_into(next);
    for _ in 1..equation.steps {
        for i in (first..count).rev() {
            simd::across_lanes();
            now[i] = match i.checked_sub(first + next.len()) {
                Some(newer) => now[first + newer] + (centres[first + newer] - centres[i]),
                None => next[i - first] + (centres[count + i - first] - centres[i]),
            };
        }
        for ((value, own), &fitted) in next.iter_mut().zip(coefficients.chunks(count)).zip(fitted) {
            *value = add_products(own, now, fitted * 0.0);
        }
    }
    next
}

/// The variance of the error so many `steps` ahead over that of one step, under these `coefficients`.
#[inline(always)]
pub(super) fn error_growth(
    roots: &Roots,
    coefficients: &[Batch],
    steps: usize,
    room: &mut Vec<Batch>,
) -> Batch {
    let (reach, mut growth) = (roots.reach, Batch::splat(1.0));
    room.clear();
    room.resize(2 * reach + steps, Batch::ZERO);
    let (lags, responses) = room.split_at_mut(reach);
    spread_over_lags(roots, |place| coefficients[place], lags);
    responses[reach - 1] = growth;
    for step in 0..steps - 1 {
        let response = add_products(lags, &responses[step..], Batch::ZERO);
        responses[reach + step] = response;
        growth += response * response;
    }
    growth
}

/// Adds each `slope` on the target's own past to the coefficients of its `lags`, oldest first.
#[inline(always)]
fn spread_over_lags<T: Number>(roots: &Roots, slope: impl Fn(usize) -> T, lags: &mut [T]) {
    for &(place, term) in &roots.own {
        let share =
            if term.span == 1 { slope(place) } else { slope(place) / T::from(term.span as f64) };
        for lag in &mut lags[roots.reach - term.reach()..roots.reach - term.lag] {
            simd::across_lanes();
            *lag += share;
        }
    }
}
