//! The test's p-value from a bootstrap that rebuilds the target's lags in each draw.
//!
//! The paper's bootstrap keeps the regressors, so its draws lack the bias that short stretches of an
//! autoregression have. With lags of the target among the regressors it rejects too often.

use super::design::Design;
use dgp::Stream;
use estimators::varying::{Calibration, Error, Fit, Sample, Smoother};
use rand::RngExt;
use rand_distr::StandardNormal;

impl Design {
    /// The share of draws under `null` whose statistic is at least that of the observed `series`.
    pub(super) fn recursive_p_value(
        &self,
        series: &[Vec<f64>],
        (smoother, fit): (Smoother, &Fit),
        null: &Calibration,
        stream: &mut Stream,
    ) -> Result<f64, Error> {
        let observed = null.mean_squared_error() / fit.mean_squared_error();
        // The null's residuals: the local fit's are too small where its leverage is high.
        let target = &series[self.target][self.lead_in..];
        let residuals: Vec<_> =
            target.iter().zip(null.fitted()).map(|(y, fitted)| y - fitted).collect();
        let centre = residuals.iter().sum::<f64>() / self.pairs as f64;
        let coefficients: Vec<_> =
            (1..=self.pairs).map(|t| null.coefficients_at(t as f64 / self.pairs as f64)).collect();
        let mut powers = vec![Vec::new(); self.names.len()];
        null.terms().iter().for_each(|term| powers[term.regressor].push(term.power));

        let mut series = series.to_vec();
        let mut regressors = vec![vec![0.0; self.pairs]; self.names.len()];
        let mut as_large = 0;
        for _ in 0..self.draws {
            for t in 0..self.pairs {
                let mut value = (residuals[t] - centre) * stream.sample::<f64, _>(StandardNormal);
                for (index, column) in regressors.iter_mut().enumerate() {
                    column[t] = self.regressor(&series, index, t);
                    value += coefficients[t][index] * column[t];
                }
                series[self.target][self.lead_in + t] = value;
            }
            let columns: Vec<_> = regressors.iter().map(Vec::as_slice).collect();
            let sample = Sample::new(&columns, &series[self.target][self.lead_in..])?;
            let drawn = Calibration::with_terms(sample, &powers)?.mean_squared_error()
                / smoother.fit(sample)?.mean_squared_error();
            as_large += usize::from(drawn >= observed);
        }
        Ok(as_large as f64 / self.draws as f64)
    }
}
