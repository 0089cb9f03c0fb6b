//! `kind = "var"`.

use super::order::{self, ORDER};
use super::reader::{INTERCEPT, ModelReader, PENALTY, ReadModel};
use crate::document::{Key, Kind};
use crate::error::Result;
use crate::parts::names::distinct_series;
use estimators::{ChosenOrder, Model, Var};

const SERIES: Key =
    Key::series("series", "The series of the system, the target among them.").many();
pub(super) const VAR: Kind<ReadModel> =
    Kind::new("var", &[SERIES, ORDER, INTERCEPT, PENALTY], read);

fn read(reader: &ModelReader) -> Result<Option<Model>> {
    let (series, intercept) =
        (distinct_series(reader.table.need("series")?, reader.series)?, reader.intercept()?);
    let (highest, rule) = order::read(reader.table, !intercept)?;
    reader.check_size(series.len() * highest + usize::from(intercept), "order")?;
    reader.take_penalty();
    let var = Var::new(series, highest, intercept).stale(reader.staleness());
    Ok(Some(match rule {
        Some((criterion, lowest)) => Model::new(ChosenOrder::var(criterion, lowest, var)),
        None => Model::new(var),
    }))
}
