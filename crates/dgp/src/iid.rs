//! Distributions of independent observations.
