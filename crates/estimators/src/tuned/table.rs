//! The forecasts of some candidates at some origins, and how solved systems become its entries.

use super::equation::Equation;
use super::forward::{error_growth, iterate, iterate_jointly};
use super::joint::Solution;
use super::roots::Roots;
use super::rows::Rows;
use super::size::place;
use super::sums::{Item, put, take};
use super::var_roots::VarRoots;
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

impl Detail {
    /// The numbers that each fit has among a table's parameters.
    fn numbers(self, equation: &Equation) -> usize {
        usize::from(self == Self::Parameters) * equation.size() * equation.targets().len()
            + usize::from(self >= Self::Flags && equation.orders.is_some())
    }
}

/// The fits of each candidate in turn, at each of so many `cuts`. Those of a candidate that was not
/// wanted mean nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct Table<T> {
    pub cuts: usize,
    /// Infinite where the sample is too short for the model, and NaN where the sums leave it in doubt.
    pub forecasts: Vec<T>,
    /// If those are iterated, the forecasts of their first step.
    first_steps: Vec<T>,
    pub flags: Vec<T>,
    /// Those of each fit in turn if they are wanted. With the flags comes any order that is chosen,
    /// after them.
    pub parameters: Vec<T>,
    detail: Detail,
    roots: Roots,
    /// The coefficients of the systems that were solved last, and then their forecasts.
    solution: Vec<Batch>,
    path: Vec<T>,
    var_roots: VarRoots,
    centres: Vec<Batch>,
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
            self.first_steps.clear();
        }
        let iterates = equation.steps > 1 && !equation.is_joint();
        self.first_steps.resize(if iterates { fits } else { 0 }, f64::INFINITY.into());
        self.forecasts.resize(fits, f64::INFINITY.into());
        self.parameters.resize(fits * detail.numbers(equation), T::default());
        if detail >= Detail::Flags {
            self.flags.resize(fits, T::default());
        }
    }

    /// The places of a candidate's fits.
    pub fn of(&self, candidate: usize) -> std::ops::Range<usize> {
        candidate * self.cuts..(candidate + 1) * self.cuts
    }

    /// The fitted values at the origins, by which regret is measured. Joint fits have none.
    pub fn fitted(&self) -> &[T] {
        if self.first_steps.is_empty() { &self.forecasts } else { &self.first_steps }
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
        let Self {
            forecasts, first_steps, flags, parameters, roots, solution, detail, path, ..
        } = self;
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
                        uncentre((rows, item.origin), (solution, lane), forecast, own);
                    }
                    if rows.equation.steps > 1 {
                        first_steps[item.slot] = forecast;
                        let slope = |place: usize| take(&solution[place], lane);
                        forecast = iterate(rows, roots, item.origin, forecast, slope, path);
                    }
                    forecasts[item.slot] = forecast;
                }
            },
        );
    }

    /// Enters the `items` of a joint `solution`, whose columns are measured from a `centre`. The
    /// regressors of its forecasts are `now`.
    #[inline(always)]
    pub fn enter_jointly(
        &mut self,
        (rows, centre): (&Rows<T>, &[T]),
        items: &[Item],
        solution: &Solution,
        now: &mut [Batch],
    ) {
        let Self { forecasts, flags, parameters, roots, detail, path, centres, .. } = self;
        let (Solution { coefficients, fitted, .. }, equation) = (solution, rows.equation);
        let (size, numbers, is_var) =
            (equation.size(), detail.numbers(equation), !equation.series.is_empty());
        let target = equation.series.iter().position(|&own| own == equation.target).unwrap_or(0);
        let explosive = match is_var {
            _ if *detail == Detail::Forecast => Batch::ZERO,
            true => self.var_roots.explosive(equation, coefficients) * EXPLOSIVE,
            false => roots.explosive(coefficients) * EXPLOSIVE,
        };
        let (mut ahead, mut correction) = (fitted[target], Batch::ZERO);
        if is_var && equation.steps > 1 {
            centres.resize(centre.len(), Batch::ZERO);
            for (all, &own) in centres.iter_mut().zip(centre) {
                (0..items.len()).for_each(|lane| put(own, all, lane));
            }
            ahead = iterate_jointly(equation, solution, (now, centres), &mut self.solution)[target];
        } else if equation.correction != 0.0 {
            let growth = error_growth(roots, coefficients, equation.steps, &mut self.solution);
            correction = solution.variance * growth * equation.correction;
        }
        for (lane, item) in items.iter().enumerate() {
            simd::across_lanes();
            let mut forecast = take::<T>(&ahead, lane) + centre[size + target];
            if !is_var && equation.steps > 1 {
                let slope = |place: usize| take(&coefficients[place], lane);
                forecast = iterate(rows, roots, item.origin, forecast, slope, path);
            }
            forecast += take(&correction, lane);
            forecasts[item.slot] = forecast + forecast * T::default();
            if *detail == Detail::Forecast {
                continue;
            }
            let own = &mut parameters[item.slot * numbers..][..numbers];
            let mut small = T::from(f64::from(item.small_sample));
            if equation.orders.is_some() {
                own[numbers - 1] = take(&solution.order, lane);
                small = take(&solution.small_sample, lane);
            }
            flags[item.slot] = take::<T>(&explosive, lane) + small;
            if *detail < Detail::Parameters {
                continue;
            }
            for (index, (own, all)) in
                own.chunks_mut(size).zip(coefficients.chunks(size)).enumerate()
            {
                let value = take::<T>(&fitted[index], lane) + centre[size + index];
                uncentre((rows, item.origin), (all, lane), value, own);
                if let Some(orders) = equation.orders {
                    let first = usize::from(equation.regressors.intercept);
                    own[first..].rotate_left(orders.others(equation).len());
                }
            }
        }
    }
}

/// Writes the `parameters` of the fit whose `coefficients` lie in a lane, given its `fitted` value.
#[inline(always)]
fn uncentre<T: Number>(
    (rows, origin): (&Rows<T>, usize),
    (coefficients, lane): (&[Batch], usize),
    fitted: T,
    parameters: &mut [T],
) {
    parameters.iter_mut().zip(coefficients).for_each(|(own, all)| *own = take(all, lane));
    if rows.equation.regressors.intercept {
        let less = |rest, i| rest - parameters[i] * rows.now(i, origin);
        parameters[0] = (1..parameters.len()).fold(fitted, less);
    }
}
