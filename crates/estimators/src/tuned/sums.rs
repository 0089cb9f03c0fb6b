//! The normal equations of a fit, from sums that were recorded at stops.

use super::rows::Rows;
use super::size::{Size, USUAL, place, products};
use numerics::{Batch, Number};

/// One candidate at one origin. Its sums are `Σ polynomial[m] (S[m][stops[0]] + S[m][stops[1]])`,
/// where `S[m]` is recorded under weights times the `m`th power of `lag - offset`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub candidate: usize,
    /// Its place in the table.
    pub slot: usize,
    pub origin: usize,
    pub stops: [usize; 2],
    pub polynomial: [f64; 3],
    pub offset: f64,
    /// NaN puts the fit in doubt.
    pub penalty: f64,
    pub small_sample: bool,
    /// Whether it may rest on so few pairs that rounding grows from pivot to pivot.
    pub delicate: bool,
}

/// The runs of those items whose candidates are `wanted`.
pub(super) fn wanted_runs<'a>(
    items: &'a [Item],
    wanted: &'a [bool],
) -> impl Iterator<Item = &'a [Item]> {
    items.split(|item| !wanted[item.candidate]).filter(|run| !run.is_empty())
}

#[inline(always)]
pub(super) fn put<T: Number>(value: T, batch: &mut Batch, lane: usize) {
    batch.0[lane..][..T::LANES].copy_from_slice(value.lanes());
}

#[inline(always)]
pub(super) fn take<T: Number>(batch: &Batch, lane: usize) -> T {
    let mut value = T::default();
    value.lanes_mut().copy_from_slice(&batch.0[lane..][..T::LANES]);
    value
}

/// Recorded sums, ready for the set-up of systems. A kernel makes its own, which stays in registers.
pub(super) struct Sums<'a, T> {
    rows: &'a Rows<'a, T>,
    centre: &'a [T],
    sums: &'a [T],
    /// The number of stops for each power of the lag.
    stops: usize,
    /// At a known size, each regressor as the forecasts take it from the origin `first` on.
    now: [&'a [T]; USUAL],
    first: usize,
}

impl<'a, T: Number> Sums<'a, T> {
    #[inline(always)]
    pub fn new(
        size: Size,
        rows: &'a Rows<T>,
        centre: &'a [T],
        sums: &'a [T],
        stops: usize,
    ) -> Self {
        let (most, mut now) = (rows.equation.regressors.staleness(), [&[][..]; USUAL]);
        for (i, own) in now.iter_mut().enumerate() {
            if size.is_known && i < size.count {
                *own = &rows.columns[i][most - rows.stale[i]..][..rows.count - most];
            }
        }
        Self { rows, centre: &centre[..size.count], sums, stops, now, first: rows.base + most }
    }

    /// The `count` sums of a power of the lag at each of two stops.
    #[inline(always)]
    fn at(&self, power: usize, stops: [usize; 2], count: usize) -> (&[T], &[T]) {
        let first = power * self.stops * count;
        (
            &self.sums[first + stops[0] * count..][..count],
            &self.sums[first + stops[1] * count..][..count],
        )
    }

    /// Writes the regressors of the forecast.
    #[inline(always)]
    fn locate(&self, size: Size, item: &Item, now: &mut [Batch], lane: usize) {
        size.each(
            0..size.count,
            #[inline(always)]
            |i| {
                let value = match size.is_known {
                    true => self.now[i][item.origin - self.first],
                    false => self.rows.now(i, item.origin),
                };
                put(value - self.centre[i], &mut now[i], lane);
            },
        );
    }

    /// Writes an item's system, from a lane on. Its regressors are the first of the columns that are
    /// `summed`, and any `constant` is among those.
    #[inline(always)]
    pub fn set_up(
        &self,
        (size, summed, constant): (Size, usize, usize),
        item: &Item,
        system: &mut [Batch],
        lane: usize,
    ) {
        let (count, [level, slope, curvature]) = (products(summed), item.polynomial);
        let (totals, now) = system.split_at_mut(count);
        let (old, new) = self.at(0, item.stops, count);
        if slope == 0.0 && curvature == 0.0 {
            for index in 0..count {
                size.pace();
                put(old[index] + new[index], &mut totals[index], lane);
            }
        } else if item.stops[1] == 0 {
            // At the anchor itself, a kernel is one plus a single power of the lag.
            let (power, factor) = if curvature == 0.0 { (1, slope) } else { (2, curvature) };
            let (higher, factor) = (self.at(power, item.stops, count).0, T::from(factor));
            for index in 0..count {
                size.pace();
                put(old[index] + higher[index] * factor, &mut totals[index], lane);
            }
        } else {
            let first = self.at(1, item.stops, count);
            let second = if curvature == 0.0 { first } else { self.at(2, item.stops, count) };
            for index in 0..count {
                size.pace();
                let total = (old[index] + new[index]) * T::from(level)
                    + (first.0[index] + first.1[index]) * T::from(slope)
                    + (second.0[index] + second.1[index]) * T::from(curvature);
                put(total, &mut totals[index], lane);
            }
        }
        if item.penalty != 0.0 {
            let share = T::from(1.0) / take(&totals[place(summed, constant, constant)], lane);
            size.each(
                usize::from(constant == 0)..size.count,
                #[inline(always)]
                |i| {
                    let own = place(summed, i, i);
                    let (sum, square): (T, T) = (
                        take(&totals[place(summed, i.min(constant), i.max(constant))], lane),
                        take(&totals[own], lane),
                    );
                    let spread = square - sum * sum * share;
                    put(square + spread * T::from(item.penalty), &mut totals[own], lane);
                },
            );
        }
        self.locate(size, item, now, lane);
    }

    /// A local linear fit regresses on each regressor and on its product with the lag.
    #[inline(always)]
    pub fn set_up_linear(&self, item: &Item, system: &mut [Batch], lane: usize, room: &mut [T]) {
        let (half, size) = (self.centre.len(), 2 * self.centre.len());
        let mut polynomial = [0.0; 5];
        polynomial[..3].copy_from_slice(&item.polynomial);
        for totals in room.chunks_exact_mut(products(half)) {
            totals.fill(T::default());
            for (power, &factor) in polynomial.iter().enumerate().filter(|own| *own.1 != 0.0) {
                let (old, new) = self.at(power, item.stops, totals.len());
                for ((total, &old), &new) in totals.iter_mut().zip(old).zip(new) {
                    numerics::simd::across_lanes();
                    *total += (old + new) * T::from(factor);
                }
            }
            for power in (0..5).rev() {
                let lower = if power > 0 { polynomial[power - 1] } else { 0.0 };
                polynomial[power] = polynomial[power] * item.offset + lower;
            }
        }
        let split = |i: usize| if i < half { (0, i) } else { (1, i - half) };
        for i in 0..size {
            for j in i..size + 1 {
                let (own, other) = (split(i), if j < size { split(j) } else { (0, half) });
                let product = place(half, own.1.min(other.1), own.1.max(other.1));
                let total = room[(own.0 + other.0) * products(half) + product];
                put(total, &mut system[place(size, i, j)], lane);
            }
        }
        put(room[0] + T::from(item.penalty * 0.0), &mut system[0], lane);
        let now = &mut system[products(size)..][..size];
        now[half..].iter_mut().for_each(|entry| put(T::default(), entry, lane));
        self.locate(Size { count: half, is_known: false }, item, now, lane);
    }
}
