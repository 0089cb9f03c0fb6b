//! The regret rule's whole choice at the cost of a few fits, for one sample.

use super::local_least_squares::{Fits, LocalLeastSquares, Sample, TimeWeights};
use crate::origin::Origin;
use crate::rules::regret::of_each_part;
use crate::{DesignMatrix, Failure, FitError, Forecast, Kernel, Method, Rule, Start, pilot_width};
use numerics::Lanes;

/// The forecast of least squares under a polynomial kernel in time that the regret rule chooses, or
/// `None` for any other method. The chosen fit is the plain one.
pub(crate) fn regret(method: &Method, origin: &Origin) -> Option<Result<Forecast, FitError>> {
    let (Some(Rule::Regret { pilot_kernel, pilot_scale }), [weight], true) =
        (method.recipe().rule, origin.model.weights, origin.model.is_least_squares())
    else {
        return None;
    };
    let pairs = origin.pairs().count;
    let grid = weight.bandwidth.values();
    let (kernel, _) = weight.in_time(grid[0], pairs).filter(|own| own.0 != Kernel::Gaussian)?;
    let widths = grid.iter().map(|&own| weight.factor(own, 1.0, pairs).width).collect();
    let pilot_width = pilot_width(pilot_scale, pairs);
    let weights = TimeWeights::Regret { kernel, widths, pilot_kernel, pilot_width };
    let layout = LocalLeastSquares::new(pairs, &[weights]);
    Some(of_each_part(origin, &|problem| {
        let index = problem.regression().and_then(|design| choice(&layout, design));
        let bandwidth = grid[index.ok_or(Failure::Singular)?];
        Ok((bandwidth, problem.fit(&origin.weighting(&[bandwidth])?, Start::Cold)?))
    }))
}

fn choice(layout: &LocalLeastSquares, design: &DesignMatrix) -> Option<usize> {
    let lanes = |values: &[f64]| values.iter().map(|&value| Lanes([value])).collect::<Vec<_>>();
    let intercept = design.has_intercept();
    let columns = &design.columns[usize::from(intercept)..];
    let predictors: Vec<_> =
        columns.iter().map(|column| lanes(&column[..design.targets.len()])).collect();
    let sample = Sample {
        predictors: &predictors.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        targets: &lanes(&design.targets),
        // With an intercept, the columns are measured from the predictors of the forecast.
        now: &if intercept { vec![Lanes::ZERO; columns.len()] } else { lanes(&design.now) },
        intercept,
    };
    let mut fits = Fits::default();
    layout.forecast_one(&sample, &mut fits);
    let choice = fits.choice(0).0[0];
    (!choice.is_nan()).then_some(choice as usize)
}
