//! A list of weightings as a sweep over one origin.

use super::fits::{Fits, Outcome, Sample};
use super::time_weights::TimeWeights;
use crate::tuned::candidate::Candidate;
use crate::tuned::equation::{Cut, Equation};
use crate::tuned::sweep::{Data, Room, Sweep};
use crate::tuned::table::Detail;
use crate::{Kernel, Regressors, Term};
use numerics::{Lanes, Number, WIDTH};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

/// A plan for forecasting from samples of one length under a list of weightings.
///
/// A weighting's forecasts do not depend on which others are in the list.
#[derive(Debug)]
pub struct LocalLeastSquares {
    pub(super) pairs: usize,
    weightings: Vec<TimeWeights>,
    repeated: bool,
    /// One for each regression that it has met.
    layouts: Mutex<Vec<Arc<Layout>>>,
}

#[derive(Debug)]
struct Layout {
    sweep: Sweep,
    /// The places of each weighting's candidates, and of its pilot.
    schemes: Vec<(Range<usize>, Option<usize>)>,
}

impl LocalLeastSquares {
    /// A plan that is cheap to make: the one for a sample length that occurs once.
    pub fn new(pairs: usize, weightings: &[TimeWeights]) -> Self {
        Self { pairs, weightings: weightings.to_vec(), repeated: false, layouts: Mutex::default() }
    }

    /// A plan that takes about as long to make as twenty samples take to forecast, and is then
    /// faster on Gaussian grids. Its forecasts agree with those of [`Self::new`] to about ten digits.
    pub fn for_many_samples(pairs: usize, weightings: &[TimeWeights]) -> Self {
        Self { repeated: true, ..Self::new(pairs, weightings) }
    }

    /// Forecasts one problem, with the bits that it would have as a lane of a batch.
    ///
    /// # Panics
    ///
    /// If a series of the sample is not of the plan's length.
    pub fn forecast_one(&self, sample: &Sample<1>, fits: &mut Fits<1>) {
        let mut room = Room::<f64>::default();
        self.forecast(sample, fits, &mut room);
    }

    /// Forecasts [`WIDTH`] problems.
    ///
    /// # Panics
    ///
    /// If a series of the sample is not of the plan's length.
    pub fn forecast_batch(&self, sample: &Sample<WIDTH>, fits: &mut Fits<WIDTH>) {
        let mut room = std::mem::take(&mut fits.room);
        self.forecast(sample, fits, &mut room);
        fits.room = room;
    }

    fn forecast<T: Number, const N: usize>(
        &self,
        sample: &Sample<N>,
        fits: &mut Fits<N>,
        room: &mut Room<T>,
    ) {
        // As series, each target is a row after its predictors, and the origin's come last.
        let number = |value: &Lanes<N>| {
            let mut number = T::default();
            number.lanes_mut().copy_from_slice(&value.0);
            number
        };
        let predictors = sample.predictors.iter().zip(sample.now);
        let mut columns: Vec<Vec<T>> =
            predictors.map(|(past, now)| past.iter().chain([now]).map(number).collect()).collect();
        let first = sample.targets.first().copied().unwrap_or_default();
        columns.push([&first].into_iter().chain(sample.targets).map(number).collect());
        let fit = columns.iter().all(|column| column.len() == self.pairs + 1);
        assert!(fit, "the sample does not fit the plan");
        let series = Vec::from_iter(columns.iter().map(Vec::as_slice));
        let target = series.len() - 1;
        let terms = (0..target).map(|column| Term::lagged(column, 0));
        let regressors = Regressors::new(sample.intercept, terms);
        let equation = Equation::one_step(regressors, target);
        let layout = self.layout(&equation, self.repeated);
        fits.candidates = layout.forecasts(&series, room);
        // A factorization leaves in doubt what the weights themselves may settle.
        if self.repeated && fits.candidates.iter().flat_map(|own| own.0).any(f64::is_nan) {
            let exact = self.layout(&equation, false).forecasts(&series, room);
            for (own, exact) in fits.candidates.iter_mut().zip(exact) {
                *own = own.zip(exact, |own, exact| if own.is_nan() { exact } else { own });
            }
        }
        let outcomes = layout.schemes.iter().map(|own| Outcome::choose(&fits.candidates, own));
        fits.outcomes = outcomes.collect();
    }

    fn layout(&self, equation: &Equation, repeated: bool) -> Arc<Layout> {
        let mut all = self.layouts.lock().unwrap_or_else(PoisonError::into_inner);
        let mut met = all.iter().filter(|own| own.sweep.repeated == repeated);
        if let Some(same) = met.find(|own| own.sweep.equation == *equation) {
            return same.clone();
        }
        let pairs = 0..if equation.size() > 0 { self.pairs } else { 0 };
        let mut sweep = Sweep::new(
            equation.clone(),
            vec![Cut { origin: self.pairs, first: 0, pairs, unlagged: 0 }],
        );
        (sweep.repeated, sweep.least_share) = (repeated, [numerics::solve::SINGULAR; 2]);
        let mut add = |kernel, widths: &[f64], linear| {
            sweep.add(widths.iter().map(|&own| Candidate::kernel(kernel, own, linear)).collect())
        };
        let scheme = |weights: &TimeWeights| match *weights {
            TimeWeights::Equal => (add(Kernel::Rectangular, &[f64::INFINITY], false), None),
            TimeWeights::Window(length) => {
                (add(Kernel::Rectangular, &[length as f64], false), None)
            }
            TimeWeights::Kernel { kernel, width } => (add(kernel, &[width], false), None),
            TimeWeights::Regret { kernel, ref widths, pilot_kernel, pilot_width } => {
                (add(kernel, widths, false), Some(add(pilot_kernel, &[pilot_width], true).start))
            }
        };
        let schemes = self.weightings.iter().map(scheme).collect();
        sweep.keep_plans(usize::MAX);
        all.push(Arc::new(Layout { sweep, schemes }));
        all[all.len() - 1].clone()
    }
}

impl Layout {
    /// Each candidate's forecast, or NaN.
    fn forecasts<T: Number, const N: usize>(
        &self,
        series: &[&[T]],
        room: &mut Room<T>,
    ) -> Vec<Lanes<N>> {
        let (wanted, mut all) = (vec![true; self.sweep.candidates.len()], Vec::new());
        let data = Data { series, deviations: &[] };
        let Ok(()) = self.sweep.run(data, &wanted, Detail::Forecast, room, &mut |_, table| {
            let lanes = |own: &T| Lanes(std::array::from_fn(|lane| own.lanes()[lane]));
            all.extend(table.forecasts.iter().map(lanes).map(|own| own + own * 0.0));
            Ok::<_, std::convert::Infallible>(())
        });
        all
    }
}
