//! The flags that change an experiment.

use super::source::Source;
use crate::document::{Node, Place, Value};
use crate::error::Result;
use crate::words::quote;

/// Changes to an experiment, as the flags of the same names make them.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// Replications for every cell.
    pub reps: Option<u64>,
    /// The seed of the random streams.
    pub seed: Option<u64>,
    /// Dotted keys with TOML values, such as `dgp.burn_in=0` or `sweep.T=[100, 200]`.
    pub set: Vec<String>,
    /// Whether to take the experiment's `[full]` settings.
    pub full: bool,
}

impl Overrides {
    /// Applies `--full`, then each `--set`, then `--reps` and `--seed`.
    pub(super) fn apply(&self, source: &mut Source) -> Result<()> {
        let root = &mut source.root;
        let settle = |table: &mut Node| match table.remove("full") {
            Some(full) if full.entries().map(|_| self.full)? => {
                table.overlay(&full);
                Ok::<_, crate::error::Error>(())
            }
            _ => Ok(()),
        };
        settle(root)?;
        root.cases_mut().iter_mut().try_for_each(settle)?;
        source.command += if self.full { " --full" } else { "" };
        for assignment in &self.set {
            root.set(assignment)?;
            source.command += &format!(" --set {}", quote(assignment));
        }
        for (flag, key, number) in
            [("--reps", "replications", self.reps), ("--seed", "seed", self.seed)]
        {
            let Some(number) = number else { continue };
            root.cases_mut().iter_mut().for_each(|case| drop(case.remove(key)));
            root.insert(key, Node::new(Value::Integer(number.into()), Place::of(flag)));
            source.command += &format!(" {flag} {number}");
        }
        Ok(())
    }
}
