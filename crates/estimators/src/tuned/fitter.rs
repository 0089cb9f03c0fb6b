//! From recorded sums to a table of forecasts.

use super::joint::Joint;
use super::rows::Rows;
use super::size::{Size, products, room, sized};
use super::solve::Solver;
use super::sums::{Item, Sums};
use super::table::Table;
use numerics::{Batch, Number, WIDTH, simd};

/// Sums that were recorded about one centre, and what is made of them.
#[derive(Clone, Debug, Default)]
pub(super) struct Fitter<T> {
    pub centre: Vec<T>,
    sums: Vec<T>,
    stops: usize,
    spare: Vec<T>,
    pub table: Table<T>,
    /// That of the [`Solver`], for most fits and for those that are delicate or local linear.
    pub least_share: [f64; 2],
    system: Vec<Batch>,
    pub joint: Joint,
}

impl<T: Number> Fitter<T> {
    /// Makes room for so many powers of the lag at so many stops. Stop 0 is the sum of nothing.
    pub fn prepare(&mut self, rows: &Rows<T>, powers: usize, stops: usize) {
        let products = products(rows.equation.summed());
        self.stops = 1 + stops;
        self.sums.resize(self.sums.len().max(powers * self.stops * products), T::default());
        for power in 0..powers {
            self.sums[power * self.stops * products..][..products].fill(T::default());
        }
    }

    /// The centre, the sums of a power from a stop on, and working memory.
    pub fn record(&mut self, power: usize, stop: usize) -> (&[T], &mut [T], &mut Vec<T>) {
        let first = (power * self.stops + stop) * products(self.centre.len() - 1);
        (&self.centre, &mut self.sums[first..], &mut self.spare)
    }

    /// Fills in the table for some items, whose coefficients may be `linear` in time. A system holds
    /// one item of eight problems, or eight items of one.
    pub fn fit(&mut self, rows: &Rows<T>, items: &[Item], linear: bool) {
        if rows.equation.is_joint() {
            return self.fit_jointly(rows, items);
        }
        let Self { centre, sums, stops, spare, table, least_share, system, .. } = self;
        let (count, intercept) = (rows.equation.size(), rows.equation.regressors.intercept);
        let solver =
            |strict: bool| Solver { intercept, least_share: least_share[usize::from(strict)] };
        let level = centre[count];
        if !linear {
            return sized!(count, system, |size, system| {
                let sums = Sums::new(size, rows, centre, sums, *stops);
                for seated in items.chunks(WIDTH / T::LANES) {
                    simd::across_lanes();
                    if T::LANES == WIDTH {
                        sums.set_up((size, size.count, 0), &seated[0], system, 0);
                    } else {
                        for (lane, item) in seated.iter().enumerate() {
                            sums.set_up((size, size.count, 0), item, system, lane);
                        }
                    }
                    let forecast =
                        solver(seated.iter().any(|own| own.delicate)).solve(size, system);
                    table.enter((rows, seated), (system, size.count, size.count), forecast, level);
                }
            });
        }
        system.resize(room(2 * count), Batch::ZERO);
        spare.resize(3 * products(count), T::default());
        simd::dispatch(
            #[inline(always)]
            || {
                let sums = Sums::new(Size { count, is_known: false }, rows, centre, sums, *stops);
                for seated in items.chunks(WIDTH / T::LANES) {
                    for (lane, item) in seated.iter().enumerate() {
                        sums.set_up_linear(item, system, lane, spare);
                    }
                    let forecast =
                        solver(true).solve(Size { count: 2 * count, is_known: false }, system);
                    table.enter((rows, seated), (system, 2 * count, count), forecast, level);
                }
            },
        );
    }

    fn fit_jointly(&mut self, rows: &Rows<T>, items: &[Item]) {
        let Self { centre, sums, stops, table, least_share, system, joint, .. } = self;
        let (size, summed) =
            (Size { count: rows.equation.size(), is_known: false }, rows.equation.summed());
        system.resize(room(summed), Batch::ZERO);
        simd::dispatch(
            #[inline(always)]
            || {
                let sums = Sums::new(size, rows, centre, sums, *stops);
                for seated in items.chunks(WIDTH / T::LANES) {
                    for (lane, item) in seated.iter().enumerate() {
                        sums.set_up((size, summed, rows.equation.constant()), item, system, lane);
                    }
                    let strict = seated.iter().any(|own| own.delicate);
                    joint.solve((rows, centre), seated, system, least_share[usize::from(strict)]);
                    let now = &mut system[products(summed)..];
                    table.enter_jointly((rows, centre), seated, &joint.solution, now);
                }
            },
        );
    }
}
