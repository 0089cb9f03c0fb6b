//! Models that are linear in their regressors, under squared, QLIKE or LinEx loss.

use super::autoregression::{error_variance, is_explosive, iterate, next_value};
use super::design::{Design, Rows};
use super::{Fit, Problem, Start};
use crate::weighting::{Pairs, Weighting};
use crate::{Failure, Flags, Known, Method, Regressors, Steps};

pub(crate) struct Linear<'a> {
    method: &'a Method,
    pub(crate) design: Design,
}

impl<'a> Linear<'a> {
    pub fn new(
        method: &'a Method,
        regressors: &Regressors,
        target: usize,
        known: &Known,
    ) -> Result<Self, Failure> {
        Ok(Self { method, design: Design::new(regressors, target, method.step(), known)? })
    }

    /// The estimation loss of the pair with the given lag, under weights that leave it out.
    pub fn loss_left_out(&self, weighting: &Weighting, lag: usize) -> Result<f64, Failure> {
        let rows = self.design.rows(weighting);
        let (point, _) = self.estimate(&self.design, &rows, weighting, Start::Cold)?;
        let index = rows.targets.len() - 1 - lag;
        let fitted = rows.columns().iter().zip(&point).map(|(column, b)| column[index] * b).sum();
        Ok(self.method.estimation.of(&[rows.targets[index]], &[fitted]))
    }

    fn estimate(
        &self,
        design: &Design,
        rows: &Rows,
        weighting: &Weighting,
        start: Start,
    ) -> Result<(Vec<f64>, Flags), Failure> {
        let start = start.parameters().map(|parameters| design.centred(parameters));
        let minimum = rows.minimize(self.method.estimation, &weighting.weights, start)?;
        let flags = minimum.flags(weighting)?;
        Ok((minimum.point, flags))
    }

    /// The forecast when each step's pseudo-observation joins the sample before the next fit.
    fn multistage(&self, weighting: &Weighting, first: &[f64]) -> Result<(f64, Flags), Failure> {
        let mut design = self.design.clone();
        let mut parameters = first.to_vec();
        let mut flags = Flags::default();
        let next = |design: &Design, parameters: &[f64]| {
            next_value(design.intercept(parameters), &design.own_lags(parameters), &design.history)
        };
        for _ in 1..self.method.recipe.horizon {
            design.extend(next(&design, &parameters));
            let start = Start::Neighbour(&parameters);
            let (point, raised) =
                self.estimate(&design, &design.rows(weighting), weighting, start)?;
            parameters = design.parameters(&point);
            flags |= raised;
        }
        Ok((next(&design, &parameters), flags))
    }
}

impl Problem for Linear<'_> {
    fn pairs(&self) -> Pairs {
        self.design.pairs
    }

    fn fit(&self, weighting: &Weighting, start: Start) -> Result<Fit, Failure> {
        let (design, method) = (&self.design, self.method);
        let rows = design.rows(weighting);
        let (point, mut flags) = self.estimate(design, &rows, weighting, start)?;
        let parameters = design.parameters(&point);
        let lags = design.own_lags(&parameters);
        flags.explosive = is_explosive(&lags);
        let steps = if method.steps == Steps::Direct { 1 } else { method.recipe.horizon };
        let mut forecast = if steps == 1 {
            design.at_origin(&point)
        } else if method.steps == Steps::Multistage && design.reaches_origin() {
            let (forecast, raised) = self.multistage(weighting, &parameters)?;
            flags |= raised;
            forecast
        } else {
            iterate(design.intercept(&parameters), &lags, &design.history, steps)
        };
        if method.correction() != 0.0 {
            let variance = rows.mean_square(&point, &weighting.weights);
            forecast += method.correction() * error_variance(&lags, &vec![variance; steps]);
        }
        Ok(Fit { parameters, forecast: vec![forecast], sensitivity: design.now.clone(), flags })
    }

    fn as_linear(&self) -> Option<&Linear<'_>> {
        Some(self)
    }
}
