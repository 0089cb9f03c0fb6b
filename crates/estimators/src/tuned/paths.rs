//! The paths in the lanes, taken one at a time for the plain fit.

use super::plain;
use crate::{Counted, Fatal, FitError, Forecast, Known, Method, Shape, StateUnit};
use numerics::{Batch, WIDTH};
use std::cell::OnceCell;

/// What is known of some series at the origin in a row.
pub type Cutter<'a> = dyn for<'c> Fn(&'c [Vec<f64>], usize) -> Known<'c> + 'a;

pub(super) struct Paths<'a> {
    path: &'a [Vec<Batch>],
    /// The number of lanes that count.
    pub lanes: usize,
    cutter: &'a Cutter<'a>,
    /// The first origin, at which the units of bandwidths are measured.
    pub first: usize,
    apart: [OnceCell<Vec<Vec<f64>>>; WIDTH],
}

/// One lane's series.
pub fn lane_of(path: &[Vec<Batch>], lane: usize) -> Vec<Vec<f64>> {
    path.iter().map(|series| series.iter().map(|batch| batch.0[lane]).collect()).collect()
}

impl<'a> Paths<'a> {
    pub fn new(path: &'a [Vec<Batch>], lanes: usize, cutter: &'a Cutter<'a>, first: usize) -> Self {
        Self { path, lanes, cutter, first, apart: Default::default() }
    }

    fn known(&self, lane: usize, origin: usize) -> Known<'_> {
        (self.cutter)(self.apart[lane].get_or_init(|| lane_of(self.path, lane)), origin)
    }

    fn units(&self, method: &Method, lane: usize) -> Counted<Vec<f64>> {
        let first = self.known(lane, self.first);
        method.recipe().weights.iter().map(|weight| weight.kind().unit(&first)).collect()
    }

    /// The standard deviation of each series that is the unit of a method's bandwidth, or NaN.
    pub fn deviations<'m>(&self, methods: impl Iterator<Item = &'m Method>) -> Vec<Batch> {
        let mut deviations = Vec::new();
        for weight in methods.flat_map(|method| &method.recipe().weights) {
            if let Shape::State { column, unit: StateUnit::Deviations, .. } = weight.shape {
                deviations.resize(self.path.len(), Batch::splat(f64::NAN));
                for (lane, own) in deviations[column].0[..self.lanes].iter_mut().enumerate() {
                    *own = weight.kind().unit(&self.known(lane, self.first)).unwrap_or(f64::NAN);
                }
            }
        }
        deviations
    }

    /// The bandwidths that a method's own search chooses at an origin.
    pub fn search(
        &self,
        method: &Method,
        lane: usize,
        origin: usize,
    ) -> Result<Counted<Vec<f64>>, Fatal> {
        let search = || method.search(&self.units(method, lane)?, &self.known(lane, origin));
        FitError::sift(search(), origin)
    }

    /// As [`plain::forecast`], unless a search failed to settle the bandwidths.
    pub fn forecast(
        &self,
        method: &Method,
        lane: usize,
        origin: usize,
        settled: Counted<&[f64]>,
    ) -> Result<Counted<Forecast>, Fatal> {
        let forecast = || {
            let units = self.units(method, lane)?;
            plain::forecast(method, &units, &self.known(lane, origin), settled?)
        };
        FitError::sift(forecast(), origin)
    }

    /// As [`plain::candidate`], from an `origin` of the sample that is known at `seen`.
    pub fn candidate(
        &self,
        method: &Method,
        lane: usize,
        [seen, origin]: [usize; 2],
        bandwidths: &[f64],
    ) -> Result<f64, Fatal> {
        let Ok(units) = self.units(method, lane) else { return Ok(f64::NAN) };
        let known = self.known(lane, seen);
        plain::candidate(
            method,
            &units,
            &if origin == seen { known } else { known.earlier(origin) },
            bandwidths,
        )
    }
}
