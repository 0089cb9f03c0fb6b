//! Models that are linear in their regressors.

use super::order::{self, ORDER};
use super::reader::{INTERCEPT, MOST_LAGS, ModelReader, PENALTY, ReadModel};
use crate::document::{Key, Kind, Node, Takes};
use crate::error::Result;
use estimators::{ChosenOrder, Model, Regressors, Term};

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
const POWERS: Key =
    Key::number("powers", "For each coefficient, its powers of t / n; or `automatic`.").many();
const SPANS: Key = Key::number("spans", "The lengths of the means; 1, 5 and 22 by default.").many();

pub(super) const REGRESSION: Kind<ReadModel> =
    Kind::new("regression", &[PREDICTORS, INTERCEPT, POWERS, PENALTY], |reader| {
        reader.table.need("predictors")?;
        linear(reader, Vec::new())
    });
pub(super) const AR: Kind<ReadModel> =
    Kind::new("ar", &[ORDER, PREDICTORS, INTERCEPT, POWERS, PENALTY], autoregression);
pub(super) const HAR: Kind<ReadModel> =
    Kind::new("har", &[SPANS, PREDICTORS, INTERCEPT, POWERS, PENALTY], |reader| {
        linear(reader, means(reader)?)
    });
pub(super) const HAR_GARCH: Kind<ReadModel> =
    Kind::new("har-garch", &[SPANS, PREDICTORS, INTERCEPT], |reader| {
        Ok(Some(Model::LinearGarch(regressors(reader, means(reader)?)?)))
    });

fn autoregression(reader: &ModelReader) -> Result<Option<Model>> {
    let ModelReader { table, target, .. } = *reader;
    let alone = table.get("predictors").is_none_or(|list| list.items().is_empty());
    let (highest, rule) = order::read(table, alone && !reader.intercept()?)?;
    match (linear(reader, Regressors::autoregression(target, highest).terms)?, rule) {
        (model, None) => Ok(model),
        (Some(Model::Linear(all)), Some((criterion, lowest))) => Ok(Some(Model::new(
            ChosenOrder::autoregression(criterion, lowest..=highest, target, all),
        ))),
        (_, Some(_)) => Err(table.need("powers")?.error("`powers` needs a fixed `order`")),
    }
}

/// The means of the target in a HAR model.
fn means(ModelReader { table, target, .. }: &ModelReader) -> Result<Vec<Term>> {
    match table.get("spans") {
        None => Ok(Regressors::har(*target).terms),
        Some(_) => table.each("spans", |span| Ok(Term::mean(*target, span.count(1..=MOST_LAGS)?))),
    }
}

/// A series' name, or a table that lags it or takes its mean.
fn term(reader: &ModelReader, node: &Node) -> Result<Term> {
    let name = if node.is_table() { node.allow_keys(&[TERM])?.need("series")? } else { node };
    let count = |key, least| node.optional(key, |own| own.count(least..=MOST_LAGS));
    let mut term = Term::mean(reader.column(name)?, count("mean", 1)?.unwrap_or(1));
    term.lag = count("lag", 0)?.unwrap_or(0);
    term.stale = count("stale", 0)?.unwrap_or(reader.staleness());
    Ok(term)
}

/// The model's `own` terms, and then its `predictors`.
fn regressors(reader: &ModelReader, mut own: Vec<Term>) -> Result<Regressors> {
    let (table, stale, intercept) = (reader.table, reader.staleness(), reader.intercept()?);
    own.iter_mut().for_each(|term| term.stale = stale);
    own.extend(table.each("predictors", |node| term(reader, node))?);
    reader.check_size(own.len() + usize::from(intercept), "predictors")?;
    let fitted: Vec<_> = own.iter().map(|term| term.as_fitted()).collect();
    match (0..own.len()).find(|&index| fitted[..index].contains(&fitted[index])) {
        Some(twice) => Err((table.get("predictors").unwrap_or(table))
            .error(format!("`{}` is listed twice", reader.series[own[twice].column]))),
        None => Ok(Regressors::new(intercept, own)),
    }
}

fn linear(reader: &ModelReader, own: Vec<Term>) -> Result<Option<Model>> {
    reader.take_penalty();
    let regressors = regressors(reader, own)?;
    let Some(node) = reader.table.get("powers") else { return Ok(Some(Model::Linear(regressors))) };
    let list =
        |own: &Node| own.items().iter().map(|power| Ok(power.count(0..=12)? as u32)).collect();
    let powers = match node.text() {
        Ok(_) => node.choice(&[("automatic", None)])?,
        Err(_) => Some(reader.table.each("powers", list)?),
    };
    Ok(Some(Model::Polynomial { regressors, powers }))
}
