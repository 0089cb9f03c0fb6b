//! The test's p-value from a bootstrap that rebuilds the target's lags in each draw.
//!
//! The paper's bootstrap keeps the regressors, so its draws lack the bias that short stretches of an
//! autoregression have. With lags of the target among the regressors it rejects too often.

use super::calibration::Calibration;
use super::sample::{Error, Sample};
use super::smoother::Smoother;
use crate::Regressors;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

impl Smoother {
    /// The share of draws under `null` whose statistic is at least that of the observed `series`.
    /// The null is a fit of their last rows: of the `target` on the `model` of a period before.
    ///
    /// # Errors
    ///
    /// If the series do not hold that sample, `draws` is zero, or a fit is singular.
    pub fn recursive_p_value(
        &self,
        (model, target): (&Regressors, usize),
        series: &[Vec<f64>],
        null: &Calibration,
        draws: usize,
        stream: &mut dyn Rng,
    ) -> Result<f64, Error> {
        let (pairs, mut series) = (null.fitted().len(), series.to_vec());
        let lead_in = series.get(target).and_then(|own| own.len().checked_sub(pairs));
        let holds = |&lead_in: &usize| {
            let long = |column| {
                series.get(column).is_some_and(|own: &Vec<_>| own.len() >= lead_in + pairs)
            };
            let terms = null.terms().iter().all(|term| term.regressor < model.count());
            terms && model.terms.iter().all(|term| term.reach() <= lead_in && long(term.column))
        };
        let Some(lead_in) = lead_in.filter(holds).filter(|_| draws > 0) else {
            return Err(Error::Invalid(
                "the test needs a draw, and the series of the null's sample",
            ));
        };
        let powers = null.powers(model.count());
        let statistic = |regressors: &[Vec<f64>], target: &[f64]| {
            let columns: Vec<_> = regressors.iter().map(Vec::as_slice).collect();
            let sample = Sample::new(&columns, target)?;
            let restricted = Calibration::with_terms(sample, &powers)?.mean_squared_error();
            Ok::<_, Error>([restricted, self.fit(sample)?.mean_squared_error()])
        };
        let mut regressors = model.before(&series, lead_in..lead_in + pairs);
        let observed = &series[target][lead_in..];
        // The null's residuals: the local fit's are too small where its leverage is high.
        let residuals: Vec<_> =
            observed.iter().zip(null.fitted()).map(|(y, fit)| y - fit).collect();
        let observed = null.mean_squared_error() / statistic(&regressors, observed)?[1];
        let centre = residuals.iter().sum::<f64>() / pairs as f64;
        let coefficients: Vec<_> =
            (1..=pairs).map(|t| null.coefficients_at(t as f64 / pairs as f64)).collect();

        let mut as_large = 0;
        for _ in 0..draws {
            for t in 0..pairs {
                let mut value = (residuals[t] - centre) * stream.sample::<f64, _>(StandardNormal);
                for (index, (column, slope)) in
                    regressors.iter_mut().zip(&coefficients[t]).enumerate()
                {
                    column[t] = model.value_before(&series, index, lead_in + t);
                    value += slope * column[t];
                }
                series[target][lead_in + t] = value;
            }
            let [restricted, local] = statistic(&regressors, &series[target][lead_in..])?;
            as_large += usize::from(restricted / local >= observed);
        }
        Ok(as_large as f64 / draws as f64)
    }
}
