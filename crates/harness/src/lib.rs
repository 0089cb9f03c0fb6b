//! A reproducible Monte Carlo engine.
