//! Experiment files, data input, studies and commands.
