//! Local least squares.
