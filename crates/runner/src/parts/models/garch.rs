//! GARCH, for the variance or the tail of returns.

use super::reader::{ModelReader, ReadModel};
use crate::document::{Key, Kind};
use crate::error::Result;
use estimators::{Garch, Model};

const EXTRA: Key = Key::series("predictors", "A series that enters the variance.").many();
type Wrap = fn(Garch) -> Model;
const OUTPUTS: [(&str, Wrap); 2] = [("variance", Model::Variance), ("deviation", Model::Deviation)];
const KEYS: &[Key] = &[
    EXTRA,
    Key::series("returns", "The series of returns; by default the target."),
    Key::word("output", &OUTPUTS, "What is forecast; by default the variance."),
];

pub(super) const GARCH: Kind<ReadModel> = Kind::new("garch", KEYS, |reader| {
    let output = reader.table.optional("output", |output| output.choice(&OUTPUTS))?;
    read(reader, output.unwrap_or(Model::Variance))
});
pub(super) const GARCH_EDF: Kind<ReadModel> =
    Kind::new("garch-edf", &[EXTRA], |reader| read(reader, Model::EmpiricalTail));
pub(super) const GARCH_FZ: Kind<ReadModel> =
    Kind::new("garch-fz", &[EXTRA], |reader| read(reader, Model::FittedTail));

fn read(reader: &ModelReader, model: Wrap) -> Result<Option<Model>> {
    let (table, named) = (reader.table, |name| reader.column(name));
    let returns = table.optional("returns", named)?.unwrap_or(reader.target);
    match table.each("predictors", named)?[..] {
        [_, _, ..] => {
            Err(table.need("predictors")?.error("a garch model takes one predictor at most"))
        }
        ref extra => Ok(Some(model(Garch::new(returns, extra.first().copied())))),
    }
}
