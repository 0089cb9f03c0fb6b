//! Reading `[varying]`.

use crate::document::{GRID, Key, Kind, Menu, Node, Takes};
use crate::error::Result;
use crate::parts::models::{self, Stated};
use crate::parts::names::series_named;
use dgp::tvc_har::COEFFICIENTS;
use estimators::varying::Degree;
use estimators::{Kernel, Model, Regressors};

const MOST_COEFFICIENTS: usize = 20;
const MOST_DRAWS: usize = 100_000;
const MOST_POINTS: usize = 10_000;
const MOST_CANDIDATES: usize = 1000;

/// The most observations times squared coefficients, and points times coefficients times draws.
const MOST_NUMBERS: usize = 20_000_000;

/// The Gaussian kernel has no end, so its cost is quadratic in the sample.
const LONGEST_GAUSSIAN: usize = 20_000;

/// The rough CPU seconds that a unit of [`VaryingDesign::work`] takes.
pub(super) const SECONDS_OF_WORK: f64 = 0.25;

const DEGREES: [(&str, Degree); 2] = [("constant", Degree::Constant), ("linear", Degree::Linear)];
const SCHEMES: [(&str, bool); 2] = [("fixed", false), ("recursive", true)];
const RULES: Menu<()> = Menu {
    of: "two-sided rule",
    by: "rule",
    shared: GRID,
    kinds: &[Kind::new("leave-one-out", &[], ())],
};
const POWERS: Key = Key::number("powers", "For each coefficient, its powers of t / n.").many();
const SEARCH: &[Key] = &[
    Key::number("degree", "The highest power searched; 8 by default."),
    Key::number("level", "The level at which a term is kept; 0.1 by default."),
];
const NULLS: Menu<()> = Menu {
    of: "null",
    by: "kind",
    shared: &[],
    kinds: &[
        Kind::new("none", &[], ()),
        Kind::new("constant", &[], ()),
        Kind::new("polynomial", &[POWERS], ()),
        Kind::new("automatic", SEARCH, ()),
    ],
};
const BANDWIDTH: Takes = Takes::Either(&[Takes::Number, Takes::Kind(&RULES)]);
pub(super) const KEYS: &[Key] = &[
    Key::series("target", "The series to explain. In a simulation, by default the first."),
    models::MODEL,
    Key::word("kernel", &Kernel::NAMED, "The two-sided kernel; epanechnikov by default."),
    Key::word("degree", &DEGREES, "The degree of the local fit; linear by default."),
    Key::new("bandwidth", BANDWIDTH, "A share of the sample on either side, or a rule."),
    Key::plain("bands", "The confidence of the pointwise bands, or false; 0.9 by default."),
    Key::number("points", "Where coefficients are reported; by default 200 on data, else 20."),
    Key::number("draws", "Draws of the bootstrap; 200 by default."),
    Key::new("null", Takes::KindOrWord(&NULLS), "The model to test; constant by default."),
    Key::word(
        "bootstrap",
        &SCHEMES,
        "Whether the test's regressors are fixed (the default) or rebuilt.",
    ),
];
pub(super) const ABOUT: &str = "A regression with time-varying coefficients, and its tests.";

/// The parametric model that is tested.
pub(super) enum Null {
    /// The powers of time in each coefficient.
    Given(Vec<Vec<u32>>),
    Automatic {
        degree: u32,
        level: f64,
    },
}

pub(super) struct VaryingDesign {
    pub target: usize,
    pub regressors: Regressors,
    /// The names of the coefficients.
    pub names: Vec<String>,
    /// The rows before the first target, and the observations of the regression.
    pub lead_in: usize,
    pub pairs: usize,
    pub kernel: Kernel,
    pub degree: Degree,
    /// Shares of the sample: the rule's candidates, or the one given.
    pub bandwidths: Vec<f64>,
    pub by_rule: bool,
    /// The confidence of the bands, if there are any.
    pub level: Option<f64>,
    /// The observations at which coefficients are reported.
    pub points: Vec<usize>,
    pub draws: usize,
    pub null: Option<Null>,
    /// Whether the test's bootstrap rebuilds the target's lags.
    pub recursive: bool,
}

impl VaryingDesign {
    /// Reads `table` for `rows` of these `series`. The caller reads its `other` keys.
    pub fn read(
        table: &Node,
        other: &[Key],
        series: &[String],
        rows: usize,
        points: usize,
    ) -> Result<Self> {
        table.allow_keys(&[KEYS, other])?;
        let target = table.optional("target", |name| series_named(name, series))?.unwrap_or(0);
        let model = table.need("model")?;
        let (regressors, names) = read_model(model, series, target)?;
        let lead_in = regressors.terms.iter().map(|term| term.lag + term.span).max().unwrap_or(0);
        let (pairs, count) = (rows.saturating_sub(lead_in), names.len());
        if !(1..=MOST_COEFFICIENTS).contains(&count) {
            return Err(model
                .error(format!("the model must have from 1 to {MOST_COEFFICIENTS} coefficients")));
        } else if pairs < 4 * count {
            return Err(model.error(format!(
                "the model needs at least {} rows, but the sample has {rows}",
                lead_in + 4 * count
            )));
        } else if pairs * count * count > MOST_NUMBERS {
            return Err(model.error(format!(
                "rows times squared coefficients pass the limit of {MOST_NUMBERS}; use fewer"
            )));
        }

        let kernel = table
            .optional("kernel", |name| name.choice(Kernel::NAMED))?
            .unwrap_or(Kernel::Epanechnikov);
        if kernel == Kernel::Gaussian && pairs > LONGEST_GAUSSIAN {
            return Err(table.need("kernel")?.error(format!(
                "this kernel takes at most {LONGEST_GAUSSIAN} rows; choose another"
            )));
        }

        let degree =
            table.optional("degree", |name| name.choice(&DEGREES))?.unwrap_or(Degree::Linear);
        let bandwidth = table.need("bandwidth")?;
        let bandwidths = read_bandwidths(bandwidth)?;
        let parameters = count * if degree == Degree::Linear { 2 } else { 1 };
        if kernel != Kernel::Gaussian
            && bandwidths[bandwidths.len() - 1] * pairs as f64 <= parameters as f64
        {
            return Err(bandwidth.error(format!(
                "a bandwidth is a share of the {pairs} observations, and must span more than the {parameters} local parameters; widen it"
            )));
        }

        let level = match table.get("bands") {
            Some(off) if off.flag() == Ok(false) => None,
            Some(level) if level.flag().is_err() => {
                Some(level.number_that("a confidence between 0 and 1, or false", |x| {
                    x > 0.0 && x < 1.0
                })?)
            }
            _ => Some(0.9),
        };
        let draws = table.optional("draws", |node| node.count(2..=MOST_DRAWS))?.unwrap_or(200);
        let points = table
            .optional("points", |node| node.count(1..=MOST_POINTS))?
            .unwrap_or(points)
            .min(pairs);
        if points * count * draws > MOST_NUMBERS {
            return Err(table.error(format!(
                "points times draws times coefficients pass the limit of {MOST_NUMBERS}; lower one"
            )));
        }

        Ok(Self {
            recursive: table.optional("bootstrap", |name| name.choice(&SCHEMES))?.unwrap_or(false),
            null: read_null(table.get("null"), count, pairs)?,
            points: (0..points).map(|point| (2 * point + 1) * pairs / (2 * points)).collect(),
            by_rule: bandwidth.is_table(),
            target,
            regressors,
            names,
            lead_in,
            pairs,
            kernel,
            degree,
            bandwidths,
            level,
            draws,
        })
    }

    /// The regressors, each known a period before its target, and the target.
    pub fn columns<'a>(&self, series: &'a [Vec<f64>]) -> (Vec<Vec<f64>>, &'a [f64]) {
        let rows = self.lead_in..self.lead_in + self.pairs;
        (self.regressors.before(series, rows), &series[self.target][self.lead_in..])
    }

    /// Whether the test keeps regressors that are made from the target.
    pub fn test_is_oversized(&self) -> bool {
        let dynamic = self.regressors.terms.iter().any(|term| term.column == self.target);
        dynamic && self.null.is_some() && !self.recursive
    }

    /// The work of one sample, in units of [`SECONDS_OF_WORK`].
    pub fn work(&self) -> f64 {
        let count = self.names.len() as f64;
        let bootstraps = usize::from(self.level.is_some()) + usize::from(self.null.is_some());
        let fits = 1 + if self.recursive && self.null.is_some() { self.draws } else { 0 };
        let each = 1e-8 * count * count * (4 * fits + self.bandwidths.len()) as f64
            + 6e-9 * count * (bootstraps * self.draws) as f64;
        let reach =
            if self.kernel == Kernel::Gaussian { 1.0 + self.pairs as f64 / 50.0 } else { 1.0 };
        each * reach * self.pairs as f64
    }
}

/// A linear model, and the names of its coefficients.
fn read_model(model: &Node, series: &[String], target: usize) -> Result<(Regressors, Vec<String>)> {
    let Some(Stated { model: Model::Linear(regressors), penalty: None }) =
        models::read(model, series, target, None)?
    else {
        return Err(model.error(
            "this study takes a `regression`, `ar` or `har` model, with a fixed order and no penalty; powers of time go under `null`",
        ));
    };
    if regressors.terms.iter().any(|term| term.stale > 0) {
        return Err(model.error("this study makes no forecast, so no predictor can be `stale`"));
    }
    let har = regressors.terms.starts_with(&Regressors::har(target).terms);
    let slopes = regressors.terms.iter().enumerate().map(|(index, term)| match index {
        0..3 if har => COEFFICIENTS[1 + index].into(),
        _ => {
            let mean = if term.span > 1 { format!("_mean{}", term.span) } else { String::new() };
            let lag = if term.lag > 0 { format!("_lag{}", term.lag) } else { String::new() };
            format!("{}{mean}{lag}", series[term.column])
        }
    });
    let names: Vec<String> =
        regressors.intercept.then(|| "intercept".into()).into_iter().chain(slopes).collect();
    match (0..names.len()).find(|&index| names[..index].contains(&names[index])) {
        Some(index) => Err(model.error(format!(
            "two coefficients have the name `{}`; rename the series",
            names[index]
        ))),
        None => Ok((regressors, names)),
    }
}

fn read_bandwidths(node: &Node) -> Result<Vec<f64>> {
    if !node.is_table() {
        return Ok(vec![node.number_that("a positive share of the sample", |share| share > 0.0)?]);
    }
    node.kind(&RULES)?;
    let grid = node.steps(MOST_CANDIDATES)?;
    node.need("from")?.positive()?;
    Ok(grid)
}

fn read_null(node: Option<&Node>, count: usize, pairs: usize) -> Result<Option<Null>> {
    let constant = Null::Given(vec![vec![0]; count]);
    let Some(node) = node else { return Ok(Some(constant)) };

    let power = |node: &Node| node.count(0..=12).map(|power| power as u32);
    let (null, terms) = match node.kind_or_word(&NULLS)?.name {
        "none" => return Ok(None),
        "constant" => (constant, count),
        "polynomial" => {
            let lists = node.get("powers").filter(|lists| lists.items().len() == count).ok_or_else(|| {
                node.error(format!("give `powers`: {count} lists, one for each coefficient, as in {{ kind = \"polynomial\", powers = [[0, 1], [0, 2]] }}"))
            })?;
            let list = |list: &Node| {
                let mut powers = list.items().iter().map(power).collect::<Result<Vec<_>>>()?;
                powers.sort_unstable();
                if powers.is_sorted_by(|a, b| a < b) {
                    Ok(powers)
                } else {
                    Err(list.error("a power is listed twice"))
                }
            };
            let powers = lists.items().iter().map(list).collect::<Result<Vec<_>>>()?;
            let terms = powers.iter().map(Vec::len).sum();
            (Null::Given(powers), terms)
        }
        _ => {
            let degree = node.optional("degree", power)?.unwrap_or(8);
            let level = node.optional("level", |level| {
                level.number_that("a level above 0 and up to 1", |x| x > 0.0 && x <= 1.0)
            })?;
            (Null::Automatic { degree, level: level.unwrap_or(0.1) }, count * (1 + degree as usize))
        }
    };
    if terms >= pairs || terms * pairs > MOST_NUMBERS {
        return Err(
            node.error(format!("{terms} terms are too many for {pairs} observations; use fewer"))
        );
    }
    Ok(Some(null))
}
