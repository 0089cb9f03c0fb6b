//! What can be worked out from the weights and the number of pairs alone.

use super::gaussian::GaussianGrid;
use super::time_weights::{TimeWeights, support};
use crate::Kernel;
use numerics::weighted_sums::WeightMatrix;
use std::ops::Range;

/// A plan for forecasting from samples of one length under a list of weightings.
///
/// A weighting's forecasts do not depend on which others are in the list.
#[derive(Debug)]
pub struct LocalLeastSquares {
    pub(super) pairs: usize,
    /// How many of the newest pairs carry weight anywhere.
    pub(super) reach: usize,
    /// 0, 1, 2 and so on.
    pub(super) lags: Vec<f64>,
    /// The ascending lags at which the three running moments are recorded; the last is the reach.
    pub(super) cuts: Vec<usize>,
    /// A pilot's weights times 1, lag and lag², and where their sums go.
    pub(super) pilots: Vec<(WeightMatrix, usize)>,
    pub(super) grids: Vec<GaussianGrid>,
    /// The number of sums of each product: the moments, then the pilots', then the grids'.
    pub(super) sums: usize,
    pub(super) candidates: Vec<Candidate>,
    pub(super) schemes: Vec<Scheme>,
}

/// One fit, whose weighted sum of a product is `sums[first] - factor * sums[second]`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub first: usize,
    pub second: usize,
    pub factor: f64,
}

/// A weighting's candidates, and the pilot that chooses among them if there is a choice.
#[derive(Debug)]
pub(super) struct Scheme {
    pub candidates: Range<usize>,
    pub pilot: Option<usize>,
}

impl LocalLeastSquares {
    /// A plan that is cheap to make: the one for a sample length that occurs once.
    pub fn new(pairs: usize, weightings: &[TimeWeights]) -> Self {
        Self::build(pairs, weightings, false)
    }

    /// A plan that takes about as long to make as twenty samples take to forecast, and is then
    /// faster on Gaussian grids. Its forecasts agree with those of [`Self::new`] to about ten digits.
    pub fn for_many_samples(pairs: usize, weightings: &[TimeWeights]) -> Self {
        Self::build(pairs, weightings, true)
    }

    fn build(pairs: usize, weightings: &[TimeWeights], factorize: bool) -> Self {
        let parts: Vec<_> = weightings.iter().map(Parts::of).collect();
        let mut cuts = Vec::new();
        let mut pilots = Vec::new();
        let mut reach = 0;
        for Parts { kernel, widths, pilot } in &parts {
            let supports = widths.iter().map(|&width| support(*kernel, width, pairs));
            reach = supports.clone().fold(reach, usize::max);
            if *kernel != Kernel::Gaussian {
                cuts.extend(supports);
            }
            if let Some(pilot) = pilot.filter(|pilot| !pilots.contains(pilot)) {
                reach = reach.max(support(pilot.0, pilot.1, pairs));
                pilots.push(pilot);
            }
        }
        cuts.push(reach);
        cuts.sort_unstable();
        cuts.dedup();

        let first_pilot = 3 * cuts.len();
        let mut sums = first_pilot + 3 * pilots.len();
        let (mut grids, mut candidates, mut schemes) = (Vec::new(), Vec::new(), Vec::new());
        for Parts { kernel, widths, pilot } in parts {
            let start = candidates.len();
            candidates.extend(widths.iter().enumerate().map(|(index, &width)| {
                let moments = 3 * cuts.partition_point(|&cut| cut < support(kernel, width, pairs));
                let (first, power, factor) = match kernel {
                    Kernel::Gaussian => (sums + index, 0, 0.0),
                    Kernel::Rectangular => (moments, 0, 0.0),
                    Kernel::Triangular => (moments, 1, 1.0 / width),
                    Kernel::Epanechnikov => (moments, 2, 1.0 / (width * width)),
                };
                Candidate { first, second: first + power, factor }
            }));
            let pilot = pilots.iter().position(|known| Some(*known) == pilot);
            schemes.push(Scheme { candidates: start..candidates.len(), pilot });
            if kernel == Kernel::Gaussian {
                grids.push(GaussianGrid::new(widths, pairs, sums, factorize));
                sums += candidates.len() - start;
            }
        }
        let pilots = pilots.iter().enumerate().map(|(index, &(kernel, width))| {
            let weights = WeightMatrix::new(3, support(kernel, width, pairs), |power, lag| {
                let share = lag as f64 / pairs as f64;
                kernel.weight(lag as f64 / width) * [1.0, share, share * share][power]
            });
            (weights, first_pilot + 3 * index)
        });
        let lags = (0..reach).map(|lag| lag as f64).collect();
        Self {
            pairs,
            reach,
            lags,
            cuts,
            pilots: pilots.collect(),
            grids,
            sums,
            candidates,
            schemes,
        }
    }
}

/// Any weighting as a kernel with candidate widths and perhaps a pilot.
struct Parts {
    kernel: Kernel,
    widths: Vec<f64>,
    pilot: Option<(Kernel, f64)>,
}

impl Parts {
    fn of(weights: &TimeWeights) -> Self {
        let fixed = |kernel, width| Self { kernel, widths: vec![width], pilot: None };
        match *weights {
            TimeWeights::Equal => fixed(Kernel::Rectangular, f64::INFINITY),
            TimeWeights::Window(length) => fixed(Kernel::Rectangular, length as f64),
            TimeWeights::Kernel { kernel, width } => fixed(kernel, width),
            TimeWeights::Regret { kernel, ref widths, pilot_kernel, pilot_width } => {
                Self { kernel, widths: widths.clone(), pilot: Some((pilot_kernel, pilot_width)) }
            }
        }
    }
}
