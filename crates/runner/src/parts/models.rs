//! Reading `model`. Each family has a file here, and a row for each of its kinds.

mod formula;
mod garch;
mod linear;
mod nelson_siegel;
mod order;
mod reader;
mod var;

pub(crate) use reader::{ModelReader, ReadModel};

use crate::document::{Key, Kind, Menu, Node};
use crate::error::Result;
use crate::parts::code;
use estimators::Model;

pub(crate) const MODEL: Key = Key::kind("model", &MODELS, "The model.");
pub(crate) const MODELS: Menu<ReadModel> = Menu {
    of: "model",
    by: "kind",
    shared: &[],
    kinds: &[
        linear::REGRESSION,
        linear::AR,
        linear::HAR,
        linear::HAR_GARCH,
        var::VAR,
        garch::GARCH,
        garch::GARCH_EDF,
        garch::GARCH_FZ,
        Kind::new("arfima", &[], |_| Ok(Some(Model::Arfima))),
        nelson_siegel::NELSON_SIEGEL,
        formula::FORMULA,
        Kind::new("code", code::model::KEYS, |reader| {
            code::model::read(reader.table, reader.series, reader.forecast).map(Some)
        }),
        Kind::new("oracle", &[], |_| Ok(None)),
    ],
};

/// What a model's table states.
pub(crate) struct Stated<'a> {
    pub model: Model,
    /// A ridge penalty or its rule, which is read with the weights.
    pub penalty: Option<&'a Node>,
}

/// Reads a model's table; `None` is the oracle. `forecast` is `[forecast]`, or what stands for it.
pub(crate) fn read<'a>(
    table: &'a Node,
    series: &'a [String],
    target: usize,
    forecast: Option<&'a Node>,
) -> Result<Option<Stated<'a>>> {
    let (kind, reader) = (table.kind(&MODELS)?, ModelReader::new(table, series, target, forecast)?);
    let stale = forecast.and_then(|forecast| forecast.get("stale"));
    let Some(model) = (kind.read)(&reader)? else { return Ok(None) };
    match stale.filter(|_| reader.ignores_staleness()) {
        Some(node) => Err(node.error(format!(
            "{} has no row of predictors that could be stale; give `stale` in the other models' predictors",
            kind.name
        ))),
        None => Ok(Some(Stated { model, penalty: reader.penalty() })),
    }
}
