//! Tests of the program: data.
