//! Tests of the program: methods.
