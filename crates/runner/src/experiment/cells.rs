//! The sweep, and the design of each of its cells.

use super::{Case, Experiment, MOST_REPLICATIONS};
use crate::document::formula::Expression;
use crate::document::{Node, Scope, Value};
use crate::error::{Result, suggest};
use harness::{Axis, Level, Part, Sweep};
use std::collections::HashSet;
use std::sync::Arc;

const MOST_CELLS: usize = 100_000;
const MOST_AXES: usize = 20;
const MOST_CASES: usize = 1000;

/// Reads `[sweep]`, less the cells that a case skips.
pub(super) fn sweep(root: &Node) -> Result<Sweep> {
    let mut axes = Vec::new();
    let mut cells = 1_usize;
    for (name, node) in root.optional("sweep", Node::entries)?.unwrap_or_default() {
        if !is_name(name) {
            return Err(
                node.error("an axis's name must be letters, digits and `_`, with no digit first")
            );
        }
        if Part::Curves.columns().contains(&name.as_str())
            || ["entry", "rep", "quantity"].contains(&name.as_str())
        {
            return Err(node.error(format!(
                "`{name}` is a column of the results; give the axis another name"
            )));
        }
        let levels = levels(node)?;
        cells = cells.saturating_mul(levels.len());
        if cells > MOST_CELLS || axes.len() == MOST_AXES {
            return Err(node.error(format!("the sweep passes the limit of {MOST_CELLS} cells or {MOST_AXES} axes; split the experiment")));
        }
        axes.push(Axis { name: name.clone(), levels });
    }
    let names: Vec<_> = axes.iter().map(|axis| axis.name.clone()).collect();
    let mut sweep = Sweep::new(axes);
    for case in cases(root, sweep.axes())? {
        if case.node.optional("skip", Node::flag)? == Some(true) {
            sweep.retain(|levels| !case.covers(&names, levels));
            if sweep.cells() == 0 {
                return Err(case.node.error("every cell is skipped"));
            }
        }
    }
    Ok(sweep)
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_numeric())
        && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

fn levels(axis: &Node) -> Result<Vec<Level>> {
    if axis.is_table() {
        return Ok(axis.grid(&[], MOST_CELLS)?.into_iter().map(Level::Number).collect());
    }
    let mut seen = HashSet::new();
    let distinct = |item: &Node| match item.level()? {
        level if seen.insert(Level::canonical(&level.to_string())) => Ok(level),
        level => Err(item.error(format!("the level {level} is listed twice"))),
    };
    let levels = axis.items().iter().map(distinct).collect::<Result<Vec<_>>>()?;
    if levels.is_empty() {
        Err(axis.error("the axis is empty; list at least one value"))
    } else {
        Ok(levels)
    }
}

impl Node {
    pub(super) fn level(&self) -> Result<Level> {
        match &self.value {
            Value::Flag(flag) => Ok(Level::Flag(*flag)),
            Value::Text(text) => Ok(Level::Text(text.clone())),
            Value::Integer(_) | Value::Float(_) => self.number().map(Level::Number),
            _ => Err(self.expected(
                "a number, true, false or text; a [[case]] can give a level a whole table",
            )),
        }
    }

    /// Puts each axis's level in place of `"$axis"`, and lets formulas see the axes.
    fn substitute(&mut self, levels: &[(&str, &Level)], scope: &Arc<Scope>) -> Result<()> {
        self.scope = Some(scope.clone());
        match &mut self.value {
            Value::List(items) => {
                return items.iter_mut().try_for_each(|item| item.substitute(levels, scope));
            }
            Value::Table(entries) => {
                return entries.iter_mut().try_for_each(|(_, node)| node.substitute(levels, scope));
            }
            _ => {}
        }
        let Some(name) = self.axis_named() else { return Ok(()) };
        self.value = match levels.iter().find(|(axis, _)| *axis == name).map(|(_, level)| level) {
            Some(Level::Number(number)) => Value::Float(*number),
            Some(Level::Flag(flag)) => Value::Flag(*flag),
            Some(Level::Text(text)) => Value::Text(text.clone()),
            None => {
                return Err(self.error(format!(
                    "[sweep] has no axis `{name}`; {}",
                    suggest(name, levels.iter().map(|(axis, _)| *axis))
                )));
            }
        };
        Ok(())
    }

    fn axis_named(&self) -> Option<&str> {
        let Value::Text(text) = &self.value else { return None };
        text.strip_prefix('$').filter(|name| is_name(name))
    }
}

impl Case {
    fn covers(&self, axes: &[String], levels: &[&Level]) -> bool {
        self.when.passes(|key| {
            axes.iter()
                .position(|axis| axis == key)
                .map(|axis| levels[axis].to_string())
                .unwrap_or_default()
                .into()
        })
    }
}

pub(super) fn cases(root: &Node, axes: &[Axis]) -> Result<Vec<Case>> {
    if let Some(list) = root.get("case").filter(|list| list.items().len() > MOST_CASES) {
        return Err(list.error(format!("there are more than the limit of {MOST_CASES} cases")));
    }
    root.each("case", |node| {
        Ok(Case { when: node.need("when")?.filter(axes, &[])?, node: node.clone() })
    })
}

impl Experiment {
    fn cases_of(&self, cell: usize) -> impl Iterator<Item = &Node> {
        let levels = self.sweep.levels(cell);
        self.cases
            .iter()
            .filter(move |case| case.covers(&self.axes, &levels))
            .map(|case| &case.node)
    }

    /// One cell's design: the study's tables, with the cell's cases laid over them in order and its
    /// levels put in.
    pub fn cell(&self, cell: usize) -> Result<Node> {
        let sections = |node: &Node| {
            let own = self
                .kind
                .sections
                .iter()
                .filter_map(|key| Some((key.name.to_owned(), node.get(key.name)?.clone())));
            Node::new(Value::Table(own.collect()), node.place.clone())
        };
        let mut design = sections(self.root());
        self.cases_of(cell).for_each(|case| design.overlay(&sections(case)));
        let levels: Vec<_> =
            self.axes.iter().map(String::as_str).zip(self.sweep.levels(cell)).collect();
        let numbers = levels.iter().filter_map(|&(axis, level)| match *level {
            Level::Number(number) => Some((axis.to_owned(), number)),
            Level::Flag(flag) => Some((axis.to_owned(), f64::from(flag))),
            Level::Text(ref text) => (text == "inf").then(|| (axis.to_owned(), f64::INFINITY)),
        });
        let scope = Scope { axes: numbers.collect(), added: self.vocabulary.added.clone() };
        design.substitute(&levels, &Arc::new(scope))?;
        Ok(design)
    }

    /// Reads one cell's design, and adds the cell to any error.
    pub fn read_cell<T>(&self, cell: usize, read: impl FnOnce(&Node) -> Result<T>) -> Result<T> {
        self.cell(cell).and_then(|design| read(&design)).map_err(|error| self.in_cell(cell, error))
    }

    /// Adds the cell to an error in the input, or of a model or a process.
    pub fn in_cell(&self, cell: usize, error: crate::error::Error) -> crate::error::Error {
        use crate::error::Error::{Input, Stopped};
        match error {
            Input(message) if self.sweep.cells() > 1 => {
                Input(format!("{message} (cell {})", self.sweep.describe(cell)))
            }
            Stopped { message, replication, .. } => Stopped { message, cell, replication },
            other => other,
        }
    }

    /// The replications that each cell asks for.
    pub(super) fn read_replications(&self) -> Result<Vec<u64>> {
        let read =
            |node: &Node| node.optional("replications", |count| count.count(1..=MOST_REPLICATIONS));
        let usual = read(self.root())?.unwrap_or(1000);
        let count = |cell| {
            self.cases_of(cell).try_fold(usual, |count, case| Ok(read(case)?.unwrap_or(count)))
        };
        (0..self.sweep.cells()).map(|cell| count(cell).map(|count| count as u64)).collect()
    }

    /// The axes that nothing refers to, and whose cells are therefore all alike.
    pub fn idle_axes(&self) -> Vec<&str> {
        let mut used = HashSet::new();
        let tables = self.cases.iter().map(|case| &case.node).chain([self.root()]);
        for section in
            tables.flat_map(|table| self.kind.sections.iter().filter_map(|key| table.get(key.name)))
        {
            section.visit(&mut |node| {
                let expression = node.text().ok().and_then(|text| Expression::parse(text).ok());
                used.extend(
                    expression
                        .iter()
                        .flat_map(Expression::names)
                        .chain(node.axis_named())
                        .map(String::from),
                );
            });
        }
        let idle = |axis: &&String| {
            !used.contains(*axis) && self.cases.iter().all(|case| !case.when.restricts(axis))
        };
        self.axes.iter().filter(idle).map(String::as_str).collect()
    }
}
