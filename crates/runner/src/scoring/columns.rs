//! The `[compare]` table: forecasts that are given as series, one for each method.

use super::battery::Tests;
use super::pipeline::Scoring;
use crate::document::{Key, Node, Takes, Value};
use crate::error::Result;
use crate::parts::methods::{self, LOSSES};
use crate::parts::postprocess::Postprocessing;
use estimators::Loss;

const MOST_METHODS: usize = 1000;

const KEYS: &[Key] = &[
    Key::series("actual", "The series of outcomes."),
    Key::series("methods", "The series of forecasts.").many(),
    Key::text("benchmark", "The method that others are compared with."),
    Key::number("horizon", "How many rows ahead the forecasts were made; 1 by default."),
    Key::new("loss", Takes::KindOrWord(&LOSSES), "The loss of a forecast; squared by default."),
];
pub(crate) const COMPARE: Key =
    Key::table("compare", &[KEYS], "Forecasts that were made elsewhere.");

impl Scoring {
    /// Reads a cell that has `[compare]`. The study looks up `actual` and `methods` among its series.
    pub fn of_columns(cell: &Node) -> Result<Self> {
        let table = cell.need("compare")?.allow_keys(&[KEYS])?;
        let (actual, list) = (table.need("actual")?.text()?, table.need("methods")?);
        if !(1..=MOST_METHODS).contains(&list.items().len()) {
            return Err(list.error(format!("name from 1 to {MOST_METHODS} columns of forecasts")));
        }
        let mut names: Vec<String> = Vec::new();
        for node in list.items() {
            let name = node.text()?.trim();
            if names.iter().any(|own| own == name) || node.text()? == actual {
                return Err(node.error(format!("`{name}` is listed twice, or is also the outcome")));
            }
            names.push(name.into());
        }
        let horizon = table.optional("horizon", |node| node.count(1..=100_000))?.unwrap_or(1);
        if let Some(state) = Tests::state(cell).filter(|state| state.text() == Ok(actual)) {
            return Err(state.error(format!(
                "the outcome is not known when it is forecast; as a state, use a series such as lag({}, {horizon})",
                actual.trim()
            )));
        }
        let postprocessing = Postprocessing::read(cell, &names, horizon, false)?;
        names.extend_from_slice(postprocessing.names());
        let mut benchmark = table.need("benchmark")?.clone();
        benchmark.value = Value::Text(benchmark.text()?.trim().into());
        let benchmark =
            benchmark.choice(&names.iter().map(String::as_str).zip(0..).collect::<Vec<_>>())?;
        let loss = |node: &Node| match methods::loss(node)? {
            Loss::Fz0 { .. } => {
                Err(node.error("this loss needs two forecasts a row, and a column holds one"))
            }
            other => Ok(other),
        };
        let loss = table.optional("loss", loss)?.unwrap_or(Loss::Squared);
        let tests = Tests::read(cell, &names, benchmark)?;
        Ok(Self { names, benchmark, horizon, loss, postprocessing, tests })
    }
}
