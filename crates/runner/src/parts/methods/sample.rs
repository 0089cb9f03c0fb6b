//! Refusing a sample, window or kernel that holds fewer pairs than a model has coefficients.

use super::entry::Entry;
use crate::error::Result;
use estimators::{Bandwidth, Kernel, Method, Rule, Shape, Steps, pilot_width};

/// The most weights of one method under the regret rule: its candidates times the pairs.
const MOST_WEIGHTS: usize = 20_000_000;

impl Entry {
    /// Checks the method against the number of rows that are known at the first origin.
    pub fn check_sample(&self, rows: usize, look_ahead: bool) -> Result<()> {
        let Some(method) = &self.method else { return Ok(()) };
        let (horizon, stale) = (method.task().horizon, method.staleness());
        if stale >= method.pairs(rows) + horizon {
            return Err(self.place.error(format!(
                "predictors that are {stale} periods stale lie before the sample's {rows} rows; lower `stale`"
            )));
        }
        let ahead = look_ahead && method.steps() == Steps::Direct;
        check(self, method, method.pairs(rows + if ahead { horizon - 1 } else { 0 }))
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
        weight.check_on(pairs).map_err(|refusal| entry.weights_place.error(refusal.problem))?;
        let Some((kernel, width)) = weight.in_time(weight.bandwidth.values()[0], pairs) else {
            continue;
        };
        let fixed = match weight.shape == Shape::Window {
            true => ("the window is shorter than the model: it", "length"),
            false => ("the kernel", "bandwidth"),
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
        let width = pilot_width(pilot_scale, pairs);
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
