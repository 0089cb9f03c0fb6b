//! Small normal equations, solved eight at a time.

use super::size::{Size, place, products};
use numerics::Batch;

#[derive(Clone, Copy, Debug)]
pub(super) struct Solver {
    pub intercept: bool,
    /// The least share of its sum of squares that a regressor must keep once the earlier ones are
    /// projected out. Below it the forecast is NaN.
    pub least_share: f64,
}

impl Solver {
    /// The forecast of a `system`: its [`products`], and then each regressor of the forecast. The
    /// coefficients take the place of the products with the target.
    #[inline(always)]
    pub fn solve(self, size: Size, system: &mut [Batch]) -> Batch {
        let (count, at) = (size.count, |i, j| place(size.count, i, j));
        let (a, rest) = system.split_at_mut(products(count));
        let (now, floors) = rest.split_at_mut(count);
        floors[0] = Batch::ZERO;
        let weight = a[0] * f64::from(self.intercept);
        size.each(
            1..count,
            #[inline(always)]
            |i| {
                // The plain fit measures a regressor from its value in the forecast, however far off.
                floors[i] = (a[at(i, i)] + weight * now[i] * now[i]) * self.least_share;
            },
        );
        let mut forecast = Batch::ZERO;
        for i in 0..count {
            let pivot = a[at(i, i)];
            let against = Batch::splat(-1.0) / pivot;
            forecast = floors[i].if_less(pivot, forecast, f64::NAN.into());
            size.each(
                i + 1..count,
                #[inline(always)]
                |below| {
                    let (upper, lower) = a.split_at_mut(at(below, below));
                    let above = &upper[at(i, below)..];
                    size.add_multiple(&mut lower[..count + 1 - below], above, above[0] * against);
                },
            );
            a[at(i, i)] = against;
        }
        for i in (0..count).rev() {
            let mut excess = -a[at(i, count)];
            size.each(
                i + 1..count,
                #[inline(always)]
                |j| excess += a[at(i, j)] * a[at(j, count)],
            );
            a[at(i, count)] = excess * a[at(i, i)];
            forecast += a[at(i, count)] * now[i];
        }
        // An infinite forecast becomes NaN too.
        forecast + forecast * 0.0
    }
}
