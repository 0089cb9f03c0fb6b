//! One cell of a simulated forecast study.

use crate::error::{Result, suggest};
use crate::experiment::Node;
use crate::methods::{self, Method};
use crate::processes::{MOST_PERIODS, Simulated};

#[derive(Debug)]
pub(super) struct Design {
    pub size: usize,
    pub target: usize,
    pub horizon: usize,
    pub origins: usize,
    pub look_ahead: bool,
    /// Whether to score every candidate of a rule's grid too.
    pub profile: bool,
    pub benchmark: usize,
    pub methods: Vec<Method>,
}

impl Design {
    pub fn read(cell: &Node) -> Result<(Self, Simulated)> {
        let table = cell.need("forecast")?;
        table.allow(&[
            "target",
            "horizon",
            "origins",
            "look_ahead",
            "loss",
            "benchmark",
            "model",
            "profile",
        ])?;
        table.optional("loss", |loss| loss.choice(&[("squared", ())]))?;
        let count = |key| {
            Ok::<_, crate::error::Error>(
                table.optional(key, |node| node.count(1..=MOST_PERIODS))?.unwrap_or(1),
            )
        };
        let (horizon, origins) = (count("horizon")?, count("origins")?);
        let source = Simulated::read(cell.need("dgp")?, origins - 1 + horizon)?;
        let series = source.process.series();
        let mut design = Self {
            size: source.size,
            target: table
                .optional("target", |name| methods::series_named(name, &series))?
                .unwrap_or(0),
            horizon,
            origins,
            look_ahead: table.optional("look_ahead", Node::flag)?.unwrap_or(false),
            profile: table.optional("profile", Node::flag)?.unwrap_or(false),
            benchmark: 0,
            methods: Vec::new(),
        };
        design.methods = methods::read(cell, &series, design.pairs(0))?;
        if let Some(node) = table.get("benchmark") {
            let (name, names) =
                (node.text()?, || design.methods.iter().map(|method| method.name.as_str()));
            let unknown =
                || node.error(format!("there is no method `{name}`; {}", suggest(name, names())));
            design.benchmark = names().position(|own| own == name).ok_or_else(unknown)?;
        }
        Ok((design, source))
    }

    /// The periods that a path needs after the sample.
    pub fn beyond(&self) -> usize {
        self.origins - 1 + self.horizon
    }

    /// The pairs that are used at an origin, counted from 0. Without look-ahead they are those whose
    /// target has been seen.
    pub fn pairs(&self, origin: usize) -> usize {
        (self.size + origin).saturating_sub(if self.look_ahead { 1 } else { self.horizon })
    }

    /// Whether some pair's target lies after the origin.
    pub fn sees_the_future(&self) -> bool {
        self.look_ahead && self.horizon > 1
    }
}
