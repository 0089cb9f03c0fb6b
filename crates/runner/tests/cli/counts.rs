//! The tables of counts in the README and the manual, held to what `verify` gives on `results/`.
