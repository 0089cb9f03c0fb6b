//! What a test is, and what it finds.

use super::sample::Trial;
use super::settings::Settings;
use evaluation::{Alternative, Error, MeanTest};

/// One row of the table of tests.
#[derive(Debug)]
pub(super) struct Test {
    /// Its word in `run`.
    pub name: &'static str,
    pub gives: &'static [Quantity],
    /// The keys of `[tests]` that it reads, besides `level` and `points`.
    pub reads: &'static [&'static str],
    /// Whether it needs the outcomes and forecasts, and not only their losses.
    pub needs_forecasts: bool,
    pub run: Run,
}

impl Test {
    /// A test of each method's losses against its benchmark's.
    pub const fn of_losses(
        name: &'static str,
        gives: &'static [Quantity],
        reads: &'static [&'static str],
        run: fn(&Trial) -> Result<Findings, Error>,
    ) -> Self {
        Self { name, gives, reads, needs_forecasts: false, run: Run::Pair(run) }
    }
}

impl PartialEq for Test {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.gives) == (other.name, other.gives)
    }
}

/// Which methods a test looks at.
#[derive(Clone, Copy, Debug)]
pub(super) enum Run {
    /// Each method against its benchmark.
    Pair(fn(&Trial) -> Result<Findings, Error>),
    /// Each method by itself.
    Alone(fn(&Trial) -> Result<Findings, Error>),
    /// The benchmark against all the others at once, if there are several.
    Joint(fn(&Trial) -> Result<Findings, Error>),
    /// All methods together, with findings for each.
    Set(fn(&Trial) -> Result<Vec<Findings>, Error>),
}

/// A number that a test gives. Its kind says what a simulation makes of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quantity {
    /// It is reported for one sample only.
    Statistic(&'static str),
    /// It is `NAME_p` for one sample, and a simulation gives `NAME_reject`.
    PValue(&'static str),
    /// A simulation gives its mean.
    Share(&'static str),
    /// 1 or 0. A simulation gives its mean, and under the name `size` its sum over the methods.
    Member { name: &'static str, size: &'static str },
}

impl Quantity {
    pub fn name(self) -> String {
        match self {
            Self::PValue(stem) => format!("{stem}_p"),
            Self::Statistic(name) | Self::Share(name) | Self::Member { name, .. } => name.into(),
        }
    }
}

/// What one test found of one method.
#[derive(Clone, Debug, Default)]
pub(super) struct Findings {
    /// One for each quantity that the test gives, or none if it could not be run.
    pub values: Vec<f64>,
    /// Points of curves: the curve's name, the horizontal position and the value.
    pub points: Vec<(&'static str, f64, f64)>,
    /// The share of its judgements that reject, where that is not just the verdict on a p-value.
    pub rejected: Option<f64>,
    /// The origins that it used.
    pub origins: usize,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Findings {
    pub fn of(values: impl Into<Vec<f64>>) -> Self {
        Self { values: values.into(), ..Self::default() }
    }

    /// A statistic and its p-value.
    pub fn of_mean(test: MeanTest, alternative: Alternative) -> Self {
        Self::of([test.statistic, test.p_value(alternative)])
    }

    pub fn warning(warning: String) -> Self {
        Self { warnings: vec![warning], ..Self::default() }
    }

    /// How far the `test` rejects: by its own account, or else by its first p-value.
    pub fn rejection(&self, test: &Test, settings: &Settings) -> Option<f64> {
        let first = test.gives.iter().position(|own| matches!(own, Quantity::PValue(_)));
        self.rejected.or_else(|| Some(f64::from(settings.rejects(*self.values.get(first?)?))))
    }
}
