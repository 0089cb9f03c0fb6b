//! Weighted sums of the products of a pair's columns: the one loop over rows.

use super::rows::Rows;
use super::size::{Size, place, products, sized};
use numerics::Number;

/// A pass over the pairs on one side of a row.
pub(super) struct Scan<'a, T, W> {
    /// What is subtracted from each column.
    pub centre: &'a [T],
    /// The pass takes the rows before this one, newest first, or else this one and those after it.
    pub anchor: usize,
    pub backward: bool,
    /// The weight of each pair that it meets; none if all weigh one.
    pub weights: &'a [W],
    /// The ascending numbers of pairs after which the sums are recorded.
    pub stops: &'a [usize],
}

impl<T: Number + From<W>, W: Copy> Scan<'_, T, W> {
    /// Writes the [`products`] at each stop in turn to `sums`.
    pub fn run(&self, rows: &Rows<T>, sums: &mut [T], spare: &mut Vec<T>) {
        // Each case is compiled apart. They give the same bits, and leave out what does not move them.
        sized!(rows.columns.len() - 1, spare, |size, room| {
            match (rows.equation.regressors.intercept, self.weights.is_empty()) {
                (true, true) => self.pass::<true, false>(size, rows, sums, room),
                (true, false) => self.pass::<true, true>(size, rows, sums, room),
                (false, true) => self.pass::<false, false>(size, rows, sums, room),
                (false, false) => self.pass::<false, true>(size, rows, sums, room),
            }
        })
    }

    #[inline(always)]
    fn pass<const INTERCEPT: bool, const WEIGHTED: bool>(
        &self,
        known: Size,
        rows: &Rows<T>,
        sums: &mut [T],
        room: &mut [T],
    ) {
        let size = known.count;
        let (totals, rest) = room.split_at_mut(products(size));
        let (values, centre) = rest.split_at_mut(size + 1);
        totals.fill(T::default());
        centre.copy_from_slice(&self.centre[..size + 1]);
        let (columns, anchor) = (&rows.columns[..size + 1], self.anchor - rows.base);
        // The first columns stay in registers, and being of one length they share a bounds check.
        let length = columns.iter().map(|own| own.len()).min().unwrap_or(0);
        let (mut first, weights) = ([&columns[0][..length]; 4], self.weights);
        for (i, own) in first.iter_mut().enumerate() {
            *own = &columns[i.min(size)][..length];
        }
        let column = |i: usize| if i < first.len() { first[i] } else { columns[i] };
        let (mut row, step) =
            if self.backward { (anchor, usize::MAX) } else { (anchor.wrapping_sub(1), 1) };
        let mut done = 0;
        for (&stop, sums) in self.stops.iter().zip(sums.chunks_exact_mut(products(size))) {
            #[expect(clippy::needless_range_loop, reason = "there may be no weights")]
            for pair in done..stop {
                numerics::simd::across_lanes();
                row = row.wrapping_add(step);
                let weight = if WEIGHTED { weights[pair].into() } else { T::from(1.0) };
                known.each(
                    0..size + 1,
                    #[inline(always)]
                    |i| {
                        values[i] = match (INTERCEPT, i) {
                            (true, 0) => T::from(1.0),
                            (true, _) => column(i)[row] - centre[i],
                            (false, _) => column(i)[row],
                        }
                    },
                );
                for i in 0..size {
                    let own = &mut totals[place(size, i, i)..=place(size, i, size)];
                    known.add_multiple(own, &values[i..], values[i] * weight);
                }
            }
            for (sum, total) in sums.iter_mut().zip(totals.iter()) {
                *sum = *total;
            }
            done = stop;
        }
    }
}

/// The sum of a function of some values, in two chains that do not wait for each other.
#[inline(always)]
pub(super) fn total<T: Number>(values: &[T], of: impl Fn(T) -> T) -> T {
    let ((pairs, rest), mut even, mut odd) = (values.as_chunks::<2>(), T::default(), T::default());
    for pair in pairs {
        numerics::simd::across_lanes();
        (even, odd) = (even + of(pair[0]), odd + of(pair[1]));
    }
    if let [last] = rest {
        even += of(*last);
    }
    even + odd
}

/// Adds to a `sum` the product of `a` and `b` in each place that both have, in order.
#[inline(always)]
pub(super) fn add_products<T: Number>(a: &[T], b: &[T], mut sum: T) -> T {
    for (&a, &b) in a.iter().zip(b) {
        numerics::simd::across_lanes();
        sum += a * b;
    }
    sum
}
