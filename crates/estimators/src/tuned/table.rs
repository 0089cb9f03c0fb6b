//! The forecasts of some candidates at some origins, and how solved systems become its entries.

use super::equation::Equation;
use super::roots::Roots;
use super::rows::Rows;
use super::size::place;
use super::sums::{Item, take};
use numerics::{Batch, Number, WIDTH, simd};

/// The bits of a [`Table`]'s flags.
pub(super) const SMALL_SAMPLE: f64 = 1.0;
pub(super) const EXPLOSIVE: f64 = 2.0;

/// How much is wanted of each fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) enum Detail {
    #[default]
    Forecast,
    Flags,
    Parameters,
}

/// The fits of each candidate in turn, at each of so many `cuts`. Those of a candidate that was not
/// wanted mean nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct Table<T> {
    pub cuts: usize,
    /// Infinite where the sample is too short for the model, and NaN where the sums leave it in doubt.
    pub forecasts: Vec<T>,
    pub flags: Vec<T>,
    /// Those of each fit in turn.
    pub parameters: Vec<T>,
    detail: Detail,
    roots: Roots,
    /// The coefficients of the systems that were solved last, and then their forecasts.
    solution: Vec<Batch>,
    path: Vec<T>,
}

impl<T: Number> Table<T> {
    /// Makes room for so many `fits`. Unless it is to be `complete`, none of them counts as made.
    pub fn reset(
        &mut self,
        equation: &Equation,
        [cuts, fits]: [usize; 2],
        detail: Detail,
        complete: bool,
    ) {
        (self.cuts, self.detail) = (cuts, detail);
        self.roots.reset(equation);
        self.solution.resize(equation.size() + 1, Batch::ZERO);
        if !complete {
            self.forecasts.clear();
        }
        self.forecasts.resize(fits, f64::INFINITY.into());
        let parameters = if detail == Detail::Parameters { fits * equation.size() } else { 0 };
        self.parameters.resize(parameters, T::default());
        if detail >= Detail::Flags {
            self.flags.resize(fits, T::default());
        }
    }

    /// The places of a candidate's fits.
    pub fn of(&self, candidate: usize) -> std::ops::Range<usize> {
        candidate * self.cuts..(candidate + 1) * self.cuts
    }

    /// Enters the `items` that sit in a solved `system` of some size, whose first columns are the
    /// `regressors`. Its forecasts lack the target's `level`.
    #[inline(always)]
    pub fn enter(
        &mut self,
        (rows, items): (&Rows<T>, &[Item]),
        (system, size, regressors): (&[Batch], usize, usize),
        forecast: Batch,
        level: T,
    ) {
        let mut is_simple = T::LANES == WIDTH && rows.equation.steps == 1;
        match self.detail {
            Detail::Forecast => {}
            Detail::Flags => {
                let (own, mut total) = (&self.roots.shares[..regressors], Batch::ZERO);
                for (i, &share) in own.iter().enumerate() {
                    total += system[place(size, i, size)].abs() * share;
                }
                is_simple &= !Roots::may_be_explosive(total);
                self.flags[items[0].slot] = T::from(f64::from(items[0].small_sample));
            }
            Detail::Parameters => is_simple = false,
        }
        if is_simple {
            self.forecasts[items[0].slot] = take::<T>(&forecast, 0) + level;
            return;
        }
        let solution = &mut self.solution[..regressors + 1];
        for i in 0..regressors {
            solution[i] = system[place(size, i, size)];
        }
        solution[regressors] = forecast;
        self.enter_in_full(rows, items, &level);
    }

    #[inline(never)]
    fn enter_in_full(&mut self, rows: &Rows<T>, items: &[Item], &level: &T) {
        let Self { forecasts, flags, parameters, roots, solution, detail, path, .. } = self;
        let size = rows.equation.size();
        simd::dispatch(
            #[inline(always)]
            || {
                let explosive = match *detail >= Detail::Flags {
                    true => roots.explosive(solution) * EXPLOSIVE,
                    false => Batch::ZERO,
                };
                for (lane, item) in items.iter().enumerate() {
                    simd::across_lanes();
                    let mut forecast = take::<T>(&solution[size], lane) + level;
                    if *detail >= Detail::Flags {
                        let small = T::from(if item.small_sample { SMALL_SAMPLE } else { 0.0 });
                        flags[item.slot] = take::<T>(&explosive, lane) + small;
                    }
                    if *detail == Detail::Parameters {
                        let own = &mut parameters[item.slot * size..][..size];
                        own.iter_mut()
                            .zip(&*solution)
                            .for_each(|(own, all)| *own = take(all, lane));
                        if rows.equation.regressors.intercept {
                            let less = |rest, i| rest - own[i] * rows.now(i, item.origin);
                            own[0] = (1..size).fold(forecast, less);
                        }
                    }
                    if rows.equation.steps > 1 {
                        let slope = |place: usize| take(&solution[place], lane);
                        forecast = iterate(rows, roots, item.origin, forecast, slope, path);
                    }
                    forecasts[item.slot] = forecast;
                }
            },
        );
    }
}

/// Runs an autoregression forward from its `first` forecast. Values are measured from the origin's,
/// so a high level does not enter.
#[inline(always)]
fn iterate<T: Number>(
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
    for &(place, term) in &roots.own {
        let share =
            if term.span == 1 { slope(place) } else { slope(place) / T::from(term.span as f64) };
        for lag in &mut lags[reach - term.reach()..reach - term.lag] {
            simd::across_lanes();
            *lag += share;
        }
    }
    path[reach] = first - past[reach - 1];
    let constant = path[reach] - next(lags, path, T::default());
    for step in 1..steps {
        path[reach + step] = next(lags, &path[step..], constant);
    }
    let forecast = path[reach + steps - 1] + past[reach - 1];
    forecast + forecast * T::default()
}

#[inline(always)]
fn next<T: Number>(lags: &[T], path: &[T], mut sum: T) -> T {
    for (&lag, &value) in lags.iter().zip(path) {
        simd::across_lanes();
        sum += lag * value;
    }
    sum
}
