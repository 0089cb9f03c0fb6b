//! `kind = "nelson-siegel"`.

use super::reader::ReadModel;
use crate::document::{Key, Kind, Node};
use estimators::Model;

const KEYS: &[Key] = &[
    Key::number("maturities", "The maturity of each target.").many(),
    Key::number("decay", "The decay of the loadings; by default 0.0609, for months."),
];

pub(super) const NELSON_SIEGEL: Kind<ReadModel> = Kind::new("nelson-siegel", KEYS, |reader| {
    reader.table.need("maturities")?;
    Ok(Some(Model::NelsonSiegel {
        maturities: reader.table.each("maturities", Node::positive)?,
        decay: reader.table.optional("decay", Node::positive)?.unwrap_or(0.0609),
    }))
});
