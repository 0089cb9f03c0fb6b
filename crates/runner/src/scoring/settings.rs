//! The `[tests]` table.

use crate::document::{Key, Node, Takes};
use crate::error::{Result, suggest};
use evaluation::Elimination;

/// The most lags, periods or points in any one setting.
const MOST_PERIODS: usize = 1_000_000;
const MOST_DRAWS: usize = 1_000_000;

const ELIMINATIONS: [(&str, Elimination); 2] =
    [("range", Elimination::Range), ("max", Elimination::Max)];
/// The keys that bear on neither methods nor series, for n forecasts at horizon h.
const SETTINGS: &[Key] = &[
    Key::word("run", &Test::NAMED, "The tests to run; dm always is.").many(),
    Key::number("level", "The level of the tests and bands, up to 0.5; 0.05 by default."),
    Key::number("lags", "Newey-West lags; by default 4 (n / 100)^(2/9), at least h - 1."),
    Key::number("draws", "Resamples of mcs and Gaussian draws of cspa; 10000 by default."),
    Key::number("block", "The bootstrap's mean block length; by default n^(1/3), at least h."),
    Key::word("elimination", &ELIMINATIONS, "The confidence set's statistic; range by default."),
    Key::number("window", "A rolling window's length; by default n / 4, from 2h + 1 to 500."),
    Key::number(
        "instrument_lag",
        "The age of the difference that cpa conditions on; by default h.",
    ),
    Key::number("fixed_b_bandwidth", "The bandwidth of dm_fixed_b; by default n^(1/2)."),
    Key::number("fixed_m_ordinates", "The ordinates of dm_fixed_m; by default n^(1/3)."),
    Key::number("bandwidth", "The bandwidth of smooth; by default 1.06 n^(-1/5) deviations."),
    Key::number("terms", "Legendre polynomials of cspa; by default n^(1/5), at least 4."),
];
const SUBJECTS: &[Key] = &[
    Key::series("state", "The series that regression, smooth and cspa condition on."),
    Key::map("against", &Takes::Text, "Methods, each with a benchmark of its own."),
    Key::number("points", "The most points stored of each curve; 500 by default."),
];
pub(crate) const TESTS: Key =
    Key::table("tests", &[SETTINGS, SUBJECTS], "Tests of forecast accuracy.");

/// A test, or a curve that is drawn from the loss difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Test {
    Corrected,
    Less,
    Greater,
    Plain,
    FixedB,
    FixedM,
    Unconditional,
    Conditional,
    ConfidenceSet,
    Rolling,
    Regression,
    Smooth,
    Superiority,
    Cumulative,
}

impl Test {
    /// The tests that `run` can name, in the order of their results.
    pub const NAMED: [(&str, Self); 13] = [
        ("dm", Self::Corrected),
        ("dm_less", Self::Less),
        ("dm_greater", Self::Greater),
        ("dm_plain", Self::Plain),
        ("dm_fixed_b", Self::FixedB),
        ("dm_fixed_m", Self::FixedM),
        ("gw", Self::Unconditional),
        ("cpa", Self::Conditional),
        ("mcs", Self::ConfidenceSet),
        ("rolling", Self::Rolling),
        ("regression", Self::Regression),
        ("smooth", Self::Smooth),
        ("cspa", Self::Superiority),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMED.iter().find(|(_, test)| *test == self).map_or("cumulative", |(name, _)| name)
    }

    pub fn needs_state(self) -> bool {
        matches!(self, Self::Regression | Self::Smooth | Self::Superiority)
    }
}

/// Which tests to run, and how. A setting left out is chosen from the length of the sample.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tests {
    /// In order, with the corrected Diebold-Mariano test and the cumulative difference always.
    pub run: Vec<Test>,
    pub level: f64,
    pub draws: usize,
    pub(super) elimination: Elimination,
    /// The most points on one curve.
    pub points: usize,
    /// Methods with a benchmark of their own, and that benchmark.
    pub(super) against: Vec<(String, String)>,
    pub(super) instrument_lag: Option<usize>,
    pub(super) fixed_b_bandwidth: Option<usize>,
    pub(super) fixed_m_ordinates: Option<usize>,
    pub(super) bandwidth: Option<f64>,
    pub(super) terms: Option<usize>,
    lags: Option<usize>,
    block: Option<f64>,
    window: Option<usize>,
}

impl Default for Tests {
    fn default() -> Self {
        Self {
            run: vec![Test::Corrected, Test::Cumulative],
            level: 0.05,
            draws: 10_000,
            elimination: Elimination::Range,
            points: 500,
            against: Vec::new(),
            instrument_lag: None,
            fixed_b_bandwidth: None,
            fixed_m_ordinates: None,
            bandwidth: None,
            terms: None,
            lags: None,
            block: None,
            window: None,
        }
    }
}

impl Tests {
    /// The name of the series that the table conditions on, for the study to look up.
    pub fn state(table: Option<&Node>) -> Option<&Node> {
        table?.get("state")
    }

    /// Reads the table, if there is one, for a study with these methods.
    pub fn read(table: Option<&Node>, methods: &[String]) -> Result<Self> {
        let Some(table) = table else { return Ok(Self::default()) };
        let mut tests = Self::read_settings(table, SUBJECTS)?;
        let stateless = table.optional("state", Node::text)?.is_none();
        if let Some(test) = tests.run.iter().find(|test| stateless && test.needs_state()) {
            let name = test.name();
            return Err(table
                .need("run")?
                .error(format!("`{name}` needs a series to condition on; set `state`")));
        }
        let known = |name: &str, node: &Node| match methods.iter().any(|method| method == name) {
            true => Ok(name.to_owned()),
            false => {
                let offer = suggest(name, methods.iter().map(String::as_str));
                Err(node.error(format!("there is no method `{name}`; {offer}")))
            }
        };
        for (name, other) in table.optional("against", Node::entries)?.unwrap_or_default() {
            tests.against.push((known(name, other)?, known(other.text()?, other)?));
        }
        tests.points =
            table.optional("points", |node| node.count(0..=MOST_PERIODS))?.unwrap_or(tests.points);
        Ok(tests)
    }

    /// Reads the keys that bear on neither methods nor series, in a table that may have `other` keys.
    pub fn read_settings(table: &Node, other: &[Key]) -> Result<Self> {
        table.allow_keys(&[SETTINGS, other])?;
        let usual = Self::default();
        let mut run = table.each("run", |name| name.choice(&Test::NAMED))?;
        run.extend_from_slice(&usual.run);
        run.sort();
        run.dedup();
        let count = |key, range| table.optional(key, |node| node.count(range));
        let number = |key, wanted, holds: fn(f64) -> bool| {
            table.optional(key, |node| node.number_that(wanted, holds))
        };

        Ok(Self {
            run,
            level: number("level", "a level above 0 and up to 0.5", |x| x > 0.0 && x <= 0.5)?
                .unwrap_or(usual.level),
            draws: count("draws", 1..=MOST_DRAWS)?.unwrap_or(usual.draws),
            elimination: table
                .optional("elimination", |node| node.choice(&ELIMINATIONS))?
                .unwrap_or(usual.elimination),
            instrument_lag: count("instrument_lag", 1..=MOST_PERIODS)?,
            fixed_b_bandwidth: count("fixed_b_bandwidth", 1..=MOST_PERIODS)?,
            fixed_m_ordinates: count("fixed_m_ordinates", 1..=10_000)?,
            bandwidth: table.optional("bandwidth", Node::positive)?,
            terms: count("terms", 1..=20)?,
            lags: count("lags", 0..=MOST_PERIODS)?,
            block: number("block", "a mean block length of at least 1", |x| {
                x >= 1.0 && x.is_finite()
            })?,
            window: count("window", 2..=MOST_PERIODS)?,
            ..usual
        })
    }

    pub(super) fn asks(&self, test: Test) -> bool {
        self.run.contains(&test)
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
}
