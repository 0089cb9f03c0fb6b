//! Tests of the program: processes.
