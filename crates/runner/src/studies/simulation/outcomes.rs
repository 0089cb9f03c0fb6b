//! What a batch's forecasts are scored against.

use super::design::Simulation;
use estimators::{Loss, Quantity};
use numerics::Batch;
use std::ops::Range;

/// Each target's outcome, origin after origin.
#[derive(Default)]
pub(super) struct Outcomes {
    pub values: Vec<Batch>,
    width: usize,
}

impl Outcomes {
    pub fn observe(&mut self, simulation: &Simulation, path: &[Vec<Batch>]) {
        self.values.clear();
        self.width = simulation.targets.len();
        for row in (0..simulation.scored().end).map(|origin| simulation.target_row(origin)) {
            let observed = |&target: &usize| match (simulation.quantity, path[target][row]) {
                (Quantity::Square, value) => value * value,
                (Quantity::Size, value) => value.abs(),
                (_, value) => value,
            };
            self.values.extend(simulation.targets.iter().map(observed));
        }
    }

    #[inline]
    pub fn at(&self, origin: usize) -> &[Batch] {
        &self.values[origin * self.width..][..self.width]
    }

    /// The loss of the `forecast` from an origin, in these `lanes` at least.
    #[inline]
    pub fn loss(
        &self,
        loss: Loss,
        origin: usize,
        forecast: &[Batch],
        lanes: &Range<usize>,
    ) -> Batch {
        let pairs = self.at(origin).iter().zip(forecast);
        if loss == Loss::Squared {
            return pairs.fold(Batch::ZERO, |sum, (&y, &f)| sum + (y - f) * (y - f));
        }
        let mut losses = Batch::ZERO;
        for lane in lanes.clone() {
            losses.0[lane] = match (self.at(origin), forecast) {
                ([y], [at_risk, shortfall]) => {
                    loss.of(&[y.0[lane]], &[at_risk.0[lane], shortfall.0[lane]])
                }
                _ => pairs.clone().map(|(y, f)| loss.of(&[y.0[lane]], &[f.0[lane]])).sum(),
            };
        }
        losses
    }
}
