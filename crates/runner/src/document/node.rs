//! An experiment file as a tree in which every value knows where it was written.

use super::keys::Added;
use crate::document::formula::{self, Expression, Formula};
use crate::error::{Error, Result, suggest};
use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// A file and line, or a flag, and the dotted key.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    pub origin: Arc<str>,
    pub line: Option<usize>,
    pub key: Arc<str>,
}

impl Place {
    pub fn of(origin: &str) -> Self {
        Self { origin: origin.into(), ..Self::default() }
    }

    pub fn child(&self, key: impl Display, line: Option<usize>) -> Self {
        let key = if self.key.is_empty() { key.to_string() } else { format!("{}.{key}", self.key) };
        Self { origin: self.origin.clone(), line, key: key.into() }
    }

    pub fn error(&self, problem: impl Display) -> Error {
        Error::Input(format!("{self}: {problem}"))
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.origin)?;
        self.line.map_or(Ok(()), |line| write!(f, ", line {line}"))?;
        if self.key.is_empty() { Ok(()) } else { write!(f, ", {}", self.key) }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Flag(bool),
    Integer(i128),
    /// Always finite: infinity is the text `inf`.
    Float(f64),
    Text(String),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub value: Value,
    pub place: Place,
    pub scope: Option<Arc<Scope>>,
}

/// What the values of a cell's design can refer to.
#[derive(Debug)]
pub(crate) struct Scope {
    /// The axes that a formula can use, with their levels.
    pub axes: Vec<(String, f64)>,
    pub added: Added,
}

impl Node {
    pub fn new(value: Value, place: Place) -> Self {
        Self { value, place, scope: None }
    }

    pub fn error(&self, problem: impl Display) -> Error {
        self.place.error(problem)
    }

    /// An error that says what should have been here.
    pub fn expected(&self, wanted: impl Display) -> Error {
        let found = match &self.value {
            Value::List(_) => "a list".into(),
            Value::Table(_) => "a table".into(),
            _ => self.to_json().to_string().chars().take(80).collect::<String>(),
        };
        self.error(format!("expected {wanted}, found {found}"))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }

    /// A table's keys and values, in the order written.
    pub fn entries(&self) -> Result<&[(String, Node)]> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.expected("a table of keys")),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        let Value::Table(entries) = &self.value else { return None };
        entries.iter().find(|(own, _)| own == key).map(|(_, node)| node)
    }

    pub fn need(&self, key: &str) -> Result<&Self> {
        let entries = self.entries()?;
        self.get(key).ok_or_else(|| {
            // The keys that say what kind of table this is are read before the others can be checked.
            let near =
                |own: &str| key.len() > 3 && strsim::osa_distance(&own.to_lowercase(), key) <= 1;
            match entries.iter().find(|(own, _)| near(own)) {
                Some((own, node)) => {
                    node.error(format!("unknown key `{own}`; did you mean `{key}`?"))
                }
                None => self.error(format!("the key `{key}` is missing")),
            }
        })
    }

    /// Reads a key that may be absent: `node.optional("intercept", Node::flag)?.unwrap_or(true)`.
    pub fn optional<'a, T>(
        &'a self,
        key: &str,
        read: impl FnOnce(&'a Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// A list's items; any other value is a list of one.
    pub fn items(&self) -> &[Self] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// Reads each of [`Node::items`] under a key that may be absent.
    pub fn each<'a, T>(
        &'a self,
        key: &str,
        read: impl FnMut(&'a Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.get(key).map(Self::items).unwrap_or_default().iter().map(read).collect()
    }

    pub fn flag(&self) -> Result<bool> {
        match self.value {
            Value::Flag(flag) => Ok(flag),
            _ => Err(self.expected("true or false")),
        }
    }

    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected("text in quotes")),
        }
    }

    pub fn string(&self) -> Result<String> {
        self.text().map(String::from)
    }

    /// The option that the text names.
    pub fn choice<T: Clone>(&self, options: &[(&str, T)]) -> Result<T> {
        let text = self.text()?;
        let found =
            options.iter().find(|(name, _)| *name == text).map(|(_, option)| option.clone());
        found.ok_or_else(|| {
            self.error(format!(
                "unknown value `{text}`; {}",
                suggest(text, options.iter().map(|(name, _)| *name))
            ))
        })
    }

    /// The cell's numeric axes, with flags as 1 and 0.
    pub fn axes(&self) -> impl Iterator<Item = (&str, f64)> {
        self.scope.iter().flat_map(|scope| &scope.axes).map(|(name, level)| (name.as_str(), *level))
    }

    /// The kinds that the program has added to the built-in ones.
    pub(super) fn added(&self) -> Added {
        self.scope.as_ref().map(|scope| scope.added.clone()).unwrap_or_default()
    }

    /// The value of this type that has been [provided](Added::provide).
    pub fn provided<T: Send + Sync + 'static>(&self) -> Option<Arc<T>> {
        self.scope.as_ref()?.added.provided()
    }

    /// A number or a formula, with its names unresolved.
    pub fn expression(&self) -> Result<Expression> {
        match &self.value {
            Value::Integer(number) => Ok(Expression::Number(*number as f64)),
            Value::Float(number) => Ok(Expression::Number(*number)),
            Value::Text(text) => {
                Expression::parse(text).map_err(|problem| self.in_formula(problem))
            }
            _ => Err(self.expected("a number or a formula in quotes")),
        }
    }

    /// An error that quotes this formula.
    pub fn in_formula(&self, problem: impl Display) -> Error {
        self.error(format!(
            "in \"{}\", {problem}",
            self.text().unwrap_or_default().chars().take(200).collect::<String>()
        ))
    }

    /// A formula of `variables`, the axes and `constants`. An axis hides a constant of its name.
    pub fn formula(&self, variables: &[&str], constants: &[(&str, f64)]) -> Result<Formula> {
        let expression = self.expression()?;
        let both =
            |name: &&str| variables.contains(name) && self.axes().any(|(axis, _)| axis == *name);
        if let Some(name) = expression.names().into_iter().find(both) {
            return Err(self
                .in_formula(format!("`{name}` is both a variable and an axis; rename the axis")));
        }
        let constants: Vec<_> = self.axes().chain(constants.iter().copied()).collect();
        expression.bind(variables, &constants).map_err(|problem| self.in_formula(problem))
    }

    /// A number, or a formula of the axes, that passes `test`; `wanted` says in words what does.
    pub fn number_that(&self, wanted: &str, test: impl FnOnce(f64) -> bool) -> Result<f64> {
        let formula = self.formula(&[], &[]).map_err(|error| match error {
            Error::Input(problem) if self.text().is_ok() => Error::Input(format!(
                "{problem} (this key takes {wanted}, or a formula of the axes alone)"
            )),
            other => other,
        });
        let number = formula?.value(&[]);
        match &self.value {
            _ if test(number) => Ok(number),
            Value::Text(_) => {
                Err(self.in_formula(format!("expected {wanted}, but the value is {number}")))
            }
            _ => Err(self.expected(wanted)),
        }
    }

    pub fn number(&self) -> Result<f64> {
        self.number_that("a finite number", f64::is_finite)
    }

    pub fn positive(&self) -> Result<f64> {
        self.number_that("a positive number", |number| number > 0.0 && number.is_finite())
    }

    pub fn count(&self, range: RangeInclusive<usize>) -> Result<usize> {
        let wanted = format!("a whole number from {} to {}", range.start(), range.end());
        let fits = |number| {
            formula::whole(number)
                .is_some_and(|whole| (*range.start() as f64..=*range.end() as f64).contains(&whole))
        };
        self.number_that(&wanted, fits).map(|number| number.round() as usize)
    }

    /// The tree without its places. Equal trees give equal text, so this serves as a key too.
    pub fn to_json(&self) -> serde_json::Value {
        match &self.value {
            Value::Flag(flag) => (*flag).into(),
            Value::Integer(number) => {
                serde_json::Number::from_i128(*number).map_or((*number as f64).into(), Into::into)
            }
            Value::Float(number) => (*number).into(),
            Value::Text(text) => text.as_str().into(),
            Value::List(items) => items.iter().map(Self::to_json).collect(),
            Value::Table(entries) => {
                entries.iter().map(|(key, node)| (key.clone(), node.to_json())).collect()
            }
        }
    }

    /// Text that is equal for two nodes only if they mean the same, the axes in formulas included.
    /// Cells whose `[dgp]` tables have one signature can share a path.
    pub fn signature(&self) -> String {
        let mut signature = self.to_json().to_string();
        self.visit(&mut |node| {
            let expression = node.text().ok().and_then(|text| Expression::parse(text).ok());
            let names = expression.as_ref().map(Expression::names).unwrap_or_default();
            signature.extend(
                node.axes()
                    .filter(|(axis, _)| names.contains(axis))
                    .map(|(axis, level)| format!(" {axis}={level:?}")),
            );
        });
        signature
    }

    /// Visits every value that is neither a list nor a table.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        match &self.value {
            Value::List(items) => items.iter().for_each(|item| item.visit(visitor)),
            Value::Table(entries) => entries.iter().for_each(|(_, node)| node.visit(visitor)),
            _ => visitor(self),
        }
    }
}
