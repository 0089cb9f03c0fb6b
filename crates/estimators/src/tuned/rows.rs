//! The regressors and the target of each pair.

use super::equation::Equation;
use super::orders::Sample;
use crate::Term;
use numerics::{Number, simd};
use std::ops::Range;

/// The columns that the data do not hold.
#[derive(Clone, Debug, Default)]
pub(super) struct Derived<T> {
    ones: Vec<T>,
    means: Vec<Vec<T>>,
}

pub(super) struct Rows<'a, T> {
    pub equation: &'a Equation,
    /// The data, from row 0.
    pub series: &'a [&'a [T]],
    /// The regressors, the constant first, and then the later columns. They begin at row `base`, and the
    /// regressors have `count` rows.
    pub columns: Vec<&'a [T]>,
    pub base: usize,
    pub count: usize,
    /// By how many periods each regressor of a forecast is older than the origin.
    pub stale: Vec<usize>,
    /// If an order is chosen, the sample of each fit in the table.
    pub samples: &'a [Sample],
}

impl<'a, T: Number> Rows<'a, T> {
    /// The pairs whose predictors are in these `rows`, as far as their targets are known.
    pub fn new(
        equation: &'a Equation,
        series: &'a [&'a [T]],
        (rows, samples): (Range<usize>, &'a [Sample]),
        derived: &'a mut Derived<T>,
    ) -> Self {
        let (terms, intercept) = (&equation.regressors.terms, equation.regressors.intercept);
        let Derived { ones, means } = derived;
        means.resize(means.len().max(terms.len()), Vec::new());
        let mut columns = Vec::with_capacity(terms.len() + 2);
        if intercept || equation.adds_constant {
            // Growing stage by stage would leave each smaller copy behind.
            ones.reserve_exact(series[equation.target].len().saturating_sub(ones.len()));
            ones.resize(ones.len().max(rows.len()), T::from(1.0));
        }
        columns.extend(intercept.then_some(&ones[..]));
        for (term, means) in terms.iter().zip(means) {
            let values = &series[term.column][rows.start + 1 - term.reach()..rows.end - term.lag];
            columns.push(if term.span == 1 {
                values
            } else {
                moving_means(values, term.span, means)
            });
        }
        let later = |own: usize| &series[own][rows.start + equation.step..];
        columns.extend(equation.later_columns().map(|own| own.map_or(&ones[..], later)));
        let stale = intercept.then_some(0).into_iter().chain(terms.iter().map(|term| term.stale));
        Self {
            equation,
            series,
            columns,
            base: rows.start,
            count: rows.len(),
            stale: stale.collect(),
            samples,
        }
    }

    /// A regressor as the forecast from an origin takes it.
    #[inline(always)]
    pub fn now(&self, regressor: usize, origin: usize) -> T {
        self.columns[regressor][origin - self.stale[regressor] - self.base]
    }

    /// What each column is measured from in sums that start at a row: nothing without an intercept,
    /// and with one the median of its series' last three values, which one outlier cannot move.
    pub fn centre(&self, row: usize, centre: &mut Vec<T>) {
        centre.clear();
        if !self.equation.regressors.intercept {
            return centre.resize(self.columns.len(), T::default());
        }
        let median = |column: usize| {
            let [a, b, c] = [0, 1, 2].map(|back| self.series[column][row.saturating_sub(back)]);
            let (low, high) = (a.if_less(b, a, b), a.if_less(b, b, a));
            c.if_less(low, low, high.if_less(c, high, c))
        };
        let columns = self.equation.regressors.terms.iter().map(|&Term { column, .. }| column);
        centre.push(T::default());
        centre.extend(columns.chain(self.equation.later_columns().flatten()).map(median));
    }
}

/// The mean of each `span` successive values. Each is summed afresh, newest first, so that it has the
/// plain fit's bits and a constant series stays constant.
fn moving_means<'a, T: Number>(values: &[T], span: usize, means: &'a mut Vec<T>) -> &'a [T] {
    /// Sums so many rows side by side.
    #[inline(always)]
    fn tile<T: Number, const ROWS: usize>(values: &[T], span: usize, means: &mut [T; ROWS]) {
        let mut sums = [T::default(); ROWS];
        for shifted in values[..span + ROWS - 1].windows(ROWS).rev() {
            simd::across_lanes();
            for row in 0..ROWS {
                sums[row] += shifted[row];
            }
        }
        for row in 0..ROWS {
            means[row] = sums[row] / T::from(span as f64);
        }
    }

    #[inline(always)]
    fn tiles<T: Number, const ROWS: usize>(values: &[T], span: usize, means: &mut [T]) {
        let (tiles, rest) = means.as_chunks_mut::<ROWS>();
        for (index, means) in tiles.iter_mut().enumerate() {
            tile(&values[index * ROWS..], span, means);
        }
        for (index, mean) in (tiles.len() * ROWS..).zip(rest) {
            tile(&values[index..], span, std::array::from_mut(mean));
        }
    }

    means.resize(values.len() + 1 - span, T::default());
    simd::dispatch(
        #[inline(always)]
        || {
            // Plain numbers need a taller tile to keep as many vectors busy.
            match T::LANES {
                1 => tiles::<T, 32>(values, span, means),
                _ => tiles::<T, 8>(values, span, means),
            }
        },
    );
    means
}
