//! The regressors and targets of a linear model at one origin.

use crate::columns::products;
use crate::known::absent;
use crate::weights::{PairWeights, Pairs};
use crate::{Failure, Known, Regressors, Term};
use numerics::{Lanes, simd};

/// The regressors and targets of a linear model at one origin.
///
/// With an intercept, each regressor is measured from its value in the forecast. That keeps the
/// normal equations accurate for a series that varies little around a high level.
#[derive(Clone, Debug)]
pub struct DesignMatrix {
    regressors: Regressors,
    target: usize,
    /// Each regressor from the first pair to the origin, the constant first.
    pub(crate) columns: Vec<Vec<f64>>,
    /// The target of each pair.
    pub(crate) targets: Vec<f64>,
    /// Each regressor as the forecast takes it, in the units of the data.
    pub(crate) now: Vec<f64>,
    /// The target series up to the origin.
    pub(crate) history: Vec<f64>,
    pub(crate) pairs: Pairs,
}

/// The weighted pairs of a design, with the extra regressors of a local linear fit.
pub(crate) struct Rows<'a> {
    levels: Vec<&'a [f64]>,
    slopes: Vec<Vec<f64>>,
    pub targets: &'a [f64],
    pub intercept: bool,
    pub penalty: f64,
}

impl Rows<'_> {
    pub fn columns(&self) -> Vec<&[f64]> {
        self.levels.iter().copied().chain(self.slopes.iter().map(Vec::as_slice)).collect()
    }
}

/// A term's value in each of the last `rows` rows of `series`.
fn values(term: Term, series: &[f64], rows: usize) -> Vec<f64> {
    const TILE: usize = 32;
    let shifted = |back: usize| &series[series.len() - rows - term.lag - back..][..rows];
    let mut sums = shifted(0).to_vec();
    if term.span > 1 {
        simd::dispatch(
            #[inline(always)]
            || {
                // A tile's sums stay in registers.
                let (tiles, rest) = sums.as_chunks_mut::<TILE>();
                for (index, tile) in tiles.iter_mut().enumerate() {
                    let mut sums = Lanes(*tile);
                    for back in 1..term.span {
                        simd::across_lanes();
                        sums += Lanes(shifted(back)[index * TILE..][..TILE].as_chunks().0[0]);
                    }
                    *tile = (sums / term.span as f64).0;
                }
                for back in 1..term.span {
                    let older = &shifted(back)[tiles.len() * TILE..];
                    rest.iter_mut().zip(older).for_each(|(sum, x)| *sum += x);
                }
                rest.iter_mut().for_each(|sum| *sum /= term.span as f64);
            },
        );
    }
    sums
}

impl DesignMatrix {
    /// Pairs the regressors with the target `step` periods later. Pairs that would need a value
    /// from before a series begins, at its first number, are left out.
    pub(crate) fn new(
        regressors: &Regressors,
        target: usize,
        step: usize,
        known: &Known,
    ) -> Result<Self, Failure> {
        let (history, targets) = (known.series(target)?, known.targets(target)?);
        let mut first = absent(targets).saturating_sub(step);
        for term in &regressors.terms {
            first = first.max(absent(known.series(term.column)?) + term.reach() - 1);
        }
        let end = targets.len().saturating_sub(step).min(history.len() - 1);
        if end < first + regressors.count() {
            return Err(Failure::TooShort);
        }
        let rows = history.len() - first;
        let constants = usize::from(regressors.intercept);
        let (mut columns, mut now) = (vec![vec![1.0; rows]; constants], vec![1.0; constants]);
        for &term in &regressors.terms {
            let mut column = values(term, known.series(term.column)?, rows);
            let newest = *column.iter().nth_back(term.stale).ok_or(Failure::TooShort)?;
            if regressors.intercept {
                column.iter_mut().for_each(|x| *x -= newest);
            }
            columns.push(column);
            now.push(newest);
        }
        Ok(Self {
            regressors: regressors.clone(),
            target,
            columns,
            targets: targets[first + step..end + step].to_vec(),
            now,
            history: history.to_vec(),
            pairs: Pairs { end: known.first() + end, count: end - first },
        })
    }

    pub(crate) fn has_intercept(&self) -> bool {
        self.regressors.intercept
    }

    /// Whether the newest pair is the one just before the origin.
    pub(crate) fn reaches_origin(&self) -> bool {
        self.targets.len() + 1 == self.columns[0].len()
    }

    pub(crate) fn rows(&self, weighting: &PairWeights) -> Rows<'_> {
        let span = self.targets.len() - weighting.weights.len()..self.targets.len();
        let levels: Vec<_> = self.columns.iter().map(|column| &column[span.clone()]).collect();
        let mut slopes = Vec::new();
        for distance in &weighting.distances {
            // The intercept's slope in a state that is a regressor would repeat that regressor.
            let term = distance.state.map(|(column, lag)| Term::lagged(column, lag));
            let repeats = self.has_intercept()
                && self.regressors.terms.iter().any(|own| Some(own.as_fitted()) == term);
            for level in &levels[usize::from(repeats)..] {
                slopes.push(products(level, &distance.values));
            }
        }
        let (intercept, penalty) = (self.has_intercept(), weighting.penalty);
        Rows { levels, slopes, targets: &self.targets[span], intercept, penalty }
    }

    /// The value of any column `step` periods after the predictors of each of the newest pairs.
    pub(crate) fn later<'a>(
        &self,
        known: &Known<'a>,
        column: usize,
        step: usize,
        count: usize,
    ) -> Result<&'a [f64], Failure> {
        let end = self.pairs.end - known.first() + step;
        known.targets(column)?.get(end - count..end).ok_or(Failure::MissingData)
    }

    /// Some rows of the regressors as they are in the data.
    pub(crate) fn uncentred(&self, rows: std::ops::Range<usize>) -> Vec<Vec<f64>> {
        let restore = |(index, column): (usize, &Vec<f64>)| {
            let centre = if self.has_intercept() && index > 0 { self.now[index] } else { 0.0 };
            column[rows.clone()].iter().map(|x| x + centre).collect()
        };
        self.columns.iter().enumerate().map(restore).collect()
    }

    /// The one-step errors from the end of the pairs to the origin.
    pub(crate) fn later_errors(&self, point: &[f64]) -> impl Iterator<Item = f64> {
        let rows = self.columns[0].len();
        (self.targets.len()..rows - 1).map(move |row| {
            let fitted: f64 = self.columns.iter().zip(point).map(|(x, b)| x[row] * b).sum();
            self.history[self.history.len() - rows + row + 1] - fitted
        })
    }

    /// Appends the next value of the target, of which all regressors must be lags.
    pub(crate) fn extend(&mut self, value: f64) {
        self.targets.push(value);
        self.history.push(value);
        let constants = usize::from(self.has_intercept());
        self.columns[..constants].iter_mut().for_each(|ones| ones.push(1.0));
        for (index, &term) in (constants..).zip(&self.regressors.terms) {
            let centre = if constants > 0 { self.now[index] } else { 0.0 };
            let newest = self.history.iter().rev().skip(term.lag).take(term.span);
            self.columns[index].push(newest.sum::<f64>() / term.span as f64 - centre);
        }
    }

    /// The fitted value at the origin, from coefficients on the columns.
    pub(crate) fn at_origin(&self, point: &[f64]) -> f64 {
        if self.has_intercept() { point[0] } else { numerics::solve::dot(point, &self.now) }
    }

    /// The coefficients on the data's regressors, from those on the columns.
    pub(crate) fn parameters(&self, point: &[f64]) -> Vec<f64> {
        self.shifted(point, -1.0)
    }

    /// The inverse of [`Self::parameters`].
    pub(crate) fn centred(&self, parameters: &[f64]) -> Vec<f64> {
        self.shifted(parameters, 1.0)
    }

    fn shifted(&self, coefficients: &[f64], sign: f64) -> Vec<f64> {
        let mut shifted = coefficients[..self.now.len()].to_vec();
        if self.has_intercept() {
            shifted[0] += sign * numerics::solve::dot(&shifted[1..], &self.now[1..]);
        }
        shifted
    }

    pub(crate) fn intercept(&self, parameters: &[f64]) -> f64 {
        if self.has_intercept() { parameters[0] } else { 0.0 }
    }

    /// The coefficient that the terms together put on each lag of the target.
    pub(crate) fn own_lags(&self, parameters: &[f64]) -> Vec<f64> {
        let mut lags = Vec::new();
        let slopes = &parameters[usize::from(self.has_intercept())..];
        for (term, slope) in self.regressors.terms.iter().zip(slopes) {
            if term.column == self.target {
                lags.resize(lags.len().max(term.reach()), 0.0);
                lags[term.lag..term.reach()]
                    .iter_mut()
                    .for_each(|a| *a += slope / term.span as f64);
            }
        }
        lags
    }
}
