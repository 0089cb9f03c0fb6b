//! The test's p-value from a bootstrap that rebuilds the target's lags in each draw.
//!
//! The paper's bootstrap keeps the regressors, so its draws lack the bias that short stretches of an
//! autoregression have. With lags of the target among the regressors it rejects too often.

use super::calibration::Calibration;
use super::multipliers::Multipliers;
use super::sample::{Error, Sample};
use super::smoother::Smoother;
use crate::Regressors;
use numerics::{Batch, WIDTH, simd};
use rand::Rng;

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
        let pairs = null.fitted().len();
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
        let mut regressors = model.before(series, lead_in..lead_in + pairs);
        let observed = &series[target][lead_in..];
        // The null's residuals: the local fit's are too small where its leverage is high.
        let residuals: Vec<_> =
            observed.iter().zip(null.fitted()).map(|(y, fit)| y - fit).collect();
        let observed = null.mean_squared_error() / statistic(&regressors, observed)?[1];
        let centre = residuals.iter().sum::<f64>() / pairs as f64;
        let coefficients: Vec<_> =
            (1..=pairs).map(|t| null.coefficients_at(t as f64 / pairs as f64)).collect();

        // Each period waits on the one before, so eight draws are rebuilt side by side.
        let in_lanes = |columns: &[Vec<f64>]| -> Vec<Vec<Batch>> {
            columns.iter().map(|own| own.iter().map(|&value| value.into()).collect()).collect()
        };
        let (mut series, mut columns) = (in_lanes(series), in_lanes(&regressors));
        let (mut drawn, mut as_large) = (vec![0.0; pairs], 0);
        for first in (0..draws).step_by(WIDTH) {
            let lanes = WIDTH.min(draws - first);
            let normals = Multipliers::new(pairs, lanes, stream).batches;
            simd::dispatch(
                #[inline(always)]
                || {
                    for (t, slopes) in coefficients.iter().enumerate() {
                        let mut value = normals[t] * (residuals[t] - centre);
                        for (index, (column, &slope)) in columns.iter_mut().zip(slopes).enumerate()
                        {
                            column[t] = model.value_before(&series, index, lead_in + t);
                            value += column[t] * slope;
                        }
                        series[target][lead_in + t] = value;
                    }
                },
            );
            for lane in 0..lanes {
                let all = columns.iter().map(Vec::as_slice).chain([&series[target][lead_in..]]);
                for (own, all) in regressors.iter_mut().chain([&mut drawn]).zip(all) {
                    own.iter_mut().zip(all).for_each(|(own, all)| *own = all.0[lane]);
                }
                let [restricted, local] = statistic(&regressors, &drawn)?;
                as_large += usize::from(restricted / local >= observed);
            }
        }
        Ok(as_large as f64 / draws as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::varying::Degree;
    use crate::{Kernel, Term};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;
    use rand_distr::StandardNormal;

    #[test]
    fn draws_in_lanes_are_those_rebuilt_one_at_a_time() {
        let (rows, draws) = (4..64, 43);
        let model = Regressors::new(true, [Term::mean(0, 3), Term::lagged(1, 1)]);
        let smoother = Smoother::new(Kernel::Epanechnikov, Degree::Linear, 25.0).unwrap();
        let fits = |series: &[Vec<f64>]| {
            let regressors = model.before(series, rows.clone());
            let columns: Vec<_> = regressors.iter().map(Vec::as_slice).collect();
            let sample = Sample::new(&columns, &series[0][rows.clone()]).unwrap();
            let null = Calibration::with_terms(sample, &[vec![0], vec![0, 1], vec![0]]).unwrap();
            (null.mean_squared_error() / smoother.fit(sample).unwrap().mean_squared_error(), null)
        };
        for seed in 0..5 {
            let mut stream = ChaCha8Rng::seed_from_u64(seed);
            let series = [(); 2].map(|()| Vec::from_iter((0..rows.end).map(|_| stream.random())));
            let (observed, null) = fits(&series);
            let found =
                smoother.recursive_p_value((&model, 0), &series, &null, draws, &mut stream.clone());

            let residual = |t: usize| series[0][rows.start + t] - null.fitted()[t];
            let centre = (0..rows.len()).map(residual).sum::<f64>() / rows.len() as f64;
            let is_as_large = |_: &usize| {
                let mut drawn = series.clone();
                for (t, row) in rows.clone().enumerate() {
                    let shock = (residual(t) - centre) * stream.sample::<f64, _>(StandardNormal);
                    let slopes = null.coefficients_at((t + 1) as f64 / rows.len() as f64);
                    let terms = model.before(&drawn, row..row + 1).into_iter().zip(slopes);
                    drawn[0][row] = terms.fold(shock, |sum, (own, slope)| sum + slope * own[0]);
                }
                fits(&drawn).0 >= observed
            };
            assert_eq!(found, Ok((0..draws).filter(is_as_large).count() as f64 / draws as f64));
        }
    }
}
