//! Estimating a location under LinEx loss.
