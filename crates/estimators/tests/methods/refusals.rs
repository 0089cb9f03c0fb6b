//! Combinations that make no sense are refused by name.

use super::*;
use estimators::{Rule, Steps, Term};

#[test]
fn each_refusal_names_the_part_and_the_cause() {
    let (plain, variance) =
        (|| har(LEVEL, 2, Loss::Squared), || garch(Model::Variance, 2, Loss::Qlike));
    let (tail, linex) = (|| garch(Model::FittedTail, 1, FZ0), Loss::Linex { asymmetry: 1.0 });
    let linear = |terms: &[Term]| {
        with(plain(), |r| r.model = Model::Linear(Regressors::new(false, terms.to_vec())))
    };
    let iterated = |recipe| with(recipe, |r| r.steps = Some(Steps::Iterated));
    let time = in_time(Kernel::Gaussian);
    let cases = [
        (har(LEVEL, 0, Loss::Squared), "horizon: the horizon must be from 1"),
        (har(LEVEL, 1, FZ0), "loss: fz0 scores value at risk"),
        (garch(Model::EmpiricalTail, 1, Loss::Squared), "loss: garch-edf forecasts value at risk"),
        (garch(Model::FittedTail, 1, Loss::Fz0 { level: 0.95 }), "loss: the level of fz0"),
        (with(tail(), |r| r.horizon = 5), "horizon: garch-fz forecasts one period"),
        (with(tail(), |r| r.estimation = Some(Loss::Qlike)), "estimation: garch-fz cannot"),
        (with(plain(), |r| r.targets.push(0)), "target: a linear model forecasts one series"),
        (with(yield_curve(1), |r| r.targets.truncate(3)), "model: nelson-siegel has 4 maturities"),
        (linear(&[]), "model: the model has no regressor"),
        (linear(&[Term::lagged(0, 0); 2]), "model: the model has the same regressor twice"),
        (iterated(linear(&[Term::lagged(STATE, 0)])), "steps: running a linear model forward"),
        (with(iterated(plain()), |r| r.estimation = Some(linex)), "estimation: a linex fit"),
        (with(variance(), |r| r.steps = Some(Steps::Direct)), "steps: garch has no direct"),
        (
            with(weighted(plain(), ON_STATE, 1.0), |r| r.steps = Some(Steps::Multistage)),
            "steps: multistage",
        ),
        (weighted(plain(), ON_STATE, f64::NAN), "weights: a bandwidth must be positive"),
        (weighted(plain(), Shape::Window, 2.5), "weights: a window's length"),
        (weighted(plain(), Shape::Exponential, 1.5), "weights: the decay"),
        (with(plain(), |r| r.local_linear = true), "local: a local linear fit needs weights"),
        (
            searched(plain(), time, &[2.0, 1.0], Rule::REGRET),
            "weights: candidate bandwidths must ascend",
        ),
        (searched(plain(), ON_STATE, &[1.0], Rule::REGRET), "weights: the regret rule chooses one"),
        (
            searched(tail(), time, &[1.0], Rule::REGRET),
            "weights: the regret rule needs a smooth loss",
        ),
        (
            searched(variance(), time, &[1.0], Rule::LeaveOneOut),
            "weights: leave-one-out is for regressions",
        ),
        (weighted(variance(), Shape::Penalty, 1.0), "penalty: garch takes no penalty"),
        (
            weighted(har(POSITIVE, 1, Loss::Qlike), Shape::Penalty, 1.0),
            "penalty: a penalty goes with",
        ),
        (
            searched(plain(), Shape::Penalty, &[1.0], Rule::REGRET),
            "weights: the regret rule chooses",
        ),
        (weighted(plain(), Shape::Other, 1.0), "weights: this shape needs its kind"),
        (with(plain(), |r| r.retune = Some(1)), "weights: `retune`"),
        (
            with(plain(), |r| r.estimation = Some(Loss::Absolute)),
            "estimation: a linear model cannot",
        ),
    ];
    for (recipe, start) in cases {
        let message = Method::new(recipe).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}
