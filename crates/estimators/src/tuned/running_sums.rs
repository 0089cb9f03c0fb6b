//! Unweighted least squares on a long, expanding sample, from sums that take in each new pair.

use super::shortcut::least_squares;
use crate::columns::{cross_products, inner};
use crate::fitting::autoregression::is_explosive;
use crate::{DesignMatrix, Fit, Flags, Known, Method, Regressors};
use numerics::solve::{Ldl, dot};

/// Up to this many rows, to fit afresh costs next to nothing.
const LONG: usize = 10_000;

/// The normal equations of the pairs so far.
#[derive(Clone, Debug)]
pub(crate) struct RunningSums {
    /// The design of the origin at which the sums began. It fixes the regressors' centre.
    start: DesignMatrix,
    first_row: usize,
    /// The row after that of the newest pair's regressors.
    end: usize,
    products: Vec<f64>,
    moments: Vec<f64>,
}

impl RunningSums {
    /// The fit at an origin, if the rows that `sums` has seen are unchanged. `None` leaves the fit,
    /// or the naming of its failure, to the general path.
    pub fn fit(sums: &mut Option<Self>, method: &Method, known: &Known) -> Option<Fit> {
        let (regressors, [], None) = least_squares(method)? else { return None };
        let (target, step) = (method.task().targets[0], method.task().step());
        let (history, targets) = (known.column(target)?, known.targets(target).ok()?);
        if regressors.staleness() > 0 || history.len() <= LONG {
            return None;
        }
        let end = known.first() + targets.len().saturating_sub(step).min(history.len() - 1);
        if sums.as_ref().is_none_or(|sums| sums.first_row != known.first() || sums.end > end) {
            *sums = DesignMatrix::new(regressors, target, step, known)
                .ok()
                .map(|d| Self::new(d, known));
        }
        let sums = sums.as_mut()?;
        while sums.end < end {
            let row = sums.regressors_in(regressors, known, sums.end)?;
            sums.add(&row, targets[sums.end - known.first() + step]);
        }
        let point = Ldl::new(&sums.products, sums.moments.len())?.solve(&sums.moments);
        let forecast = dot(&point, &sums.regressors_in(regressors, known, known.origin())?);
        let parameters = sums.start.parameters(&point);
        let pairs = sums.start.pairs.count + end - sums.start.pairs.end;
        let flags = Flags {
            explosive: is_explosive(&sums.start.own_lags(&parameters)),
            small_sample: pairs < 5 * point.len(),
            ..Flags::default()
        };
        Some(Fit { flags, ..Fit::new(forecast, parameters) })
    }

    fn new(start: DesignMatrix, known: &Known) -> Self {
        let count = start.targets.len();
        let columns: Vec<_> = start.columns.iter().map(|column| &column[..count]).collect();
        let products = cross_products(&columns, &vec![1.0; count]);
        let moments = columns.iter().map(|column| inner(&start.targets, column)).collect();
        Self { first_row: known.first(), end: start.pairs.end, start, products, moments }
    }

    /// The regressors of one row, measured as the columns of `start` are.
    fn regressors_in(&self, model: &Regressors, known: &Known, row: usize) -> Option<Vec<f64>> {
        let mut values = vec![1.0; usize::from(model.intercept)];
        for term in &model.terms {
            let end = row + 1 - known.first() - term.lag;
            let span = known.column(term.column)?.get(end - term.span..end)?;
            let centre = if model.intercept { self.start.now[values.len()] } else { 0.0 };
            values.push(span.iter().sum::<f64>() / term.span as f64 - centre);
        }
        Some(values)
    }

    fn add(&mut self, row: &[f64], target: f64) {
        let lines = self.products.chunks_exact_mut(row.len()).zip(&mut self.moments);
        for ((products, moment), x) in lines.zip(row) {
            products.iter_mut().zip(row).for_each(|(sum, other)| *sum += x * other);
            *moment += x * target;
        }
        self.end += 1;
    }
}
