//! Weighted sums.
