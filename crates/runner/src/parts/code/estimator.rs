//! A function as the estimator of some parameters.

use super::function::{Call, Function, Role};
use crate::document::Node;
use crate::error::Result;

pub(crate) struct Estimator(Function);

impl Estimator {
    /// Reads a model that is handed all the `series`.
    pub fn read(table: &Node, series: &[String], parameters: &[String]) -> Result<Self> {
        let errors: Vec<_> = parameters.iter().map(|name| format!("{name}_se")).collect();
        let role =
            Role { name: "estimator", inputs: series, outputs: parameters, optional: &errors };
        Function::read(table, &role).map(Self)
    }

    /// For each sample with its seed and replication: the parameters, and then their standard
    /// errors, NaN where there are none. The list ends at the first error.
    pub fn estimate<'a>(
        &self,
        samples: impl Iterator<Item = (&'a [Vec<f64>], u64, u64)>,
    ) -> Vec<Result<Vec<f64>, String>> {
        let call = |(series, seed, replication): (&'a [Vec<f64>], _, _)| Call {
            key: [seed, replication, 0, 1],
            rows: series[0].len(),
            series: series.iter().map(Vec::as_slice).collect(),
        };
        self.0.call(&samples.map(call).collect::<Vec<_>>(), 0, 1)
    }
}
