//! Forecasts on their way from the methods to the sums of a cell.

use super::draws::FLAGS;
use estimators::tuned::Run;
use estimators::{Counted, Flags};
use numerics::Batch;
use std::ops::Range;

/// One method's forecasts from successive origins, which are all scored or all of the warm-up.
/// Within a lane, a method's origins come in order.
pub(super) struct Made<'a> {
    pub method: usize,
    pub origins: Range<usize>,
    /// The lanes that count.
    pub lanes: Range<usize>,
    /// Each of a forecast's values, origin after origin; not finite where it failed.
    pub values: &'a [Batch],
    /// Each weight's bandwidth at every origin, at least as far as the last that a rule chose.
    pub bandwidths: &'a [Batch],
    /// Each thing that the model chooses, at every origin; NaN or nothing where it failed.
    pub choices: &'a [Batch],
    /// At scored origins, the `values` at each profiled bandwidth in turn.
    pub profile: &'a [Batch],
    pub fits: Fits<'a>,
}

/// How the fits went.
#[derive(Clone, Copy)]
pub(super) enum Fits<'a> {
    Unknown,
    /// At the only origin, in the only lane.
    One(Counted<Flags>),
    Tuned(&'a Run<'a>),
}

impl<'a> Made<'a> {
    /// Forecasts of which only the values are known.
    pub fn bare(
        method: usize,
        origins: Range<usize>,
        lanes: Range<usize>,
        values: &'a [Batch],
    ) -> Self {
        let (bandwidths, profile, fits) = (&[], &[], Fits::Unknown);
        Self { method, origins, lanes, values, bandwidths, choices: &[], profile, fits }
    }

    /// The numbers in one forecast.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.values.len() / self.origins.len()
    }

    /// How the fit went in the first lane, at the origin with this place among its own.
    pub fn status(&self, place: usize) -> Option<Counted<Flags>> {
        match self.fits {
            Fits::Unknown => None,
            Fits::One(status) => Some(status),
            Fits::Tuned(run) => Some(run.status(place, self.lanes.start)),
        }
    }

    /// At how many origins each of the [`FLAGS`] is raised; NaN where a fit failed.
    pub fn flagged(&self) -> Option<[Batch; FLAGS.len()]> {
        match self.fits {
            Fits::Unknown => None,
            Fits::One(status) => Some(
                FLAGS.map(|flag| status.map_or(f64::NAN, |own| (flag.raised)(own).into()).into()),
            ),
            Fits::Tuned(run) => {
                let [small_sample, explosive] = run.flagged();
                let never = small_sample * 0.0;
                Some([never, small_sample, explosive, never])
            }
        }
    }
}
