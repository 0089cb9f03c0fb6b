//! Reading `model`.

use super::series_named;
use crate::document::{Key, Kind, Menu, Node, Takes};
use crate::error::Result;
use estimators::{Garch, Model, Regressors, Term};

pub(crate) const MOST_COEFFICIENTS: usize = 50;
const MOST_LAGS: usize = 10_000;

/// A model's table, and what its names refer to.
pub(crate) struct Reader<'a> {
    table: &'a Node,
    series: &'a [String],
    target: usize,
    /// The staleness of the predictors that do not give their own.
    stale: usize,
}

type Read = fn(&Reader) -> Result<Option<Model>>;

const TERM: &[Key] = &[
    Key::series("series", "The series' name."),
    Key::number("lag", "How old the newest value is at the origin; 0 by default."),
    Key::number("mean", "The number of values averaged; 1 by default."),
    Key::number("stale", "This predictor's own `stale`, in place of that in [forecast]."),
];
const PREDICTORS: Key = Key::new(
    "predictors",
    Takes::Either(&[Takes::Series, Takes::Table(&[TERM])]),
    "Each a series' name, or a table that lags it or takes its mean.",
)
.many();
const INTERCEPT: Key = Key::flag("intercept", "Whether there is an intercept; true by default.");
const POWERS: Key =
    Key::number("powers", "For each coefficient, its powers of t / n; or `automatic`.").many();
const ORDER: Key = Key::number("order", "The lags of the target; 1 by default.");
const SPANS: Key = Key::number("spans", "The lengths of the means; 1, 5 and 22 by default.").many();
const EXTRA: Key = Key::series("predictors", "A series that enters the variance.").many();
type Wrap = fn(Garch) -> Model;
const OUTPUTS: [(&str, Wrap); 2] = [("variance", Model::Variance), ("deviation", Model::Deviation)];
const GARCH: &[Key] = &[
    EXTRA,
    Key::series("returns", "The series of returns; by default the target."),
    Key::word("output", &OUTPUTS, "What is forecast; by default the variance."),
];
const CURVE: &[Key] = &[
    Key::number("maturities", "The maturity of each target.").many(),
    Key::number("decay", "The decay of the loadings; by default 0.0609, for months."),
];

pub(crate) const MODEL: Key = Key::kind("model", &MODELS, "The model.");
pub(crate) const MODELS: Menu<Read> = Menu { of: "model", by: "kind", shared: &[], kinds: KINDS };
const KINDS: &[Kind<Read>] = &[
    Kind::new("regression", &[PREDICTORS, INTERCEPT, POWERS], |reader| {
        reader.table.need("predictors")?;
        reader.linear(Vec::new())
    }),
    Kind::new("ar", &[ORDER, PREDICTORS, INTERCEPT, POWERS], |reader| {
        let order = reader.table.optional("order", |order| order.count(0..=MOST_COEFFICIENTS))?;
        reader.linear(Regressors::autoregression(reader.target, order.unwrap_or(1)).terms)
    }),
    Kind::new("har", &[SPANS, PREDICTORS, INTERCEPT, POWERS], |reader| {
        reader.linear(reader.means()?)
    }),
    Kind::new("har-garch", &[SPANS, PREDICTORS, INTERCEPT], |reader| {
        Ok(Some(Model::LinearGarch(reader.regressors(reader.means()?)?)))
    }),
    Kind::new("garch", GARCH, |reader| {
        let output = reader.table.optional("output", |output| output.choice(&OUTPUTS))?;
        reader.garch(output.unwrap_or(Model::Variance))
    }),
    Kind::new("garch-edf", &[EXTRA], |reader| reader.garch(Model::EmpiricalTail)),
    Kind::new("garch-fz", &[EXTRA], |reader| reader.garch(Model::FittedTail)),
    Kind::new("arfima", &[], |_| Ok(Some(Model::Arfima))),
    Kind::new("nelson-siegel", CURVE, |Reader { table, .. }| {
        table.need("maturities")?;
        Ok(Some(Model::NelsonSiegel {
            maturities: table.each("maturities", Node::positive)?,
            decay: table.optional("decay", Node::positive)?.unwrap_or(0.0609),
        }))
    }),
    Kind::new("oracle", &[], |_| Ok(None)),
];

/// The kinds whose estimates have moved, each with its revision. A change that moves estimates gives
/// the kinds concerned a revision above all that are here.
pub(super) const REVISIONS: &[(&str, u32)] =
    &[("arfima", 1), ("garch", 1), ("garch-edf", 1), ("garch-fz", 1)];

/// The model of a table, or `None` for the oracle.
pub(crate) fn read(
    table: &Node,
    series: &[String],
    target: usize,
    stale: Option<&Node>,
) -> Result<Option<Model>> {
    let kind = table.kind(&MODELS)?;
    let periods = stale.map_or(Ok(0), |periods| periods.count(0..=MOST_LAGS))?;
    let model = (kind.read)(&Reader { table, series, target, stale: periods })?;
    let heeds = kind.keys.iter().any(|key| key.name == INTERCEPT.name);
    match stale.filter(|_| periods > 0 && model.is_some() && !heeds) {
        Some(node) => Err(node.error(format!(
            "{} has no row of predictors that could be stale; give `stale` in the other models' predictors",
            kind.name
        ))),
        None => Ok(model),
    }
}

impl Reader<'_> {
    /// The means of the target in a HAR model.
    fn means(&self) -> Result<Vec<Term>> {
        match self.table.get("spans") {
            None => Ok(Regressors::har(self.target).terms),
            Some(_) => self
                .table
                .each("spans", |span| Ok(Term::mean(self.target, span.count(1..=MOST_LAGS)?))),
        }
    }

    /// A series' name, or a table that lags it or takes its mean.
    fn term(&self, node: &Node) -> Result<Term> {
        if !node.is_table() {
            let mut term = Term::lagged(series_named(node, self.series)?, 0);
            term.stale = self.stale;
            return Ok(term);
        }
        let name = node.allow_keys(&[TERM])?.need("series")?;
        let span = node.optional("mean", |span| span.count(1..=MOST_LAGS))?;
        let mut term = Term::mean(series_named(name, self.series)?, span.unwrap_or(1));
        term.lag = node.optional("lag", |lag| lag.count(0..=MOST_LAGS))?.unwrap_or(0);
        term.stale = node.optional("stale", |by| by.count(0..=MOST_LAGS))?.unwrap_or(self.stale);
        Ok(term)
    }

    /// The model's `own` terms, and then its `predictors`.
    fn regressors(&self, mut own: Vec<Term>) -> Result<Regressors> {
        own.iter_mut().for_each(|term| term.stale = self.stale);
        own.extend(self.table.each("predictors", |node| self.term(node))?);
        let intercept = self.table.optional("intercept", Node::flag)?.unwrap_or(true);
        let place = self.table.get("predictors").unwrap_or(self.table);
        if !(1..=MOST_COEFFICIENTS).contains(&(own.len() + usize::from(intercept))) {
            return Err(
                place.error(format!("a model needs from 1 to {MOST_COEFFICIENTS} coefficients"))
            );
        }
        let fitted: Vec<_> = own.iter().map(|term| term.as_fitted()).collect();
        match (0..own.len()).find(|&index| fitted[..index].contains(&fitted[index])) {
            Some(twice) => {
                Err(place.error(format!("`{}` is listed twice", self.series[own[twice].column])))
            }
            None => Ok(Regressors::new(intercept, own)),
        }
    }

    fn linear(&self, own: Vec<Term>) -> Result<Option<Model>> {
        let regressors = self.regressors(own)?;
        let Some(node) = self.table.get("powers") else {
            return Ok(Some(Model::Linear(regressors)));
        };
        let list =
            |own: &Node| own.items().iter().map(|power| Ok(power.count(0..=12)? as u32)).collect();
        let powers = match node.text() {
            Ok(_) => node.choice(&[("automatic", None)])?,
            Err(_) => Some(self.table.each("powers", list)?),
        };
        Ok(Some(Model::Polynomial { regressors, powers }))
    }

    fn garch(&self, model: fn(Garch) -> Model) -> Result<Option<Model>> {
        let named = |name| series_named(name, self.series);
        let returns = self.table.optional("returns", named)?.unwrap_or(self.target);
        match self.table.each("predictors", named)?[..] {
            [_, _, ..] => Err(self
                .table
                .need("predictors")?
                .error("a garch model takes one predictor at most")),
            ref extra => Ok(Some(model(Garch::new(returns, extra.first().copied())))),
        }
    }
}
