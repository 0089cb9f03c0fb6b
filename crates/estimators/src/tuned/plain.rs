//! The plain fit, which settles whatever the sums leave in doubt.

use super::regret::regret;
use crate::{FitError, Forecast, Known, Method, Start};

/// A method's forecast, given the `units` of its weights and any bandwidths that are `settled`.
pub(super) fn forecast(
    method: &Method,
    units: &[f64],
    known: &Known,
    settled: &[f64],
) -> Result<Forecast, FitError> {
    let origin = method.local(units).at(known, settled)?;
    regret(method, &origin).or_else(|| method.chooser().forecast(&origin)).unwrap_or_else(|| {
        let fits = origin.fit(settled, &|_| Start::Cold)?;
        let mut forecast = origin.model.assemble(fits, settled.to_vec())?;
        let mut chosen = origin.model.weights.iter().zip(settled);
        forecast.flags.bandwidth_on_bound =
            chosen.any(|(own, &value)| own.bandwidth.is_bound(value));
        Ok(forecast)
    })
}

/// Its forecast at some bandwidths whatever its rule would choose, or NaN.
pub(super) fn candidate(
    method: &Method,
    units: &[f64],
    known: &Known,
    bandwidths: &[f64],
) -> Result<f64, crate::Fatal> {
    let fits =
        method.local(units).at(known, &[]).and_then(|own| own.fit(bandwidths, &|_| Start::Cold));
    Ok(FitError::sift(fits, known.origin())?.map_or(f64::NAN, |fits| fits[0].forecast[0]))
}
