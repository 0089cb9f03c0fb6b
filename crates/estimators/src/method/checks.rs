//! The combinations that make no sense, each refused by name.

use super::{Method, Refusal, Steps};
use crate::fitting::nelson_siegel::Curve;
use crate::{Bandwidth, Loss, Model, Rule, Shape, Weight};

/// Limits that keep a slip of the pen from exhausting time or memory.
const MOST_CANDIDATES: f64 = 100_000.0;
const MOST_PERIODS: usize = 100_000;
const MOST_TERMS: usize = 500;

type Checked = Result<(), Refusal>;

fn require(holds: bool, part: &'static str, problem: impl Into<String>) -> Checked {
    if holds { Ok(()) } else { Err(Refusal { part, problem: problem.into() }) }
}

pub(super) fn all(method: &Method) -> Checked {
    let horizon = method.recipe.horizon;
    let range = format!("the horizon must be from 1 to {MOST_PERIODS}, not {horizon}");
    require((1..=MOST_PERIODS).contains(&horizon), "horizon", range)?;
    model(method)?;
    polynomial(method)?;
    losses(method)?;
    steps(method)?;
    method.recipe.weights.iter().try_for_each(weight)?;
    local_linear(method)?;
    rule(method)
}

fn model(method: &Method) -> Checked {
    let (model, targets) = (&method.recipe.model, &method.recipe.targets);
    let (name, count) = (model.name(), targets.len());
    if let Model::NelsonSiegel { maturities, decay } = model {
        let given = maturities.len();
        let problem =
            format!("nelson-siegel has {given} maturities for {count} targets; give one for each");
        require(given == count, "model", problem)?;
        let positive = maturities.iter().chain([decay]).all(|&x| x > 0.0 && x.is_finite());
        require(positive, "model", "maturities and the decay must be positive")?;
        let problem = "these maturities and decay cannot tell level, slope and curvature apart; \
                       give at least three distinct maturities, in the unit of the decay";
        return require(Curve::new(maturities, *decay).is_some(), "model", problem);
    }
    let problem =
        format!("{name} forecasts one series, not {count}; only nelson-siegel takes several");
    require(count == 1, "target", problem)?;
    if let Some(regressors) = model.regressors() {
        let terms = &regressors.terms;
        require(
            regressors.count() > 0,
            "model",
            "the model has no regressor; give predictors or an intercept",
        )?;
        require(
            terms.len() <= MOST_TERMS,
            "model",
            format!("the model has more than {MOST_TERMS} regressors"),
        )?;
        let fits = terms.iter().all(|term| term.span > 0 && term.reach() <= MOST_PERIODS);
        require(fits, "model", format!("a regressor must span from 1 to {MOST_PERIODS} periods"))?;
        let fitted: Vec<_> = terms.iter().map(|term| term.as_fitted()).collect();
        let repeats = (0..fitted.len()).any(|index| fitted[..index].contains(&fitted[index]));
        require(
            !repeats,
            "model",
            "the model has the same regressor twice, so every fit would be singular",
        )?;
    }
    let own = model.garch().is_none_or(|garch| !model.is_tail() || garch.returns == targets[0]);
    require(
        own,
        "model",
        format!("{name} forecasts the tail of its own returns; make them the target"),
    )
}

fn polynomial(method: &Method) -> Checked {
    let Model::Polynomial { regressors, powers } = &method.recipe.model else { return Ok(()) };
    let windows = method.recipe.weights.iter().all(|weight| weight.shape == Shape::Window);
    require(
        windows,
        "weights",
        "polynomial coefficients already vary with time; use a window or no weights",
    )?;
    let Some(powers) = powers else { return Ok(()) };
    let (count, given) = (regressors.count(), powers.len());
    let problem = format!(
        "the model has {count} coefficients, the intercept first, but {given} lists of powers"
    );
    require(count == given, "model", problem)?;
    let valid = |own: &Vec<u32>| {
        !own.is_empty() && own.is_sorted_by(|a, b| a < b) && own.iter().all(|&power| power <= 12)
    };
    require(
        powers.iter().all(valid),
        "model",
        "each coefficient needs ascending powers, of at most 12",
    )
}

fn losses(method: &Method) -> Checked {
    let (model, loss, estimation) = (&method.recipe.model, method.recipe.loss, method.estimation);
    let name = model.name();
    for (part, loss) in [("loss", loss), ("estimation", estimation)] {
        match loss {
            Loss::Linex { asymmetry } => require(asymmetry.is_finite(), part, "c must be finite")?,
            Loss::Fz0 { level } => {
                let problem = format!("the level of fz0 must lie between 0 and 0.5, not {level}");
                require(level > 0.0 && level < 0.5, part, problem)?;
            }
            _ => {}
        }
    }
    let problem = if model.is_tail() {
        format!("{name} forecasts value at risk and expected shortfall, which only fz0 scores")
    } else {
        format!(
            "fz0 scores value at risk and expected shortfall, which {name} does not forecast; use garch-edf or garch-fz"
        )
    };
    require(model.is_tail() == matches!(loss, Loss::Fz0 { .. }), "loss", problem)?;
    let (allowed, instead) = match model {
        Model::Linear(_) => (!matches!(estimation, Loss::Fz0 { .. }), "squared, qlike or linex"),
        Model::Variance(_) => (!matches!(estimation, Loss::Fz0 { .. }), "qlike, squared or linex"),
        Model::Deviation(_) => (estimation.elicits_mean(), "qlike or squared"),
        Model::EmpiricalTail(_) => {
            ([loss, Loss::Qlike].contains(&estimation), "qlike, or fz0 at the level evaluated")
        }
        Model::FittedTail(_) => (estimation == loss, "fz0 at the level evaluated"),
        _ => (estimation == Loss::Squared, "squared"),
    };
    let problem =
        format!("{name} cannot be fitted by this {} loss; use {instead}", estimation.name());
    require(allowed, "estimation", problem)?;
    let corrects = matches!(model, Model::Linear(_) | Model::LinearGarch(_) | Model::Arfima);
    let problem =
        format!("{name} has no linex correction; set correction = false, or fit another model");
    require(corrects || method.correction() == 0.0, "correction", problem)?;
    let curve = matches!(model, Model::NelsonSiegel { .. });
    require(!curve || loss == Loss::Squared, "loss", "nelson-siegel is scored by squared loss only")
}

fn steps(method: &Method) -> Checked {
    let (recipe, name) = (&method.recipe, method.recipe.model.name());
    if method.steps == Steps::Multistage {
        let problem = format!("{name} has no multistage forecast; use iterated");
        require(recipe.model.is_regression(), "steps", problem)?;
        let problem =
            "multistage forecasts would need future values of the state; use iterated or direct";
        require(!recipe.weights.iter().any(|weight| weight.shape.is_state()), "steps", problem)?;
    }
    if recipe.horizon == 1 {
        return Ok(());
    }
    let problem = format!("{name} forecasts one period ahead only; set the horizon to 1");
    require(!recipe.model.is_tail(), "horizon", problem)?;
    if method.steps == Steps::Direct {
        let problem = format!("{name} has no direct forecast; use iterated");
        return require(recipe.model.has_direct_forecast(), "steps", problem);
    }
    let problem = "a forecast that is run forward cannot start from stale predictors; forecast \
                   directly, or drop `stale`";
    require(method.staleness() == 0, "stale", problem)?;
    let problem = "a linex fit is not a conditional mean and cannot be run forward; fit by squared \
                   loss, which is then corrected, or forecast directly";
    require(method.estimation.elicits_mean(), "estimation", problem)?;
    let terms = recipe.model.regressors().map_or(&[][..], |regressors| &regressors.terms);
    let own = terms.iter().all(|term| term.column == recipe.targets[0])
        && recipe.model.garch().is_none_or(|garch| garch.extra.is_none());
    let mend = if recipe.model.has_direct_forecast() {
        "forecast directly"
    } else {
        "set the horizon to 1"
    };
    let problem = format!(
        "running {name} forward would need future values of its other predictors; drop them or {mend}"
    );
    require(own, "steps", problem)
}

fn weight(weight: &Weight) -> Checked {
    let values = weight.bandwidth.values();
    require(!values.is_empty(), "weights", "there is no candidate bandwidth")?;
    for &value in values {
        let (valid, range) = match weight.shape {
            Shape::Window => (
                value >= 1.0 && value == value.floor(),
                "a window's length must be a whole number from 1",
            ),
            Shape::Exponential => {
                (value > 0.0 && value <= 1.0, "the decay must be above 0 and at most 1")
            }
            _ => (value > 0.0, "a bandwidth must be positive"),
        };
        require(valid, "weights", format!("{range}, not {value}"))?;
    }
    require(values.is_sorted_by(|a, b| a < b), "weights", "candidate bandwidths must ascend")?;
    if let Bandwidth::Refined { step, .. } = weight.bandwidth {
        let whole = weight.shape != Shape::Window || step == step.floor();
        let problem =
            format!("the finer step must be positive, and whole for a window, not {step}");
        require(step > 0.0 && step.is_finite() && whole, "weights", problem)?;
    }
    Ok(())
}

/// Whether parameters can be fitted as linear functions of time.
fn can_drift(method: &Method) -> bool {
    !matches!(method.recipe.model, Model::Arfima | Model::Polynomial { .. })
        && !matches!(method.estimation, Loss::Fz0 { .. })
}

fn local_linear(method: &Method) -> Checked {
    let (recipe, name) = (&method.recipe, method.recipe.model.name());
    if !recipe.local_linear {
        return Ok(());
    }
    require(
        !recipe.weights.is_empty(),
        "local",
        "a local linear fit needs weights to be local in",
    )?;
    let problem = format!(
        "{name} under {} loss has no local linear fit; use a local constant one",
        method.estimation.name()
    );
    require(can_drift(method), "local", problem)?;
    let in_time = !recipe.weights.iter().any(|weight| weight.shape.is_state());
    let problem = format!(
        "{name} can be locally linear in time, but not in a state; use a local constant fit"
    );
    require(in_time || recipe.model.garch().is_none(), "local", problem)
}

fn rule(method: &Method) -> Checked {
    let (recipe, name) = (&method.recipe, method.recipe.model.name());
    let weights = &recipe.weights;
    let searched = weights.iter().any(|weight| weight.bandwidth.is_searched());
    let Some(rule) = recipe.rule else {
        return require(
            !searched,
            "weights",
            "candidate bandwidths need a rule to choose among them",
        );
    };
    require(searched, "weights", "a rule needs candidate bandwidths to choose among")?;
    let size = |weight: &Weight| match &weight.bandwidth {
        Bandwidth::Refined { coarse, step } => {
            let gaps =
                coarse.windows(2).map(|pair| pair[1] - pair[0]).filter(|gap| gap.is_finite());
            gaps.fold(coarse.len() as f64, |most, gap| most.max(2.0 * gap / step))
        }
        other => other.values().len() as f64,
    };
    let problem = format!("there are more than {MOST_CANDIDATES} candidates; use larger steps");
    require(weights.iter().map(size).product::<f64>() <= MOST_CANDIDATES, "weights", problem)?;
    match rule {
        Rule::Validation { share, stride, .. } => {
            let problem = format!("the validation share must lie between 0 and 1, not {share}");
            require(share > 0.0 && share < 1.0, "weights", problem)?;
            require(stride > 0, "weights", "the validation stride must be at least 1")
        }
        Rule::LeaveOneOut => {
            let problem =
                format!("leave-one-out is for regressions, not for {name}; use validation");
            require(recipe.model.is_regression(), "weights", problem)?;
            let window = weights.iter().any(|weight| weight.shape == Shape::Window);
            require(
                !window,
                "weights",
                "leave-one-out is two-sided and a window is not; use a rectangular kernel in time",
            )
        }
        Rule::Regret { pilot_scale, .. } => {
            let in_time = matches!(&weights[..], [weight] if !weight.shape.is_state());
            require(
                in_time,
                "weights",
                "the regret rule chooses one bandwidth in time; for a state or a product use validation",
            )?;
            let refined = matches!(weights[0].bandwidth, Bandwidth::Refined { .. });
            require(
                !refined,
                "weights",
                "the regret rule has no finer search; use a smaller step",
            )?;
            require(pilot_scale > 0.0, "weights", "the pilot's bandwidth must be positive")?;
            require(
                !recipe.local_linear,
                "local",
                "the regret rule compares local constant fits with a local linear one; use a local constant fit or another rule",
            )?;
            let problem = format!(
                "the regret rule needs a smooth loss and a local linear pilot, which {name} under {} loss lacks; use validation",
                method.estimation.name()
            );
            require(can_drift(method), "weights", problem)
        }
    }
}
