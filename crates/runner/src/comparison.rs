//! Comparing forecasts.
