//! From TOML or JSON text to a tree.

use super::{Node, Place, Value};
use crate::error::Result;
use jsonc_parser::ast;
use jsonc_parser::common::Ranged;
use std::collections::HashSet;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// The deepest nesting of lists and tables.
pub(super) const MOST_DEPTH: usize = 32;

/// Parses a file's text: JSON if it starts with a brace or with JavaScript's comment, and otherwise TOML.
pub(crate) fn document(text: &str, origin: &str) -> Result<Node> {
    let (place, lines) = (Place::of(origin), Lines::of(text));
    let at = |offset: usize| Place { line: lines.at(offset), ..place.clone() };
    if ["{", "//", "/*"].iter().any(|start| text.trim_start().starts_with(start)) {
        if let Some(offset) = too_deep(text) {
            return Err(at(offset)
                .error(format!("lists and tables are nested more than {MOST_DEPTH} deep")));
        }
        let options = jsonc_parser::ParseOptions {
            allow_comments: false,
            allow_single_quoted_strings: false,
            ..Default::default()
        };
        let parsed = jsonc_parser::parse_to_ast(text, &Default::default(), &options);
        let value = parsed
            .map_err(|error| {
                at(error.range().start).error(format!("not valid JSON: {}", error.kind()))
            })?
            .value;
        return from_json(&value.ok_or_else(|| place.error("the file is empty"))?, place, &lines);
    }
    let table = DeTable::parse(text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let line = text.lines().nth(lines.at(offset).unwrap_or(1) - 1).unwrap_or_default();
        let hint = match line {
            _ if line.starts_with("```") => "; remove the Markdown fence around the text",
            _ if line.contains(['“', '”', '‘', '’']) => "; use straight quotes",
            _ => "",
        };
        at(offset).error(format!("not valid TOML: {}{hint}", error.message().replace('\n', "; ")))
    })?;
    from_toml(&DeValue::Table(table.into_inner()), place, &lines, 0)
}

/// Parses the TOML value of a flag. Words need no quotes, since a shell strips them.
pub(super) fn value(text: &str, place: &Place) -> Result<Node> {
    match DeValue::parse(text) {
        Ok(value) => from_toml(value.get_ref(), place.clone(), &Lines(None), 0),
        Err(error) if text.is_empty() || text.starts_with(['[', '{', '"', '\'']) => Err(place
            .error(format!(
                "not a TOML value: {}; text inside a list needs quotes, as in 'sweep.dgp=[\"V1\"]'",
                error.message()
            ))),
        Err(_) => Ok(Node::new(Value::Text(text.into()), place.clone())),
    }
}

/// The offsets of a text's line ends.
struct Lines(Option<Vec<usize>>);

impl Lines {
    fn of(text: &str) -> Self {
        Self(Some(text.match_indices('\n').map(|(offset, _)| offset).collect()))
    }

    fn at(&self, offset: usize) -> Option<usize> {
        self.0.as_ref().map(|ends| ends.partition_point(|&end| end < offset) + 1)
    }
}

/// Where JSON text first nests too deeply for its recursive parser.
fn too_deep(text: &str) -> Option<usize> {
    let (mut depth, mut quoted, mut escaped) = (0_usize, false, false);
    text.bytes().position(|byte| {
        match byte {
            b'"' if !escaped => quoted = !quoted,
            b'[' | b'{' if !quoted => depth += 1,
            b']' | b'}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        escaped = quoted && byte == b'\\' && !escaped;
        depth > MOST_DEPTH
    })
}

fn float(text: &str, place: &Place) -> Result<Value> {
    match text.parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(Value::Float(number)),
        Ok(number) if number.is_infinite() => Ok(Value::Text(number.to_string())),
        _ => Err(place.error(format!("`{text}` is not a number"))),
    }
}

fn from_toml(value: &DeValue, place: Place, lines: &Lines, depth: usize) -> Result<Node> {
    if depth > MOST_DEPTH {
        return Err(place.error(format!("lists and tables are nested more than {MOST_DEPTH} deep")));
    }
    let child = |key: &dyn std::fmt::Display, start: usize, value: &Spanned<DeValue>| {
        let place =
            if lines.0.is_none() { place.clone() } else { place.child(key, lines.at(start)) };
        from_toml(value.get_ref(), place, lines, depth + 1)
    };
    let value = match value {
        DeValue::Boolean(flag) => Value::Flag(*flag),
        DeValue::Integer(number) => Value::Integer(
            i128::from_str_radix(number.as_str(), number.radix())
                .map_err(|_| place.error("the number is too large"))?,
        ),
        DeValue::Float(number) => float(number.as_str(), &place)?,
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Datetime(date) => Value::Text(date.to_string()),
        DeValue::Array(items) => Value::List(
            items
                .iter()
                .zip(1..)
                .map(|(item, n): (_, usize)| child(&n, item.span().start, item))
                .collect::<Result<_>>()?,
        ),
        DeValue::Table(table) => {
            let entries = table.iter().map(|(key, value)| {
                Ok((key.get_ref().to_string(), child(key.get_ref(), key.span().start, value)?))
            });
            Value::Table(entries.collect::<Result<_>>()?)
        }
    };
    Ok(Node::new(value, place))
}

fn from_json(value: &ast::Value, place: Place, lines: &Lines) -> Result<Node> {
    let value = match value {
        ast::Value::BooleanLit(flag) => Value::Flag(flag.value),
        ast::Value::NumberLit(number) => {
            number.value.parse().map(Value::Integer).or_else(|_| float(number.value, &place))?
        }
        ast::Value::StringLit(text) => Value::Text(text.value.to_string()),
        ast::Value::NullKeyword(_) => {
            return Err(place.error("null is not a value here; leave the key out"));
        }
        ast::Value::Array(array) => {
            let item = |(item, n): (&ast::Value, usize)| {
                from_json(item, place.child(n, lines.at(item.start())), lines)
            };
            Value::List(array.elements.iter().zip(1..).map(item).collect::<Result<_>>()?)
        }
        ast::Value::Object(object) => {
            let mut seen = HashSet::new();
            let entries = object.properties.iter().map(|property| {
                let key = property.name.as_str();
                let place = place.child(key, lines.at(property.start()));
                if !seen.insert(key) {
                    return Err(place.error("the key is given twice"));
                }
                Ok((key.to_owned(), from_json(&property.value, place, lines)?))
            });
            Value::Table(entries.collect::<Result<_>>()?)
        }
    };
    Ok(Node::new(value, place))
}
