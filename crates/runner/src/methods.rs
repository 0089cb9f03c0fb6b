//! Reading `[forecast]` and `[[method]]`.

use crate::error::{Result, suggest};
use crate::experiment::Node;
use estimators::Kernel;
use estimators::local_least_squares::TimeWeights;

const MOST_METHODS: usize = 500;
const MOST_PREDICTORS: usize = 50;
const MOST_CANDIDATES: usize = 2000;
/// The most weights of one method: its candidates times the pairs.
const MOST_WEIGHTS: usize = 20_000_000;

/// A regression on the current values of some series.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Regression {
    pub predictors: Vec<usize>,
    pub intercept: bool,
}

impl Regression {
    fn read(table: &Node, series: &[String]) -> Result<Self> {
        table.need("kind")?.choice(&[("regression", ())])?;
        let list = table.allow(&["kind", "predictors", "intercept"])?.need("predictors")?;
        let model = Self {
            predictors: table.each("predictors", |name| series_named(name, series))?,
            intercept: table.optional("intercept", Node::flag)?.unwrap_or(true),
        };
        let repeated = model
            .predictors
            .iter()
            .enumerate()
            .find(|&(place, own)| model.predictors[..place].contains(own));
        match (model.coefficients(), repeated) {
            (_, Some((_, &twice))) => {
                Err(list.error(format!("`{}` is listed twice", series[twice])))
            }
            (1..=MOST_PREDICTORS, _) => Ok(model),
            _ => Err(list.error(format!("a model needs from 1 to {MOST_PREDICTORS} coefficients"))),
        }
    }

    pub fn coefficients(&self) -> usize {
        self.predictors.len() + usize::from(self.intercept)
    }
}

pub(crate) fn series_named(name: &Node, series: &[String]) -> Result<usize> {
    let text = name.text()?;
    let unknown = || {
        name.error(format!(
            "there is no series `{text}`; {}",
            suggest(text, series.iter().map(String::as_str))
        ))
    };
    series.iter().position(|own| own == text).ok_or_else(unknown)
}

/// Weights whose bandwidths are constants `c`, which become `c n^rate` periods with `n` pairs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Weights {
    Equal,
    Window(usize),
    Fixed { kernel: Kernel, constant: f64, rate: f64 },
    Regret { kernel: Kernel, constants: Vec<f64>, rate: f64, pilot: (Kernel, f64) },
}

impl Weights {
    fn read(table: &Node) -> Result<Self> {
        if table.need("kind")?.choice(&[("window", true), ("time", false)])? {
            return table
                .allow(&["kind", "length"])?
                .need("length")?
                .count(1..=1 << 30)
                .map(Self::Window);
        }
        let kernel = table
            .allow(&["kind", "kernel", "bandwidth", "unit"])?
            .need("kernel")?
            .choice(Kernel::NAMED)?;
        let rate = table
            .optional("unit", |unit| {
                unit.choice(&[("rate", 2.0 / 3.0), ("share", 1.0), ("periods", 0.0)])
            })?
            .unwrap_or(2.0 / 3.0);
        let bandwidth = table.need("bandwidth")?;
        if !bandwidth.is_table() {
            return Ok(Self::Fixed {
                kernel,
                constant: bandwidth.number_that("a positive number, or a rule", |c| c > 0.0)?,
                rate,
            });
        }
        bandwidth.need("rule")?.choice(&[("regret", ())])?;
        let constants =
            bandwidth.grid(&["rule", "pilot_kernel", "pilot_bandwidth"], MOST_CANDIDATES)?;
        bandwidth.need("from")?.positive()?;
        let pilot_kernel = bandwidth
            .optional("pilot_kernel", |kernel| kernel.choice(Kernel::NAMED))?
            .unwrap_or(Kernel::Epanechnikov);
        let pilot =
            (pilot_kernel, bandwidth.optional("pilot_bandwidth", Node::positive)?.unwrap_or(1.06));
        Ok(Self::Regret { kernel, constants, rate, pilot })
    }

    /// The weights on a sample of `pairs`.
    pub fn over(&self, pairs: usize) -> TimeWeights {
        let width = |constant: f64, rate: f64| constant * libm::pow(pairs as f64, rate);
        match *self {
            Self::Equal => TimeWeights::Equal,
            Self::Window(length) => TimeWeights::Window(length),
            Self::Fixed { kernel, constant, rate } => {
                TimeWeights::Kernel { kernel, width: width(constant, rate) }
            }
            Self::Regret { kernel, ref constants, rate, pilot } => TimeWeights::Regret {
                kernel,
                widths: constants.iter().map(|&constant| width(constant, rate)).collect(),
                pilot_kernel: pilot.0,
                pilot_width: width(pilot.1, 0.8),
            },
        }
    }

    /// The constants among which a rule chooses.
    pub fn grid(&self) -> &[f64] {
        if let Self::Regret { constants, .. } = self { constants } else { &[] }
    }

    /// Refuses weights that leave fewer pairs than there are coefficients.
    fn check(&self, table: &Node, pairs: usize, coefficients: usize) -> Result<()> {
        let weighted = |kernel, width: f64| {
            if kernel == Kernel::Gaussian { 6.0 * width } else { width }.ceil().min(pairs as f64)
                as usize
        };
        let enough = |what: &str, have: usize, need: usize, key: &str| match have < need {
            true => Err(table.error(format!(
                "{what} has {have} of the {need} pairs that its coefficients need; raise `{key}`"
            ))),
            false => Ok(()),
        };
        match self.over(pairs) {
            TimeWeights::Window(length) => {
                enough("the window is shorter than the model: it", length, coefficients, "length")
            }
            TimeWeights::Kernel { kernel, width } => {
                enough("the kernel", weighted(kernel, width), coefficients, "bandwidth")
            }
            TimeWeights::Regret { widths, .. } if widths.len() * pairs > MOST_WEIGHTS => Err(table
                .error(format!(
                    "candidates times pairs pass the limit of {MOST_WEIGHTS}; take a larger `step`"
                ))),
            TimeWeights::Regret { kernel, widths, pilot_kernel, pilot_width } => {
                enough("the narrowest kernel", weighted(kernel, widths[0]), coefficients, "from")?;
                enough(
                    "the local linear pilot",
                    weighted(pilot_kernel, pilot_width),
                    2 * coefficients,
                    "pilot_bandwidth` or `size",
                )
            }
            _ => Ok(()),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Method {
    pub name: String,
    pub model: Regression,
    pub weights: Weights,
}

/// Reads the methods of a design whose first origin has `pairs` pairs.
pub(crate) fn read(design: &Node, series: &[String], pairs: usize) -> Result<Vec<Method>> {
    let list = design.need("method")?;
    if !(1..=MOST_METHODS).contains(&list.items().len()) {
        return Err(list.error(format!("an experiment needs from 1 to {MOST_METHODS} methods")));
    }
    let mut methods: Vec<Method> = Vec::new();
    for table in list.items() {
        let name = table.allow(&["name", "model", "weights"])?.need("name")?;
        if name.text()?.is_empty()
            || methods.iter().any(|method| Ok(method.name.as_str()) == name.text())
        {
            return Err(name.expected("a name that is not empty and that no other method has"));
        }
        let model_table =
            table.get("model").map_or_else(|| design.need("forecast")?.need("model"), Ok)?;
        let model = Regression::read(model_table, series)?;
        if pairs < model.coefficients() {
            let problem = format!(
                "the sample has {pairs} pairs for {} coefficients; raise `size` or lower `horizon`",
                model.coefficients()
            );
            return Err(model_table.error(problem));
        }
        let weights = table.optional("weights", |table| {
            let weights = Weights::read(table)?;
            weights.check(table, pairs, model.coefficients()).map(|()| weights)
        })?;
        methods.push(Method {
            name: name.string()?,
            model,
            weights: weights.unwrap_or(Weights::Equal),
        });
    }
    Ok(methods)
}
