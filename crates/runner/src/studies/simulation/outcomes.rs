//! What a batch's forecasts are scored against.

use super::design::Simulation;
use super::evaluation::Evaluation;
use crate::parts::processes::Simulated;
use dgp::{Continuations, Outlook, Streams};
use estimators::{Loss, Quantity};
use harness::StreamKey;
use numerics::special::{normal_cdf, normal_density};
use numerics::{Batch, simd};
use std::ops::Range;

/// What a process can say of the outcomes of one cell. Under sampled evaluation that is nothing.
pub(super) struct Foresight {
    outlooks: Vec<Outlook>,
    continuations: Option<(Continuations, StreamKey)>,
}

impl Foresight {
    pub fn new(simulation: &Simulation, source: &Simulated, seed: u64) -> Self {
        let (mut outlooks, mut continuations) = (Vec::new(), None);
        match &simulation.evaluation {
            Evaluation::Sampled => {}
            Evaluation::ClosedForm(questions) => {
                outlooks.extend(questions.iter().filter_map(|&own| source.process.outlook(own)));
            }
            &Evaluation::Continued(count) => {
                let (targets, horizon) = (&simulation.targets, simulation.scoring.horizon);
                let key = StreamKey::new(seed, "continuations", source.size as u64);
                continuations =
                    source.process.continuations(targets, horizon, count).zip(Some(key));
            }
        }
        Self { outlooks, continuations }
    }
}

#[derive(Default)]
pub(super) struct Outcomes {
    /// Each target's outcome, origin after origin.
    pub values: Vec<Batch>,
    width: usize,
    /// The first origin that is scored. Under exact evaluation, one of the next two starts there.
    first: usize,
    /// For each target, its mean and its [spread](dgp::Spread) at each origin.
    moments: Vec<Vec<[Batch; 2]>>,
    /// For each origin, the targets in one continuation after another.
    futures: Vec<Vec<Batch>>,
}

impl Outcomes {
    /// Takes in the paths of some `replications`, which have just been simulated from the `streams`.
    pub fn observe(
        &mut self,
        (simulation, foresight): (&Simulation, &Foresight),
        path: &[Vec<Batch>],
        streams: &mut Streams,
        replications: Range<u64>,
    ) {
        let observed = |value: Batch| match simulation.quantity {
            Quantity::Square => value * value,
            Quantity::Size => value.abs(),
            _ => value,
        };
        let (scored, width) = (simulation.scored(), simulation.targets.len());
        (self.width, self.first) = (width, scored.start);
        self.values.clear();
        for row in (0..scored.end).map(|origin| simulation.target_row(origin)) {
            self.values.extend(simulation.targets.iter().map(|&own| observed(path[own][row])));
        }
        let rows = simulation.row(scored.start)..simulation.row(scored.end);
        self.moments.clear();
        self.moments.extend(foresight.outlooks.iter().map(|own| own(streams, path, rows.clone())));
        self.futures.clear();
        let Some((continuations, key)) = &foresight.continuations else { return };
        // Squared loss needs only their mean and variance, however many forecasts there are.
        let by_moments = simulation.scoring.loss == Loss::Squared;
        self.moments.resize(if by_moments { width } else { 0 }, Vec::new());
        let mut futures = Vec::from_iter(replications.map(|replication| key.stream(replication)));
        continuations(streams, &mut futures, rows, &mut |values| {
            let (count, values) =
                ((values.len() / width) as f64, values.iter().copied().map(observed));
            for (target, moments) in self.moments.iter_mut().enumerate() {
                let own = values.clone().skip(target).step_by(width);
                let mean = own.clone().fold(Batch::ZERO, |sum, y| sum + y) / count;
                moments.push([
                    mean,
                    own.fold(Batch::ZERO, |sum, y| sum + (y - mean) * (y - mean)) / count,
                ]);
            }
            self.futures.extend((!by_moments).then(|| values.collect()));
        });
    }

    #[inline]
    pub fn at(&self, origin: usize) -> &[Batch] {
        &self.values[origin * self.width..][..self.width]
    }

    /// The sum of the losses of the `forecasts` from some scored origins, in these `lanes` at least.
    /// Call it inside [`simd::dispatch`].
    #[inline(always)]
    pub fn total(
        &self,
        loss: Loss,
        origins: &Range<usize>,
        forecasts: &[Batch],
        lanes: &Range<usize>,
    ) -> Batch {
        let sampled = self.moments.is_empty() && self.futures.is_empty();
        let mut sum = Batch::ZERO;
        if sampled && self.width == 1 && loss == Loss::Squared {
            for (&outcome, &forecast) in self.values[origins.clone()].iter().zip(forecasts) {
                simd::across_lanes();
                sum += (outcome - forecast) * (outcome - forecast);
            }
            return sum;
        }
        for (origin, own) in origins.clone().zip(forecasts.chunks(forecasts.len() / origins.len()))
        {
            sum += self.loss(loss, origin, own, lanes);
        }
        sum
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
        match origin.checked_sub(self.first) {
            Some(scored) if !self.moments.is_empty() => {
                let each = self.moments.iter().zip(forecast);
                each.fold(Batch::ZERO, |sum, (own, &made)| {
                    sum + expected(loss, own[scored], made, lanes)
                })
            }
            Some(scored) if !self.futures.is_empty() => {
                let futures = self.futures[scored].chunks(self.width);
                let count = futures.len() as f64;
                futures.fold(Batch::ZERO, |sum, own| sum + realized(loss, own, forecast, lanes))
                    / count
            }
            _ => realized(loss, self.at(origin), forecast, lanes),
        }
    }
}

#[inline]
fn realized(loss: Loss, outcome: &[Batch], forecast: &[Batch], lanes: &Range<usize>) -> Batch {
    let pairs = outcome.iter().zip(forecast);
    match (loss, outcome, forecast) {
        (Loss::Squared, ..) => pairs.fold(Batch::ZERO, |sum, (&y, &f)| sum + (y - f) * (y - f)),
        (Loss::Absolute, ..) => pairs.fold(Batch::ZERO, |sum, (&y, &f)| sum + (y - f).abs()),
        (_, [y], [at_risk, shortfall]) => {
            by_lane(lanes, |lane| loss.of(&[y.0[lane]], &[at_risk.0[lane], shortfall.0[lane]]))
        }
        _ => by_lane(lanes, |lane| {
            pairs.clone().map(|(y, f)| loss.of(&[y.0[lane]], &[f.0[lane]])).sum()
        }),
    }
}

/// The expected loss, from the outcome's mean and the spread that this loss asked for.
#[inline]
fn expected(
    loss: Loss,
    [mean, spread]: [Batch; 2],
    forecast: Batch,
    lanes: &Range<usize>,
) -> Batch {
    let bias = mean - forecast;
    if loss == Loss::Squared {
        return bias * bias + spread;
    }
    by_lane(lanes, |lane| {
        let [mean, spread, forecast, bias] = [mean, spread, forecast, bias].map(|own| own.0[lane]);
        match loss {
            Loss::Linex { asymmetry: 0.0 } => (bias * bias + spread) / 2.0,
            Loss::Linex { asymmetry: c } => {
                loss.of(&[mean], &[forecast]) + libm::exp(c * bias) * libm::expm1(spread) / (c * c)
            }
            Loss::Qlike => loss.of(&[mean], &[forecast]) + libm::log(mean) - spread,
            Loss::Absolute => {
                let (deviation, z) = (spread.sqrt(), bias / spread.sqrt());
                2.0 * deviation * normal_density(z) + bias * (2.0 * normal_cdf(z) - 1.0)
            }
            _ => f64::NAN,
        }
    })
}

fn by_lane(lanes: &Range<usize>, value: impl Fn(usize) -> f64) -> Batch {
    let mut values = Batch::ZERO;
    lanes.clone().for_each(|lane| values.0[lane] = value(lane));
    values
}
