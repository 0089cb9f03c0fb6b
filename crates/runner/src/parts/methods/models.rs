//! Reading `model`.

use super::series_named;
use crate::document::Node;
use crate::error::Result;
use estimators::{Garch, Model, Regressors, Term};

pub(crate) const MOST_COEFFICIENTS: usize = 50;
const MOST_LAGS: usize = 10_000;

/// A model's table, and what its names refer to.
struct Reader<'a> {
    table: &'a Node,
    series: &'a [String],
    target: usize,
}

type Read = fn(&Reader) -> Result<Option<Model>>;

const KINDS: &[(&str, Read)] = &[
    ("regression", |reader| {
        reader.table.allow(&["kind", "predictors", "intercept", "powers"])?.need("predictors")?;
        reader.linear(Vec::new())
    }),
    ("ar", |reader| {
        let table = reader.table.allow(&["kind", "order", "predictors", "intercept", "powers"])?;
        let order = table.optional("order", |order| order.count(0..=MOST_COEFFICIENTS))?;
        reader.linear(Regressors::autoregression(reader.target, order.unwrap_or(1)).terms)
    }),
    ("har", |reader| {
        reader.table.allow(&["kind", "spans", "predictors", "intercept", "powers"])?;
        reader.linear(reader.means()?)
    }),
    ("har-garch", |reader| {
        reader.table.allow(&["kind", "spans", "predictors", "intercept"])?;
        Ok(Some(Model::LinearGarch(reader.regressors(reader.means()?)?)))
    }),
    ("garch", |reader| {
        let table = reader.table.allow(&["kind", "returns", "predictors", "output"])?;
        let outputs =
            [("variance", Model::Variance as fn(_) -> _), ("deviation", Model::Deviation)];
        let output = table.optional("output", |output| output.choice(&outputs))?;
        reader.garch(output.unwrap_or(Model::Variance))
    }),
    ("garch-edf", |reader| {
        reader.table.allow(&["kind", "predictors"])?;
        reader.garch(Model::EmpiricalTail)
    }),
    ("garch-fz", |reader| {
        reader.table.allow(&["kind", "predictors"])?;
        reader.garch(Model::FittedTail)
    }),
    ("arfima", |reader| reader.table.allow(&["kind"]).map(|_| Some(Model::Arfima))),
    ("nelson-siegel", |reader| {
        let table = reader.table.allow(&["kind", "maturities", "decay"])?;
        table.need("maturities")?;
        Ok(Some(Model::NelsonSiegel {
            maturities: table.each("maturities", Node::positive)?,
            decay: table.optional("decay", Node::positive)?.unwrap_or(0.0609),
        }))
    }),
    ("oracle", |reader| reader.table.allow(&["kind"]).map(|_| None)),
];

/// The kinds whose estimates have moved, each with its revision. A change that moves estimates gives
/// the kinds concerned a revision above all that are here.
pub(super) const REVISIONS: &[(&str, u32)] =
    &[("arfima", 1), ("garch", 1), ("garch-edf", 1), ("garch-fz", 1)];

/// The model of a table, or `None` for the oracle.
pub(crate) fn read(table: &Node, series: &[String], target: usize) -> Result<Option<Model>> {
    table.need("kind")?.choice(KINDS)?(&Reader { table, series, target })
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
            return Ok(Term::lagged(series_named(node, self.series)?, 0));
        }
        let name = node.allow(&["series", "lag", "mean"])?.need("series")?;
        let span = node.optional("mean", |span| span.count(1..=MOST_LAGS))?;
        let mut term = Term::mean(series_named(name, self.series)?, span.unwrap_or(1));
        term.lag = node.optional("lag", |lag| lag.count(0..=MOST_LAGS))?.unwrap_or(0);
        Ok(term)
    }

    /// The model's `own` terms, and then its `predictors`.
    fn regressors(&self, mut own: Vec<Term>) -> Result<Regressors> {
        own.extend(self.table.each("predictors", |node| self.term(node))?);
        let intercept = self.table.optional("intercept", Node::flag)?.unwrap_or(true);
        let place = self.table.get("predictors").unwrap_or(self.table);
        if !(1..=MOST_COEFFICIENTS).contains(&(own.len() + usize::from(intercept))) {
            return Err(
                place.error(format!("a model needs from 1 to {MOST_COEFFICIENTS} coefficients"))
            );
        }
        match (0..own.len()).find(|&index| own[..index].contains(&own[index])) {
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
