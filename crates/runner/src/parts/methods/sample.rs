//! Refusing a sample, window or kernel that holds fewer pairs than a model has coefficients.

use super::{Entry, Methods};
use crate::error::Result;
use estimators::{Bandwidth, Kernel, Method, Rule, Shape, Steps};
use harness::{Estimate, Row, Summary};

/// The most weights of one method under the regret rule: its candidates times the pairs.
const MOST_WEIGHTS: usize = 20_000_000;

impl Methods {
    /// Checks the methods against the number of rows that are known at the first origin.
    pub fn check_sample(&self, rows: usize, look_ahead: bool) -> Result<()> {
        for entry in &self.list {
            let Some(method) = &entry.method else { continue };
            if method.staleness() > 0 && method.staleness() >= method.pairs(rows) + self.horizon {
                return Err(entry.place.error(format!(
                    "predictors that are {} periods stale lie before the sample's {rows} rows; lower `stale`",
                    method.staleness()
                )));
            }
            let ahead = look_ahead && method.steps() == Steps::Direct;
            check(entry, method, method.pairs(rows + if ahead { self.horizon - 1 } else { 0 }))?;
        }
        Ok(())
    }

    /// Makes a cell's outputs say so if any of its methods forecasts from stale predictors.
    pub fn announce_staleness<'a>(
        methods: impl Iterator<Item = &'a Method>,
        summary: &mut Summary,
    ) {
        let Some(periods @ 1..) = methods.map(Method::staleness).max() else { return };
        summary.rows.push(Row::cell("", "stale", Estimate::exact(periods as f64)));
        summary.notes.push(
            "Stale predictors: where cells.csv has the statistic `stale`, forecasts start from \
         predictors up to so many periods older than the latest known."
                .into(),
        );
    }
}

fn check(entry: &Entry, method: &Method, pairs: usize) -> Result<()> {
    let (recipe, level) = (method.recipe(), method.least_pairs());
    let needed = if recipe.local_linear { 2 * level } else { level };
    if pairs < needed {
        return Err(entry.place.error(format!(
            "the sample has {pairs} pairs for {needed} coefficients; give it more rows before the first \
             forecast (raise `size`), or lower `horizon`"
        )));
    }
    let enough = |what: &str, kernel, width: f64, need: usize, key: &str| {
        let reach = if kernel == Kernel::Gaussian { 6.0 * width } else { width };
        match reach.ceil().min(pairs as f64) as usize {
            have if have < need => Err(entry.weights_place.error(format!(
                "{what} has {have} of the {need} pairs that its coefficients need; raise `{key}`"
            ))),
            _ => Ok(()),
        }
    };
    for weight in &recipe.weights {
        let narrowest = weight.bandwidth.values()[0];
        let (kernel, width, fixed) = match weight.shape {
            Shape::Window => (
                Kernel::Rectangular,
                narrowest,
                ("the window is shorter than the model: it", "length"),
            ),
            Shape::Time { kernel, unit } => {
                (kernel, unit.periods(narrowest, pairs), ("the kernel", "bandwidth"))
            }
            _ => continue,
        };
        let is_fixed = matches!(weight.bandwidth, Bandwidth::Fixed(_));
        let (what, key) = if is_fixed { fixed } else { ("the narrowest kernel", "from") };
        enough(what, kernel, width, needed, key)?;
    }
    if let Some(Rule::Regret { pilot_kernel, pilot_scale }) = recipe.rule {
        if recipe.weights[0].bandwidth.values().len() * pairs > MOST_WEIGHTS {
            return Err(entry.weights_place.error(format!(
                "candidates times pairs pass the limit of {MOST_WEIGHTS}; take a larger `step`"
            )));
        }
        let width = pilot_scale * libm::pow(pairs as f64, 0.8);
        enough(
            "the local linear pilot",
            pilot_kernel,
            width,
            2 * level,
            "pilot_bandwidth` or `size",
        )?;
    }
    Ok(())
}
