//! Corrections and combinations of forecasts.
