//! Tests of the program, as a user runs it.

mod comparison;
mod data;
mod linex;
mod methods;
mod processes;
mod workspace;
