//! What the tuned path hands to a simulation.

use super::choice::split;
use crate::{Counted, Failure, Flags, Method};
use numerics::{Batch, simd};
use std::ops::Range;

/// One method's forecasts from successive origins. Each list is by origin.
#[derive(Clone, Debug)]
pub struct Run<'a> {
    /// The request's index.
    pub index: usize,
    /// The origins, as rows.
    pub origins: Range<usize>,
    /// NaN where a forecast failed, as are its bandwidths.
    pub values: &'a [Batch],
    /// Those of each weight in turn; none if the forecast is an average.
    pub bandwidths: &'a [Batch],
    /// The order, if the model chooses one.
    pub choices: &'a [Batch],
    /// The forecasts at each bandwidth of the profile in turn.
    pub profile: &'a [Batch],
    pub(super) method: &'a Method,
    pub(super) flags: &'a [Batch],
    /// The place among the origins, the lane and the reason of each failure.
    pub(super) failures: &'a [(usize, usize, Failure)],
}

impl Run<'_> {
    /// At how many origins the effective sample is small, and at how many a root is explosive. Both
    /// are NaN in a lane where a forecast failed.
    pub fn flagged(&self) -> [Batch; 2] {
        let [small, explosive] = simd::dispatch(
            #[inline(always)]
            || {
                let mut counts = [Batch::ZERO; 2];
                for &flags in self.flags {
                    simd::across_lanes();
                    let [small, explosive] = split(flags);
                    counts = [counts[0] + small, counts[1] + explosive];
                }
                counts
            },
        );
        [small, explosive + small * 0.0]
    }

    /// How the fit went in a lane, at the origin with this `place` among them.
    ///
    /// # Errors
    ///
    /// If it failed.
    pub fn status(&self, place: usize, lane: usize) -> Counted<Flags> {
        if let Some(failed) = self.failures.iter().find(|own| (own.0, own.1) == (place, lane)) {
            return Err(failed.2);
        }
        let chosen = self.bandwidths.chunks(self.origins.len()).map(|own| own[place].0[lane]);
        Ok(super::choice::flags(self.method, chosen, self.flags[place].0[lane]))
    }
}
