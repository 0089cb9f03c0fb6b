//! Tests of the program: linex.
