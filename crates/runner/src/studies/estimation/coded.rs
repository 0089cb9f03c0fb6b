//! A user's function as an estimator.

use super::estimator::{Attempt, Estimator, Fit, Parameter, Sample};
use crate::document::{Key, Node};
use crate::error::{Error, Result};
use crate::parts::code;
use estimators::Flags;

pub(super) struct Coded {
    function: code::Estimator,
    name: String,
}

impl Coded {
    /// Reads a method's `own` table with its `model`, and refuses the keys of `fitting` there.
    pub fn read(
        own: &Node,
        model: &Node,
        fitting: &[Key],
        series: &[String],
        parameters: &[&(String, Node)],
    ) -> Result<Self> {
        if let Some(node) = fitting.iter().find_map(|key| own.get(key.name)) {
            return Err(node.error("a function does its own fitting; drop this key"));
        }
        let names = Vec::from_iter(parameters.iter().map(|(name, _)| name.clone()));
        let function = code::Estimator::read(model, series, &names)?;
        Ok(Self { function, name: own.need("name")?.string()? })
    }
}

impl Estimator for Coded {
    fn estimate(&self, samples: &[Sample]) -> Result<Vec<Attempt>> {
        let each = samples.iter().map(|own| (&own.series[..], own.seed, own.replication));
        let attempt = |(made, sample): (Result<Vec<f64>, String>, &Sample)| {
            let values = made.map_err(|cause| {
                let (name, replication) = (&self.name, sample.replication);
                let message = format!("`{name}` stopped in replication {replication}: {cause}");
                Error::stopped(0, replication, message)
            })?;
            let (estimates, errors) = values.split_at(values.len() / 2);
            if !estimates.iter().all(|own| own.is_finite()) {
                return Ok(Err("an estimate is not finite".into()));
            }
            let parameter = |(&estimate, &standard_error)| Parameter { estimate, standard_error };
            let parameters = estimates.iter().zip(errors).map(parameter).collect();
            Ok(Ok(Fit { parameters, flags: Flags::default() }))
        };
        self.function.estimate(each).into_iter().zip(samples).map(attempt).collect()
    }

    fn wants_many(&self) -> bool {
        true
    }

    fn cost(&self, _periods: usize) -> f64 {
        code::COST
    }
}
