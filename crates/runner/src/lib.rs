//! Regenerates the tables of forecasting papers, and runs their methods on new designs and data.

mod catalog;
pub mod cli;
mod data;
mod document;
mod error;
mod experiment;
mod folder;
mod job;
mod parts;
mod report;
mod revisions;
mod scoring;
mod studies;
mod verdict;
mod words;
