//! What a simulation asks of the tuned path.

use super::candidate::Candidate;
use super::coverage::{chooses_from_a_list, equation, searches_alone};
use super::sweep::{KEPT_BYTES, MOST_FACTORIZED_PAIRS};
use crate::{Fatal, Method};

/// A method whose forecasts are wanted.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// What the caller knows it by.
    pub index: usize,
    /// The method.
    pub method: &'a Method,
    /// A weight, and bandwidths at each of which its forecast is wanted too.
    pub profile: (usize, &'a [f64]),
}

/// An error that must stop the run.
#[derive(Clone, Debug)]
pub struct Stopped {
    /// The request's index.
    pub index: usize,
    /// The lane of the path.
    pub lane: usize,
    /// The error.
    pub fatal: Fatal,
}

impl Request<'_> {
    /// Whether [`InLanes`](super::InLanes) takes it: linear least squares, under any rule that picks
    /// from a list.
    pub fn is_covered(&self) -> bool {
        let (weight, bandwidths) = self.profile;
        let mut weights = self.method.recipe().weights.iter().enumerate();
        let alone = weights.all(|(index, own)| index == weight || !own.bandwidth.is_searched());
        equation(self.method).is_some()
            && chooses_from_a_list(self.method)
            && (alone || bandwidths.is_empty())
    }

    /// Rough CPU seconds for one path's forecasts from so many `origins`, on so many `rows`.
    pub fn cost(&self, rows: usize, origins: usize) -> f64 {
        let (method, pairs) = (self.method, self.method.pairs(rows) as f64);
        let (size, model) = (method.least_pairs() as f64, method.local(&[]));
        let fits = method.chooser().fits(&model, pairs)[0];
        let (searched, alone) = match searches_alone(method) {
            true => (0.0, origins.div_ceil(method.recipe().retune.unwrap_or(usize::MAX))),
            false => (2.0 * fits / model.candidates(), 0),
        };
        let (cuts, candidates) =
            (searched + origins as f64, model.candidates() + self.profile.1.len() as f64);
        let first = Vec::from_iter(model.weights.iter().map(|own| own.bandwidth.values()[0]));
        // The seconds for one pair of a pass, and for its weight if plans are too large to keep.
        let pair = 1e-10 * size * (size + 3.0);
        let weight = if 8.0 * cuts * candidates * pairs > KEPT_BYTES as f64 { 1e-9 } else { 0.0 };
        let factorized = cuts * pairs <= MOST_FACTORIZED_PAIRS as f64;
        let sums = match (Candidate::new(method, &first).taper(1), model.has_state()) {
            (Some(_), _) => 0.0,
            (None, true) => candidates * (pair + 1e-9),
            (None, false) if factorized => candidates.min(8.0) * pair,
            (None, false) => candidates * (pair + weight),
        };
        pair * (pairs + 3.0 * cuts * candidates)
            + cuts * pairs * sums
            + alone as f64 * method.cost(rows).setup
    }
}
