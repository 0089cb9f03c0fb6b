//! Tests of the program, as a user runs it.

mod bad_input;
mod bai;
mod folders;
mod interruptions;
mod manual;
mod outputs;
mod same_numbers;
mod shards;
mod verdicts;
mod workspace;
