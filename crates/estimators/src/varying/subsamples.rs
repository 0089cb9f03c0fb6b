//! Coefficients that differ between consecutive subsamples (Chen et al., section 4.1).

use super::calibration::Calibration;
use super::sample::{Error, Sample};
use numerics::solve::{Ldl, dot};
use numerics::special::chi_squared_tail;

/// A Wald statistic and its chi-squared p-value.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wald {
    /// The statistic.
    pub statistic: f64,
    /// The probability of a larger one if the coefficients are equal.
    pub p_value: f64,
}

/// Least squares in each subsample, and tests that all have the same coefficients.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Subsamples {
    /// The fit in each subsample, with standard errors from its own residuals.
    pub fits: Vec<Calibration>,
    /// The number of restrictions.
    pub restrictions: usize,
    /// The test with one error variance for all subsamples, as in a regression on dummies.
    pub pooled: Wald,
    /// The test with White's (HC0) covariance.
    pub robust: Wald,
}

impl Subsamples {
    /// Splits `sample` before each of the observations in `breaks`.
    ///
    /// # Errors
    ///
    /// If the breaks are absent or do not ascend inside the sample, or a subsample's fit is singular.
    pub fn new(sample: Sample, breaks: &[usize]) -> Result<Self, Error> {
        let edges = [&[0], breaks, &[sample.len()]].concat();
        if breaks.is_empty() || !edges.is_sorted_by(|a, b| a < b) {
            return Err(Error::Invalid("the breaks must ascend strictly inside the sample"));
        }
        let count = sample.regressors.len();
        let constants = vec![vec![0]; count];
        let whole = Calibration::with_terms(sample, &constants)?;
        let (mut fits, mut squares) = (Vec::new(), 0.0);
        // The robust statistic is the least weighted distance of the estimates from a common vector.
        let (mut precision, mut pull) = (vec![0.0; count * count], vec![0.0; count]);
        let mut distance = 0.0;
        for edge in edges.windows(2) {
            let rows = edge[0]..edge[1];
            let regressors: Vec<_> = sample.regressors.iter().map(|x| &x[rows.clone()]).collect();
            let part = Sample::new(&regressors, &sample.target[rows.clone()])?;
            let fit = Calibration::with_terms(part, &constants)?;
            let residuals = part.residuals(fit.fitted());
            squares += dot(&residuals, &residuals);

            let scores: Vec<Vec<_>> = regressors
                .iter()
                .map(|x| x.iter().zip(&residuals).map(|(x, e)| x * e).collect())
                .collect();
            let spread: Vec<_> =
                scores.iter().flat_map(|a| scores.iter().map(|b| dot(a, b))).collect();
            let spread = Ldl::new(&spread, count).ok_or(Error::Collinear)?;
            let products = |z: &[f64]| regressors.iter().map(|x| dot(x, z)).collect::<Vec<_>>();
            let gap = products(&part.residuals(&whole.fitted()[rows]));
            distance += dot(&gap, &spread.solve(&gap));
            for (i, x) in regressors.iter().enumerate() {
                let weighted = spread.solve(&products(x));
                pull[i] += dot(&weighted, &gap);
                for (j, z) in regressors.iter().enumerate() {
                    precision[i * count + j] += dot(&weighted, &products(z));
                }
            }
            fits.push(fit);
        }
        let common = Ldl::new(&precision, count).ok_or(Error::Collinear)?.solve(&pull);
        let restrictions = count * breaks.len();
        let wald = |statistic| Wald {
            statistic,
            p_value: chi_squared_tail(statistic, restrictions as f64),
        };
        let size = sample.len() as f64;
        let variance = squares / (size - (count * fits.len()) as f64);
        Ok(Self {
            fits,
            restrictions,
            pooled: wald((whole.mean_squared_error() * size - squares) / variance),
            robust: wald(distance - dot(&pull, &common)),
        })
    }
}
