//! What a test is given.

use super::settings::Settings;
use harness::StreamKey;
use numerics::chacha::Bulk;
use numerics::simd;
use std::borrow::Cow;

/// What goes with some forecasts, besides their outcomes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Circumstances<'a> {
    /// Where each origin stands on a curve's horizontal axis.
    pub at: &'a [f64],
    /// The value at each origin of the series that `state` names.
    pub state: Option<&'a [f64]>,
    pub seed: u64,
    /// 0 on data.
    pub replication: u64,
}

/// Every series has one value for each origin, oldest first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample<'a> {
    pub names: &'a [String],
    pub horizon: usize,
    /// These two are only for tests that need forecasts, each of which is then of one number.
    pub outcomes: &'a [f64],
    pub forecasts: &'a [&'a [f64]],
    /// Each method's losses; one that is not finite counts as failed.
    pub losses: &'a [Vec<f64>],
    pub circumstances: Circumstances<'a>,
}

impl Sample<'_> {
    /// Whether two methods' losses differ by rounding at most.
    pub(super) fn is_tie(&self, method: usize, other: usize) -> bool {
        evaluation::is_tie(&self.losses[method], &self.losses[other])
    }

    /// The methods that do not tie with this one.
    pub(super) fn rivals(&self, method: usize) -> Vec<usize> {
        (0..self.names.len()).filter(|&own| own != method && !self.is_tie(own, method)).collect()
    }
}

/// Some methods of a sample, at the origins where all of them have a loss.
pub(super) struct Trial<'a> {
    pub sample: &'a Sample<'a>,
    pub settings: &'a Settings,
    /// The method that the findings are of, and what it is compared with.
    pub method: usize,
    pub benchmark: usize,
    /// The state for a test that needs one, and otherwise each origin's place on a curve.
    position: &'a [f64],
    /// `None` if all are kept.
    origins: Option<Vec<usize>>,
}

impl<'a> Trial<'a> {
    /// A trial of the `[method, benchmark]` on the origins at which the `members` have losses.
    pub fn new(
        sample: &'a Sample<'a>,
        settings: &'a Settings,
        [method, benchmark]: [usize; 2],
        members: &[usize],
        by_state: bool,
    ) -> Self {
        let Circumstances { at, state, .. } = sample.circumstances;
        let position = state.filter(|_| by_state).unwrap_or(at);
        let series = || members.iter().map(|&own| &sample.losses[own][..]).chain([position]);
        let whole = series().all(simd::all_finite);
        let sound = |&origin: &usize| series().all(|values| values[origin].is_finite());
        let origins = (!whole).then(|| (0..at.len()).filter(sound).collect());
        Self { sample, settings, method, benchmark, position, origins }
    }

    fn kept(&self, values: &'a [f64]) -> Cow<'a, [f64]> {
        match &self.origins {
            Some(origins) => origins.iter().map(|&origin| values[origin]).collect(),
            None => Cow::Borrowed(values),
        }
    }

    pub fn count(&self) -> usize {
        self.origins.as_ref().map_or(self.position.len(), Vec::len)
    }

    pub fn horizon(&self) -> usize {
        self.sample.horizon
    }

    pub fn lags(&self) -> usize {
        self.settings.lags(self.count(), self.horizon())
    }

    pub fn window(&self) -> usize {
        self.settings.window(self.count(), self.horizon())
    }

    pub fn position(&self) -> Cow<'a, [f64]> {
        self.kept(self.position)
    }

    pub fn outcomes(&self) -> Cow<'a, [f64]> {
        self.kept(self.sample.outcomes)
    }

    pub fn forecasts(&self, method: usize) -> Cow<'a, [f64]> {
        self.kept(self.sample.forecasts[method])
    }

    pub fn errors(&self, method: usize) -> Vec<f64> {
        less(&self.outcomes(), &self.forecasts(method))
    }

    pub fn losses(&self, method: usize) -> Cow<'a, [f64]> {
        self.kept(&self.sample.losses[method])
    }

    /// The method's losses less the benchmark's.
    pub fn differences(&self) -> Vec<f64> {
        less(&self.losses(self.method), &self.losses(self.benchmark))
    }

    /// The random numbers of the test with this name.
    pub fn stream(&self, test: &str) -> Bulk {
        let Circumstances { at, seed, replication, .. } = self.sample.circumstances;
        StreamKey::new(seed, test, at.len() as u64).stream(replication).into()
    }
}

pub(super) fn less(own: &[f64], other: &[f64]) -> Vec<f64> {
    own.iter().zip(other).map(|(own, other)| own - other).collect()
}
