//! Reading one cell's `[dgp]` and `[linex]`.

use crate::document::{Key, Node};
use crate::error::Result;
use crate::parts::processes::iid::read_law;
use dgp::iid::Law;
use estimators::linex::Estimator;

/// A sample is streamed, so only the time that one replication takes limits its size.
const MOST_OBSERVATIONS: f64 = 1e9;

const ESTIMATORS: [(&str, Estimator); 4] = [
    ("innate", Estimator::Innate),
    ("likelihood", Estimator::Likelihood),
    ("known_variance", Estimator::KnownVariance),
    ("known_mean", Estimator::KnownMean),
];
const EVALUATIONS: [(&str, bool); 2] = [("exact", false), ("sampled", true)];
const CURVES: [(&str, Curve); 2] = [("loss", Curve::Loss), ("density", Curve::Density)];
const KEYS: &[Key] = &[
    Key::number("c", "The asymmetry. If positive, forecasts that are too low cost more."),
    Key::word(
        "evaluation",
        &EVALUATIONS,
        "The loss in expectation (the default), or on a second sample.",
    ),
    Key::word("estimators", &ESTIMATORS, "By default innate and likelihood.").many(),
    Key::flag("jarque_bera", "Also tests each sample for normality."),
    Key::word("curves", &CURVES, "The curves to draw.").many(),
    Key::text("break_even", "An axis along which to find where the RQE rises through 1."),
];
pub(super) const LINEX: Key =
    Key::table("linex", &[KEYS], "Estimators of the best constant forecast under LinEx loss.");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Curve {
    Loss,
    Density,
}

#[derive(Debug)]
pub(super) struct LinexDesign {
    pub kind: String,
    pub law: Law,
    /// `None` asks for the limit.
    pub size: Option<u64>,
    /// The d of a `nig-local` law.
    pub distance: Option<f64>,
    pub asymmetry: f64,
    /// theta* less the mean. Errors are measured about the mean, so a large one costs no digits.
    pub target: f64,
    pub estimators: Vec<(&'static str, Estimator)>,
    /// Whether the loss is taken on a second sample instead of in expectation.
    pub sampled: bool,
    pub jarque_bera: bool,
    pub curves: Vec<Curve>,
}

impl LinexDesign {
    pub fn read(root: &Node) -> Result<Self> {
        let (dgp, linex) = (root.need("dgp")?, root.need("linex")?);
        linex.allow_keys(&[KEYS])?;
        let wanted = format!("a whole number from 2 to {MOST_OBSERVATIONS}, or \"inf\"");
        let size = dgp.need("size")?.number_that(&wanted, |size| {
            size == f64::INFINITY
                || size.fract() == 0.0 && (2.0..=MOST_OBSERVATIONS).contains(&size)
        })?;
        let law = read_law(dgp, size)?;
        let asymmetry = linex.need("c")?;
        let c = asymmetry.number()?;
        let target = law.centred().theta_star(c).map_err(|problem| asymmetry.error(problem))?;
        if !target.is_finite() {
            return Err(asymmetry.error("theta* overflows; give the process a smaller scale"));
        }
        let evaluation = |node: &Node| node.choice(&EVALUATIONS);

        let estimators = linex.optional("estimators", |list| distinct(list, &ESTIMATORS))?;
        let curves = linex.optional("curves", |list| distinct(list, &CURVES))?;
        Ok(Self {
            kind: dgp.need("kind")?.string()?,
            law,
            size: size.is_finite().then_some(size as u64),
            distance: dgp.optional("d", Node::number)?,
            asymmetry: c,
            target,
            estimators: estimators.unwrap_or_else(|| ESTIMATORS[..2].to_vec()),
            sampled: linex.optional("evaluation", evaluation)?.unwrap_or(false),
            jarque_bera: linex.optional("jarque_bera", Node::flag)?.unwrap_or(false),
            curves: curves.into_iter().flatten().map(|(_, curve)| curve).collect(),
        })
    }

    /// The place of the innate estimator, which every `rqe` is relative to.
    pub fn innate(&self) -> Option<usize> {
        self.estimators.iter().position(|(_, estimator)| *estimator == Estimator::Innate)
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.law.cumulant(2.0 * self.asymmetry).is_none() {
            warnings.extend(self.innate().map(|_| {
                "|beta + 2c| >= alpha, so the innate estimator's asymptotic variance is infinite \
                 and its risk grows with the sample size"
                    .into()
            }));
            warnings.extend((self.sampled && self.size.is_some()).then(|| {
                "|beta + 2c| >= alpha, so a sampled loss has infinite variance and its standard \
                 errors mean nothing; use evaluation = \"exact\""
                    .into()
            }));
        }
        warnings
    }
}

/// The options that a list names, each at most once.
fn distinct<T: Copy>(list: &Node, options: &[(&'static str, T)]) -> Result<Vec<(&'static str, T)>> {
    let named: Vec<_> = options.iter().map(|&option| (option.0, option)).collect();
    let mut chosen: Vec<(&str, T)> = Vec::new();
    for item in list.items() {
        let option = item.choice(&named)?;
        if chosen.iter().any(|(name, _)| *name == option.0) {
            return Err(item.error(format!("`{}` is listed twice", option.0)));
        }
        chosen.push(option);
    }
    Ok(chosen)
}
