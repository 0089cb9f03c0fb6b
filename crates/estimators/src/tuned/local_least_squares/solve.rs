//! From weighted sums to forecasts.

use super::fits::{Fits, grow};
use super::layout::{Candidate, LocalLeastSquares};
use numerics::solve::SINGULAR;
use numerics::{Lanes, simd};

/// Fills in the forecast of every candidate and pilot, with `level` added back.
pub(super) fn all<const N: usize>(plan: &LocalLeastSquares, level: Lanes<N>, fits: &mut Fits<N>) {
    let size = fits.now.len();
    grow(&mut fits.candidates, plan.candidates.len());
    grow(&mut fits.pilots, plan.pilots.len());
    grow(&mut fits.scratch, 2 * size * (2 * size + 3));
    let Fits { sums, now, candidates, pilots, scratch, .. } = fits;
    let problem = Problem { plan, sums, now, level };
    // With the size known to the compiler, the small systems stay in registers.
    match size {
        1 => simd::dispatch(
            #[inline(always)]
            || problem.candidates(1, &mut [Lanes::ZERO; 4], candidates),
        ),
        2 => simd::dispatch(
            #[inline(always)]
            || problem.candidates(2, &mut [Lanes::ZERO; 10], candidates),
        ),
        3 => simd::dispatch(
            #[inline(always)]
            || problem.candidates(3, &mut [Lanes::ZERO; 18], candidates),
        ),
        _ => simd::dispatch(
            #[inline(always)]
            || problem.candidates(size, scratch, candidates),
        ),
    }
    for (&(_, offset), forecast) in plan.pilots.iter().zip(pilots) {
        *forecast = simd::dispatch(
            #[inline(always)]
            || problem.pilot(offset, scratch),
        );
    }
}

struct Problem<'a, const N: usize> {
    plan: &'a LocalLeastSquares,
    sums: &'a [Lanes<N>],
    now: &'a [Lanes<N>],
    level: Lanes<N>,
}

impl<const N: usize> Problem<'_, N> {
    /// A sum of the product of columns `i <= j`, the target being column `size`.
    #[inline(always)]
    fn sum(&self, size: usize, i: usize, j: usize, which: usize) -> Lanes<N> {
        self.sums[(i * (2 * size + 1 - i) / 2 + j) * self.plan.sums + which]
    }

    #[inline(always)]
    fn candidates(&self, size: usize, system: &mut [Lanes<N>], forecasts: &mut [Lanes<N>]) {
        for (&Candidate { first, second, factor }, forecast) in
            self.plan.candidates.iter().zip(forecasts)
        {
            for i in 0..size {
                for j in i..size + 1 {
                    system[i * (size + 3) + j] =
                        self.sum(size, i, j, first) - self.sum(size, i, j, second) * factor;
                }
                system[i * (size + 3) + size + 1] = self.now[i];
            }
            *forecast = self.level + predict(size, system);
        }
    }

    /// The local linear fit regresses on each regressor and on its product with the lag.
    #[inline(always)]
    fn pilot(&self, offset: usize, system: &mut [Lanes<N>]) -> Lanes<N> {
        let size = self.now.len();
        for i in 0..2 * size {
            let row = &mut system[i * (2 * size + 3)..];
            for (j, entry) in row.iter_mut().enumerate().take(2 * size).skip(i) {
                let (a, b) = (i % size, j % size);
                *entry = self.sum(size, a.min(b), a.max(b), offset + i / size + j / size);
            }
            row[2 * size] = self.sum(size, i % size, size, offset + i / size);
            row[2 * size + 1] = self.now.get(i).copied().unwrap_or_default();
        }
        self.level + predict(2 * size, system)
    }
}

/// `x' A⁻¹ b` by symmetric elimination, or NaN where `A` is singular.
///
/// Row `i` of `system` holds row `i` of `A` from the diagonal on, then `b[i]`, `x[i]` and a spare.
#[inline(always)]
fn predict<const N: usize>(size: usize, system: &mut [Lanes<N>]) -> Lanes<N> {
    let at = |row: usize, column: usize| row * (size + 3) + column;
    for row in 0..size {
        system[at(row, size + 2)] = system[at(row, row)].abs() * SINGULAR;
    }
    let mut forecast = Lanes::ZERO;
    for row in 0..size {
        let pivot = system[at(row, row)];
        let inverse =
            Lanes::splat(1.0) / system[at(row, size + 2)].if_less(pivot, pivot, f64::NAN.into());
        forecast += system[at(row, size)] * inverse * system[at(row, size + 1)];
        for below in row + 1..size {
            let multiple = system[at(row, below)] * inverse;
            for column in below..size + 2 {
                let step = system[at(row, column)] * multiple;
                system[at(below, column)] -= step;
            }
        }
    }
    forecast
}
