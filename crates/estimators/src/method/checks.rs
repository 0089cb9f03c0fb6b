//! The combinations that make no sense, each refused by name. A family, a weight and a rule each
//! add checks of their own.

use crate::origin::LocalModel;
use crate::refusal::{Checked, MOST_PERIODS, require};
use crate::{Loss, Recipe, Schedule, Steps, Weight};

const MOST_CANDIDATES: f64 = 100_000.0;

pub(super) fn all(model: &LocalModel, Recipe { rule, retune, .. }: &Recipe) -> Checked {
    let (family, task) = (model.family, model.task);
    let range = format!("the horizon must be from 1 to {MOST_PERIODS}, not {}", task.horizon);
    require((1..=MOST_PERIODS).contains(&task.horizon), "horizon", range)?;
    let (name, count) = (family.name(), task.targets.len());
    let problem =
        format!("{name} forecasts one series, not {count}; only nelson-siegel takes several");
    require(count == 1 || family.capabilities().parts > 1, "target", problem)?;
    losses(model)?;
    steps(model)?;
    family.check(task)?;
    let problem =
        format!("{name} has no linex correction; set correction = false, or fit another model");
    require(family.capabilities().correction || task.correction == 0.0, "correction", problem)?;
    weights(model)?;
    local_linear(model)?;
    candidates(model, rule.is_some())?;
    let searches = rule.is_some_and(|rule| rule.chooser().schedule() == Schedule::Search);
    let problem = "`retune` is a number of origins from 1, in a validation or leave-one-out rule";
    require(retune.is_none_or(|every| searches && every > 0), "weights", problem)?;
    rule.map_or(Ok(()), |rule| rule.chooser().check(model))
}

fn losses(LocalModel { family, task, .. }: &LocalModel) -> Checked {
    for (part, loss) in [("loss", task.loss), ("estimation", task.estimation)] {
        match loss {
            Loss::Linex { asymmetry } => require(asymmetry.is_finite(), part, "c must be finite")?,
            Loss::Fz0 { level } => {
                let problem = format!("the level of fz0 must lie between 0 and 0.5, not {level}");
                require(level > 0.0 && level < 0.5, part, problem)?;
            }
            Loss::Squared | Loss::Qlike | Loss::Absolute => {}
        }
    }
    let (name, tail) = (family.name(), family.capabilities().tail);
    let problem = if tail {
        format!("{name} forecasts value at risk and expected shortfall, which only fz0 scores")
    } else {
        format!(
            "fz0 scores value at risk and expected shortfall, which {name} does not forecast; use garch-edf or garch-fz"
        )
    };
    require(tail == matches!(task.loss, Loss::Fz0 { .. }), "loss", problem)
}

fn steps(model: &LocalModel) -> Checked {
    let (task, name, can) = (model.task, model.family.name(), model.family.capabilities());
    if task.steps == Steps::Multistage {
        let problem = format!("{name} has no multistage forecast; use iterated");
        require(can.regressions, "steps", problem)?;
        let problem =
            "multistage forecasts would need future values of the state; use iterated or direct";
        require(!model.has_state(), "steps", problem)?;
    }
    let problem = format!("{name} has no direct forecast; use iterated");
    require(can.direct || task.step() == 1, "steps", problem)?;
    let problem = "a forecast that is run forward cannot start from stale predictors; forecast \
                   directly, or drop `stale`";
    require(!task.runs_forward() || model.family.staleness() == 0, "stale", problem)
}

fn weights(model: &LocalModel) -> Checked {
    let (name, can) = (model.family.name(), model.family.capabilities());
    if model.has_penalty() {
        require(can.penalty, "penalty", format!("{name} takes no penalty; drop it"))?;
        let problem = "a penalty goes with least squares only; set estimation = \"squared\"";
        require(model.task.estimation == Loss::Squared, "penalty", problem)?;
        require(!model.local_linear, "local", "a local linear fit takes no penalty; drop either")?;
    }
    let allowed = |weight: &Weight| can.weights || can.windows && weight.kind().cuts_sample();
    let problem = match can.windows {
        true => format!("{name} takes no such weights; use a window or none"),
        false => format!("{name} takes no weights; drop them"),
    };
    require(model.weights.iter().all(allowed), "weights", problem)?;
    model.weights.iter().try_for_each(Weight::check)
}

fn local_linear(model: &LocalModel) -> Checked {
    if !model.local_linear {
        return Ok(());
    }
    let problem = "a local linear fit needs weights to be local in";
    require(!model.weights.is_empty(), "local", problem)?;
    let (name, loss) = (model.family.name(), model.task.estimation.name());
    let problem =
        format!("{name} under {loss} loss has no local linear fit; use a local constant one");
    require(model.can_drift(), "local", problem)?;
    let problem = format!(
        "{name} can be locally linear in time, but not in a state; use a local constant fit"
    );
    require(!model.has_state() || model.family.capabilities().linear_in_state, "local", problem)
}

fn candidates(LocalModel { weights, .. }: &LocalModel, has_rule: bool) -> Checked {
    let problem = match has_rule {
        true => "a rule needs candidate bandwidths to choose among",
        false => "candidate bandwidths need a rule to choose among them",
    };
    let searched = weights.iter().any(|weight| weight.bandwidth.is_searched());
    require(searched == has_rule, "weights", problem)?;
    let count: f64 = weights.iter().map(|weight| weight.bandwidth.most_candidates()).product();
    let problem = format!("there are more than {MOST_CANDIDATES} candidates; use larger steps");
    require(count <= MOST_CANDIDATES, "weights", problem)
}
