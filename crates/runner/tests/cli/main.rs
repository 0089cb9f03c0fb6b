//! Tests of the program, as a user runs it.

mod bad_input;
mod bai;
mod claims;
mod comparison;
mod data;
mod equations;
mod folders;
mod interruptions;
mod linex;
mod manual;
mod methods;
mod outputs;
mod processes;
mod references;
mod same_numbers;
mod schema;
mod shards;
mod stale;
mod verdicts;
mod vintages;
mod workspace;
