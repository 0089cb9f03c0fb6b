//! The keys of `[tests]` that say how a test is run.

use crate::document::{Key, Node};
use crate::error::Result;
use evaluation::Elimination;

/// The most lags, periods or points in any one setting.
const MOST_PERIODS: usize = 1_000_000;
const MOST_DRAWS: usize = 1_000_000;

const ELIMINATIONS: [(&str, Elimination); 2] =
    [("range", Elimination::Range), ("max", Elimination::Max)];
/// Whether a variance that is not positive gets Bartlett weights.
const FALLBACKS: [(&str, bool); 2] = [("bartlett", true), ("reject", false)];

/// The keys that only some tests read, for n forecasts at horizon h.
pub(super) const KEYS: &[Key] = &[
    Key::number("lags", "Newey-West lags; by default 4 (n / 100)^(2/9), at least h - 1."),
    Key::number("draws", "Resamples of mcs and Gaussian draws of cspa; 10000 by default."),
    Key::number("block", "The bootstrap's mean block length; by default n^(1/3), at least h."),
    Key::word("elimination", &ELIMINATIONS, "The confidence set's statistic; range by default."),
    Key::number("window", "A rolling window's length; by default n / 4, from 2h + 1 to 500."),
    Key::word(
        "negative_variance",
        &FALLBACKS,
        "What a Diebold-Mariano variance that is not positive leads to; bartlett by default.",
    ),
    Key::number(
        "instrument_lag",
        "The age of the difference that cpa conditions on; by default h.",
    ),
    Key::number("fixed_b_bandwidth", "The bandwidth of dm_fixed_b; by default n^(1/2)."),
    Key::number("fixed_m_ordinates", "The ordinates of dm_fixed_m; by default n^(1/3)."),
    Key::number("bandwidth", "The bandwidth of smooth; by default 1.06 n^(-1/5) deviations."),
    Key::number("terms", "Legendre polynomials of cspa; by default n^(1/5), at least 4."),
];
pub(super) const LEVEL: Key =
    Key::number("level", "The level of the tests and bands, up to 0.5; 0.05 by default.");
pub(super) const POINTS: Key =
    Key::number("points", "The most points stored of each curve; 500 by default.");

/// A setting that is left out is chosen from the length of the sample.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Settings {
    pub level: f64,
    pub draws: usize,
    pub elimination: Elimination,
    /// The most points on one curve.
    pub points: usize,
    /// Whether a Diebold-Mariano variance that is not positive gets Bartlett weights.
    pub falls_back: bool,
    pub instrument_lag: Option<usize>,
    pub fixed_b_bandwidth: Option<usize>,
    pub fixed_m_ordinates: Option<usize>,
    pub bandwidth: Option<f64>,
    pub terms: Option<usize>,
    lags: Option<usize>,
    block: Option<f64>,
    window: Option<usize>,
}

impl Settings {
    pub(super) fn read(table: Option<&Node>) -> Result<Self> {
        let get = |key| table.and_then(|table| table.get(key));
        let count = |key, range| get(key).map(|node| node.count(range)).transpose();
        let number = |key, wanted, holds: fn(f64) -> bool| {
            get(key).map(|node| node.number_that(wanted, holds)).transpose()
        };
        Ok(Self {
            level: number("level", "a level above 0 and up to 0.5", |x| x > 0.0 && x <= 0.5)?
                .unwrap_or(0.05),
            draws: count("draws", 1..=MOST_DRAWS)?.unwrap_or(10_000),
            elimination: get("elimination")
                .map_or(Ok(Elimination::Range), |node| node.choice(&ELIMINATIONS))?,
            points: count("points", 0..=MOST_PERIODS)?.unwrap_or(500),
            falls_back: get("negative_variance")
                .map_or(Ok(true), |node| node.choice(&FALLBACKS))?,
            instrument_lag: count("instrument_lag", 1..=MOST_PERIODS)?,
            fixed_b_bandwidth: count("fixed_b_bandwidth", 1..=MOST_PERIODS)?,
            fixed_m_ordinates: count("fixed_m_ordinates", 1..=10_000)?,
            bandwidth: get("bandwidth").map(Node::positive).transpose()?,
            terms: count("terms", 1..=20)?,
            lags: count("lags", 0..=MOST_PERIODS)?,
            block: number("block", "a mean block length of at least 1", |x| {
                x >= 1.0 && x.is_finite()
            })?,
            window: count("window", 2..=MOST_PERIODS)?,
        })
    }

    pub fn rejects(&self, p_value: f64) -> bool {
        p_value <= self.level
    }

    /// The Newey-West lags for `count` forecasts.
    pub(super) fn lags(&self, count: usize, horizon: usize) -> usize {
        self.lags.unwrap_or_else(|| evaluation::newey_west_lags(count, horizon))
    }

    /// The bootstrap's mean block length: the cube root of the count, rounded, or the horizon if larger.
    pub(super) fn block(&self, count: usize, horizon: usize) -> f64 {
        self.block.unwrap_or_else(|| libm::cbrt(count as f64).round().max(horizon as f64))
    }

    /// The length of the rolling window: a quarter of the count, up to 500, but over twice the horizon.
    pub(super) fn window(&self, count: usize, horizon: usize) -> usize {
        self.window.unwrap_or((count / 4).min(500).max(2 * horizon + 1))
    }

    /// Those of the indices below `count` that a curve keeps: evenly spread, with the last among them.
    pub(super) fn thinned(&self, count: usize) -> impl Iterator<Item = usize> + use<> {
        let points = self.points.min(count);
        (0..points)
            .map(move |point| count - 1 - (points - 1 - point) * (count - 1) / (points - 1).max(1))
    }
}
