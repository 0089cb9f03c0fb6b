//! Fits that need more sums than one regression has: a VAR, a chosen order, the LinEx correction, and
//! a penalty without an intercept.
//!
//! The further targets are summed as if they were regressors. Projecting out one regressor after
//! another then leaves the residual products of each order in the corner of the sums.

use super::equation::Equation;
use super::orders::Orders;
use super::rows::Rows;
use super::scan::add_products;
use super::size::{Size, place, products};
use super::sums::{Item, put};
use crate::Term;
use crate::fitting::search::PAIRS_FOR_EACH;
use numerics::{Batch, Number, simd};

/// What a joint fit finds in each lane. Where it is in doubt, the fitted values are NaN.
#[derive(Clone, Debug, Default)]
pub(super) struct Solution {
    /// Those of each target in turn.
    pub coefficients: Vec<Batch>,
    /// Each target's at the origin, less its centre.
    pub fitted: Vec<Batch>,
    /// If an order is chosen: which, and one where its sample is small.
    pub order: Batch,
    pub small_sample: Batch,
    /// For a correction, the weighted mean of the squared residuals.
    pub variance: Batch,
}

/// The working memory of joint fits.
#[derive(Clone, Debug, Default)]
pub(super) struct Joint {
    /// The effective sample of a fit under weights on a state, which is made alone.
    pub effective: Batch,
    pub solution: Solution,
    /// The sums as they are reduced. The diagonal of a finished row holds minus its pivot's inverse.
    reduced: Vec<Batch>,
    /// For each order, the determinant of the residual products over the targets' sums of squares.
    spreads: Vec<Batch>,
    spare: Vec<Batch>,
}

/// Where the regressors and the targets lie among the sums.
#[derive(Clone, Copy)]
struct Layout {
    summed: usize,
    count: usize,
    width: usize,
    /// The place of the total weight, if a constant is summed.
    total: usize,
    /// The coefficients of the lowest order.
    fewest: usize,
    residuals: bool,
    intercept: bool,
    least_share: f64,
}

impl Layout {
    fn new(equation: &Equation, least_share: f64) -> Self {
        let (count, width) = (equation.size(), equation.targets().len());
        let fewest = count - equation.orders.map_or(0, |own| (own.highest - own.lowest) * width);
        let (residuals, intercept) = (equation.needs_residuals(), equation.regressors.intercept);
        let (summed, constant) = (equation.summed(), equation.constant());
        let total = place(summed, constant, constant);
        Self { summed, count, width, total, fewest, residuals, intercept, least_share }
    }

    #[inline(always)]
    fn at(self, i: usize, j: usize) -> usize {
        place(self.summed, i, j)
    }

    #[inline(always)]
    fn size(self) -> Size {
        Size { count: self.summed, is_known: false }
    }

    /// Projects column `i` out of the later ones, and returns minus the inverse of its pivot. The
    /// `sums` may be the last of all, from the place `first` on.
    #[inline(always)]
    fn project(self, sums: &mut [Batch], first: usize, i: usize) -> Batch {
        let (end, at) = (self.count + self.width, |i, j| self.at(i, j) - first);
        let against = Batch::splat(-1.0) / sums[at(i, i)];
        for below in i + 1..if self.residuals { end } else { self.count } {
            let (upper, lower) = sums.split_at_mut(at(below, below));
            let above = &upper[at(i, below)..][..end - below];
            self.size().add_multiple(&mut lower[..above.len()], above, above[0] * against);
        }
        against
    }
}

#[inline(always)]
fn greatest(values: Batch) -> usize {
    values.0.iter().fold(0.0, |most: f64, &own| if own > most { own } else { most }) as usize
}

impl Joint {
    /// Solves the `system` of some `items`: its sums about a `centre`, and then the regressors of the
    /// forecast. The `least_share` is that of a [`Solver`](super::solve::Solver).
    #[inline(always)]
    pub fn solve<T: Number>(
        &mut self,
        (rows, centre): (&Rows<T>, &[T]),
        items: &[Item],
        system: &mut [Batch],
        least_share: f64,
    ) {
        let layout = Layout::new(rows.equation, least_share);
        let (sums, now) = system.split_at_mut(products(layout.summed));
        let mut used = Batch::splat(layout.count as f64);
        let mut doubt = self.reduce(layout, sums, now, used);
        let mut rank = Batch::ZERO;
        if let Some(orders) = rows.equation.orders {
            let mut effective = self.effective;
            for (lane, item) in items.iter().enumerate() {
                if let Some(own) = rows.samples[item.slot].effective {
                    put(T::from(own), &mut effective, lane);
                }
            }
            let order = orders.best(&self.spreads, layout.width, effective);
            rank = order - orders.lowest as f64;
            used = rank * layout.width as f64 + layout.fewest as f64;
            doubt += order * 0.0;
            self.solution.order = order;
            let added = self.add_earlier((layout, orders), (rows, centre), items, sums, used);
            if greatest(added) > 0 {
                doubt += self.reduce(layout, sums, now, used);
            }
            self.solution.small_sample =
                (effective + added).if_less(used * PAIRS_FOR_EACH, 1.0.into(), Batch::ZERO);
        }
        if rows.equation.correction != 0.0 {
            let mut share = Batch::ZERO;
            for (index, &own) in self.spreads.iter().enumerate() {
                simd::across_lanes();
                share = rank.if_less((index as f64).into(), share, own);
            }
            self.solution.variance =
                share * sums[layout.at(layout.count, layout.count)] / sums[layout.total];
        }
        self.substitute(layout, now, used, doubt);
    }

    /// Projects out the regressors that each lane has `used`, and notes the spread of each order.
    /// Returns NaN where one of them is in doubt, and otherwise zero.
    #[inline(always)]
    fn reduce(&mut self, layout: Layout, sums: &[Batch], now: &[Batch], used: Batch) -> Batch {
        sums.clone_into(&mut self.reduced);
        self.spreads.clear();
        let (weight, most) = (sums[0] * f64::from(layout.intercept), greatest(used));
        let (mut doubt, mut next_order) = (Batch::ZERO, layout.fewest);
        for i in 0..most + 1 {
            if layout.residuals && i == next_order {
                let spread = self.spread(layout, sums);
                self.spreads.push(spread);
                next_order += layout.width;
            }
            if let Some(&now) = now[..most].get(i) {
                let own = layout.at(i, i);
                // The plain fit measures a regressor from its value in the forecast.
                let far = if i == 0 { Batch::ZERO } else { weight * now * now };
                let floor = (sums[own] + far) * layout.least_share;
                let verdict = floor.if_less(self.reduced[own], doubt, f64::NAN.into());
                doubt = Batch::splat(i as f64).if_less(used, verdict, doubt);
                self.reduced[own] = layout.project(&mut self.reduced, 0, i);
            }
        }
        doubt
    }

    /// That of the regressors projected out so far; NaN if a target is fitted almost exactly.
    #[inline(always)]
    fn spread(&mut self, layout: Layout, sums: &[Batch]) -> Batch {
        let (first, mut spread) = (layout.at(layout.count, layout.count), Batch::splat(1.0));
        if layout.width == 1 {
            let share = self.reduced[first] / sums[first];
            return Batch::splat(layout.least_share).if_less(share, share, f64::NAN.into());
        }
        self.reduced[first..].clone_into(&mut self.spare);
        for i in layout.count..layout.count + layout.width {
            let share = self.spare[layout.at(i, i) - first] / sums[layout.at(i, i)];
            spread *= Batch::splat(layout.least_share).if_less(share, share, f64::NAN.into());
            layout.project(&mut self.spare, first, i);
        }
        spread
    }

    /// Adds to the `sums` the [earlier](super::orders::Sample::earlier) pairs that have the regressors
    /// which each lane has `used`, and returns their number.
    #[inline(always)]
    fn add_earlier<T: Number>(
        &mut self,
        (layout, orders): (Layout, Orders),
        (rows, centre): (&Rows<T>, &[T]),
        items: &[Item],
        sums: &mut [Batch],
        used: Batch,
    ) -> Batch {
        let (Layout { count, width, .. }, equation) = (layout, rows.equation);
        let earlier = |item: &Item| rows.samples[item.slot].earlier.clone();
        let (values, mut added) = (&mut self.spare, Batch::ZERO);
        values.resize(count + width, Batch::ZERO);
        for back in 1..=items.iter().map(|item| earlier(item).len()).max().unwrap_or(0) {
            // Each pair further back has one lag less.
            let (present, mut wanted) = (count - back.min(orders.highest) * width, Batch::ZERO);
            for (lane, item) in items.iter().enumerate() {
                put(T::from(f64::from(back <= earlier(item).len())), &mut wanted, lane);
            }
            wanted = used.if_less((present as f64 + 0.5).into(), wanted, Batch::ZERO);
            if greatest(wanted) == 0 {
                break;
            }
            added += wanted;
            if equation.adds_constant {
                sums[layout.total] += wanted;
            }
            values[0] = wanted;
            for (lane, item) in items.iter().enumerate() {
                let Some(row) = earlier(item).nth_back(back - 1) else { continue };
                let terms =
                    (usize::from(layout.intercept)..present).zip(&equation.regressors.terms);
                for (i, &Term { column, lag, span, .. }) in terms {
                    let mut mean = rows.series[column][row - lag];
                    if span > 1 {
                        let older = rows.series[column][row + 1 - lag - span..row - lag].iter();
                        mean = older.rfold(mean, |sum, &own| sum + own) / T::from(span as f64);
                    }
                    put(mean - centre[i], &mut values[i], lane);
                }
                for (i, &column) in (count..).zip(equation.targets()) {
                    put(rows.series[column][row + equation.step] - centre[i], &mut values[i], lane);
                }
            }
            for (i, value) in values.iter_mut().enumerate() {
                simd::across_lanes();
                let needed = Batch::splat(if i < count { i as f64 } else { 0.0 });
                *value = needed.if_less(used * wanted, *value, Batch::ZERO);
            }
            for i in (0..present).chain(count..count + width) {
                let own = &mut sums[layout.at(i, i)..][..count + width - i];
                layout.size().add_multiple(own, &values[i..], values[i]);
            }
        }
        added
    }

    /// Solves the reduced equations. The regressors that a lane has not `used` get no weight.
    #[inline(always)]
    fn substitute(&mut self, layout: Layout, now: &[Batch], used: Batch, doubt: Batch) {
        let Solution { coefficients, fitted, .. } = &mut self.solution;
        let (Layout { count, width, .. }, most) = (layout, greatest(used));
        coefficients.resize(count * width, Batch::ZERO);
        fitted.resize(width, Batch::ZERO);
        for (target, (own, fitted)) in coefficients.chunks_mut(count).zip(fitted).enumerate() {
            let mut value = doubt;
            own[most..].fill(Batch::ZERO);
            for i in (0..most).rev() {
                let row = &self.reduced[layout.at(i, i)..];
                let excess = add_products(&row[1..], &own[i + 1..most], -row[count + target - i]);
                own[i] = Batch::splat(i as f64).if_less(used, excess * row[0], Batch::ZERO);
                value += own[i] * now[i];
            }
            // An infinite forecast becomes NaN too.
            *fitted = value + value * 0.0;
        }
    }
}
