//! The tests of one method against its benchmark.

use super::{Test, Tests, complete};
use evaluation::{Alternative, Correction, Error, MeanTest, Smoothing};
use rand::Rng;

/// What one test found.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    /// Statistics by name.
    pub values: Vec<(&'static str, f64)>,
    /// Points of curves: the curve's name, the horizontal position and the value.
    pub points: Vec<(&'static str, f64, f64)>,
}

/// Two methods' losses, at the origins where both have one.
pub(crate) struct Pair<'a> {
    pub(super) tests: &'a Tests,
    pub(super) horizon: usize,
    pub(super) own: Vec<f64>,
    pub(super) benchmark: Vec<f64>,
    pub(super) differences: Vec<f64>,
    /// The state for a test that needs one, and otherwise each origin's place on a curve.
    pub(super) position: Vec<f64>,
}

impl<'a> Pair<'a> {
    pub fn new(
        tests: &'a Tests,
        horizon: usize,
        own: &[f64],
        benchmark: &[f64],
        position: &[f64],
    ) -> Self {
        let mut series = complete(&[own, benchmark, position]).into_iter();
        let [own, benchmark, position] = std::array::from_fn(|_| series.next().unwrap_or_default());
        let differences = own.iter().zip(&benchmark).map(|(own, base)| own - base).collect();
        Self { tests, horizon, own, benchmark, differences, position }
    }

    pub(super) fn count(&self) -> usize {
        self.differences.len()
    }

    pub(super) fn lags(&self) -> usize {
        self.tests.lags(self.count(), self.horizon)
    }

    /// Whether the losses differ by rounding at most.
    pub(super) fn is_tie(&self) -> bool {
        let same = |(difference, own): (&f64, &f64)| difference.abs() <= 1e-13 * own.abs();
        self.count() > 0 && self.differences.iter().zip(&self.own).all(same)
    }

    /// Whether the Diebold-Mariano variance needed Bartlett weights.
    pub(super) fn fell_back(&self) -> bool {
        self.diebold_mariano(Correction::None).is_ok_and(|test| test.fell_back)
    }

    /// Runs a test. The confidence set is not one of a pair, and finds nothing.
    pub fn run(&self, test: Test, stream: &mut dyn Rng) -> Result<Findings, Error> {
        let Self { tests, differences, .. } = self;
        let two_sided = |statistic, p_value, test: MeanTest| {
            vec![(statistic, test.statistic), (p_value, test.p_value(Alternative::TwoSided))]
        };
        let corrected = || self.diebold_mariano(Correction::HarveyLeybourneNewbold);
        let fixed = |smoothing| evaluation::fixed_smoothing(differences, smoothing);
        let values = match test {
            Test::Corrected => two_sided("dm", "dm_p", corrected()?),
            Test::Less => vec![("dm_less_p", corrected()?.p_value(Alternative::Less))],
            Test::Greater => vec![("dm_greater_p", corrected()?.p_value(Alternative::Greater))],
            Test::Plain => {
                two_sided("dm_plain", "dm_plain_p", self.diebold_mariano(Correction::None)?)
            }
            Test::FixedB => two_sided(
                "dm_fixed_b",
                "dm_fixed_b_p",
                fixed(Smoothing::Bartlett(tests.fixed_b_bandwidth))?,
            ),
            Test::FixedM => two_sided(
                "dm_fixed_m",
                "dm_fixed_m_p",
                fixed(Smoothing::Daniell(tests.fixed_m_ordinates))?,
            ),
            Test::Unconditional => {
                two_sided("gw", "gw_p", evaluation::giacomini_white(differences, self.lags())?)
            }
            Test::Conditional => self.conditional_ability()?,
            Test::Regression => self.regression()?,
            Test::Superiority => self.superiority(stream)?,
            Test::Cumulative => return Ok(self.cumulative()),
            Test::Rolling => return self.rolling(),
            Test::Smooth => return self.smooth(),
            Test::ConfidenceSet => Vec::new(),
        };
        Ok(Findings { values, points: Vec::new() })
    }

    fn diebold_mariano(&self, correction: Correction) -> Result<MeanTest, Error> {
        evaluation::diebold_mariano(&self.differences, self.horizon, correction)
    }

    fn conditional_ability(&self) -> Result<Vec<(&'static str, f64)>, Error> {
        let lag = self.tests.instrument_lag.unwrap_or(self.horizon);
        let (needed, found) = (lag + self.horizon + 2, self.count());
        if found < needed {
            return Err(Error::TooShort { needed, found });
        }
        let (later, earlier) = (&self.differences[lag..], &self.differences[..found - lag]);
        let test = evaluation::conditional_ability(later, &[earlier], self.horizon)?;
        Ok(vec![
            ("cpa", test.statistic),
            ("cpa_p", test.p_value),
            ("cpa_share_better", 100.0 * test.share_better),
        ])
    }

    fn regression(&self) -> Result<Vec<(&'static str, f64)>, Error> {
        let fit = evaluation::state_regression(&self.differences, &self.position, self.lags())?;
        Ok(vec![
            ("intercept", fit.intercept.estimate),
            ("intercept_se", fit.intercept.standard_error),
            ("intercept_t", fit.intercept.statistic),
            ("slope", fit.slope.estimate),
            ("slope_se", fit.slope.standard_error),
            ("slope_t", fit.slope.statistic),
            ("slope_p", fit.slope.p_value(Alternative::TwoSided)),
        ])
    }

    fn superiority(&self, stream: &mut dyn Rng) -> Result<Vec<(&'static str, f64)>, Error> {
        let Tests { terms, draws, .. } = *self.tests;
        let mut p_value = |differences: &[f64]| {
            evaluation::conditional_superiority(
                &[differences],
                &self.position,
                terms,
                self.lags(),
                draws,
                stream,
            )
            .map(|test| test.p_value)
        };
        let reversed: Vec<f64> = self.differences.iter().map(|difference| -difference).collect();
        Ok(vec![("cspa_p", p_value(&self.differences)?), ("cspa_reverse_p", p_value(&reversed)?)])
    }
}
