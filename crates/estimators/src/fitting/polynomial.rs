//! A linear model whose coefficients are polynomials in time: the calibrated TVC-HAR (Chen, Gao, Li
//! & Silvapulle 2013, section 2.5).

use super::autoregression::{is_explosive, next_value};
use super::design::Design;
use super::{Fit, Problem, Start};
use crate::varying::{Calibration, Degree, Sample, Smoother};
use crate::weighting::{Pairs, Weighting};
use crate::{Failure, Flags, Kernel, Known, Method, Model, Steps};
use numerics::solve::dot;

pub(super) struct Polynomial<'a> {
    pub method: &'a Method,
    pub design: Design,
    pub powers: &'a [Vec<u32>],
}

/// Gives a model without powers those of the automatic calibration: up to degree 8 at the 10% level,
/// against the Epanechnikov local linear fit whose bandwidth, from 2% to all of the sample,
/// leave-one-out prefers.
pub(crate) fn calibrate(method: &mut Method, known: &Known) -> Result<(), Failure> {
    let (step, target) = (method.step(), method.recipe.targets[0]);
    let Model::Polynomial { regressors, powers: powers @ None } = &mut method.recipe.model else {
        return Ok(());
    };
    let design = Design::new(regressors, target, step, known)?;
    let columns = design.uncentred(0..design.targets.len());
    let columns: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
    let sample = Sample::new(&columns, &design.targets).or(Err(Failure::NotFinite))?;
    let scored = (2..=100).filter_map(|percent| {
        let width = (percent * design.targets.len()) as f64 / 100.0;
        let smoother = Smoother::new(Kernel::Epanechnikov, Degree::Linear, width).ok()?;
        Some((smoother.leave_one_out(sample).ok()?, smoother))
    });
    let (_, smoother) = scored.min_by(|a, b| a.0.total_cmp(&b.0)).ok_or(Failure::Singular)?;
    let calibration = smoother.fit(sample).and_then(|fit| Calibration::automatic(&fit, 8, 0.1));
    let mut chosen = vec![Vec::new(); columns.len()];
    for term in calibration.or(Err(Failure::Singular))?.terms() {
        chosen[term.regressor].push(term.power);
    }
    *powers = Some(chosen);
    Ok(())
}

impl Problem for Polynomial<'_> {
    fn pairs(&self) -> Pairs {
        self.design.pairs
    }

    /// The weights are those of a window, so only their number matters.
    fn fit(&self, weighting: &Weighting, _: Start) -> Result<Fit, Failure> {
        let (design, count) = (&self.design, weighting.weights.len());
        let span = design.targets.len() - count..design.targets.len();
        let columns = design.uncentred(span.clone());
        let columns: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
        let sample =
            Sample::new(&columns, &design.targets[span.clone()]).or(Err(Failure::NotFinite))?;
        let fit = Calibration::with_terms(sample, self.powers).or(Err(Failure::Singular))?;
        let origin = design.columns[0].len() - span.start;
        let at = |step: usize| fit.coefficients_at((origin + step) as f64 / count as f64);
        let mut path = design.history.clone();
        path.push(dot(&at(0), &design.now));
        if self.method.steps != Steps::Direct {
            for now in (1..self.method.recipe.horizon).map(at) {
                path.push(next_value(design.intercept(&now), &design.own_lags(&now), &path));
            }
        }
        let flags = Flags {
            small_sample: count < 5 * fit.terms().len(),
            explosive: is_explosive(&design.own_lags(&at(0))),
            ..Flags::default()
        };
        Ok(Fit {
            parameters: at(0),
            forecast: vec![path[path.len() - 1]],
            sensitivity: Vec::new(),
            flags,
        })
    }
}
