//! What a process knows of its own future, so that a forecast can be scored by its expected loss.

use crate::streams::{Stream, Streams};
use numerics::Batch;
use std::ops::Range;

/// The mean and variance of a future value, given what is known at the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moments {
    /// The conditional mean.
    pub mean: f64,
    /// The conditional variance.
    pub variance: f64,
}

/// A process's own forecast. It takes each series from the first period up to and including the
/// origin, and gives NaN if that is too short a history.
pub type Oracle = Box<dyn Fn(&[&[f64]]) -> Moments + Send + Sync>;

/// What an expected loss needs of a future value `y`, besides its mean `m`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spread {
    /// The variance.
    Variance,
    /// The variance, provided that `y` is normal.
    NormalVariance,
    /// `ln E exp(c (y - m))` at this `c`.
    Cumulant(f64),
    /// `E ln y`.
    MeanLog,
}

impl Spread {
    /// This spread of a normal value, as a multiple of its variance.
    pub(crate) fn per_normal_variance(self) -> Option<f64> {
        match self {
            Self::Variance | Self::NormalVariance => Some(1.0),
            Self::Cumulant(c) => Some(c * c / 2.0),
            Self::MeanLog => None,
        }
    }
}

/// A future value, and what is wanted of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Question {
    /// The index of the series.
    pub series: usize,
    /// Whether the value is the square of the series.
    pub squared: bool,
    /// The periods from an origin to the value.
    pub horizon: usize,
    /// What is wanted besides the mean.
    pub spread: Spread,
}

/// The answer to a [`Question`] at each of some origins, given every shock up to there and the whole
/// path of any random parameter: the mean, and then the spread.
///
/// It takes the streams and the paths as [`simulate_batch`](crate::Process::simulate_batch) has
/// just left them, and the origins as rows of those paths.
pub type Outlook =
    Box<dyn Fn(&mut Streams, &[Vec<Batch>], Range<usize>) -> Vec<[Batch; 2]> + Send + Sync>;

/// Draws of future values from each of some origins, for a process that has no [`Outlook`].
///
/// It takes the streams of the paths, a stream for each lane's futures, and the origins. It hands
/// over each origin's values together: those of the series asked for, in one future after another.
pub type Continuations =
    Box<dyn Fn(&mut Streams, &mut [Stream], Range<usize>, &mut dyn FnMut(&[Batch])) + Send + Sync>;

/// The outlook that asks `answer` of one history at a time.
pub(crate) fn lane_by_lane(
    answer: impl Fn(&[&[f64]]) -> [f64; 2] + Send + Sync + 'static,
) -> Outlook {
    Box::new(move |streams, paths, origins| {
        let mut all = vec![[Batch::ZERO; 2]; origins.len()];
        for lane in 0..streams.lanes() {
            let own = |series: &Vec<Batch>| series.iter().map(|batch| batch.0[lane]).collect();
            let path: Vec<Vec<f64>> = paths.iter().map(own).collect();
            let mut history = Vec::new();
            for (origin, [mean, spread]) in origins.clone().zip(&mut all) {
                history.clear();
                history.extend(path.iter().map(|series| &series[..=origin]));
                [mean.0[lane], spread.0[lane]] = answer(&history);
            }
        }
        all
    })
}
