//! Tests of the program: comparison.
