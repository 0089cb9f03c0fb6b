//! Tests that compare forecasts.
