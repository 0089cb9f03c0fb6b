//! The JSON Schema that declared keys amount to.
//!
//! No key is required, because `[[case]]` and `[full]` hold partial tables. A number may be text,
//! for a formula, and any plain value may be `"$axis"`.

use super::keys::{Added, Key, Kinds, Takes};
use serde_json::{Map, Value, json};

/// The schema of a file whose top level has the `outline`'s keys and any of the `sections`.
pub(crate) fn schema(outline: &[&[Key]], sections: &[Key], added: &Added) -> Value {
    let mut writer = Writer { sections, added, definitions: Map::new() };
    let mut schema = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Experiment",
        "description": "An experiment file of runner.",
    });
    let top = writer.table(&[outline.concat(), sections.to_vec()].concat());
    top.as_object().into_iter().flatten().for_each(|(key, value)| schema[key] = value.clone());
    schema["definitions"] = writer.definitions.into();
    schema
}

struct Writer<'a> {
    sections: &'a [Key],
    added: &'a Added,
    definitions: Map<String, Value>,
}

fn any_of(mut options: Vec<Value>) -> Value {
    if options.len() == 1 { options.remove(0) } else { json!({ "anyOf": options }) }
}

fn words(words: &[&str]) -> Value {
    json!({ "anyOf": [{ "enum": words }, { "type": "string", "pattern": "^\\$" }] })
}

impl Writer<'_> {
    /// A reference to `schema`, which is written once however often it is used.
    fn define(&mut self, name: &str, schema: impl Fn(&Value) -> Value) -> Value {
        let reference = |name: &str| json!({ "$ref": format!("#/definitions/{name}") });
        let names = (1..).map(|number| format!("{name}-{number}"));
        for name in names {
            let own = schema(&reference(&name));
            if *self.definitions.entry(&name).or_insert_with(|| own.clone()) == own {
                return reference(&name);
            }
        }
        Value::Null
    }

    /// A key that is declared more than once, as by two studies, takes what any declaration does.
    fn table(&mut self, keys: &[Key]) -> Value {
        let mut options: Vec<(&Key, Vec<Value>)> = Vec::new();
        for key in keys {
            let schema = match key.takes {
                Takes::Again => {
                    let others = keys.iter().filter(|own| own.name != key.name).copied();
                    let table = self.table(&others.collect::<Vec<_>>());
                    self.define(key.name, |_| table.clone())
                }
                takes => self.value(key.name, takes, key.many),
            };
            match options.iter_mut().find(|(first, _)| first.name == key.name) {
                Some((_, known)) if known.contains(&schema) => {}
                Some((_, known)) => known.push(schema),
                None => options.push((key, vec![schema])),
            }
        }
        let property = |(key, options): (&Key, Vec<Value>)| {
            (key.name.to_owned(), json!({ "description": key.about, "anyOf": options }))
        };
        let properties: Map<_, _> = options.into_iter().map(property).collect();
        json!({ "type": "object", "additionalProperties": false, "properties": properties })
    }

    fn value(&mut self, name: &str, takes: Takes, many: bool) -> Value {
        let one = self.one(name, takes);
        match many {
            // Lists may nest, as the rows of a matrix do.
            true => self
                .define(name, |own| json!({ "anyOf": [one, { "type": "array", "items": own }] })),
            false if one.get("properties").is_some() => self.define(name, |_| one.clone()),
            false => one,
        }
    }

    fn one(&mut self, name: &str, takes: Takes) -> Value {
        match takes {
            Takes::Flag => json!({ "type": ["boolean", "string"], "pattern": "^\\$" }),
            Takes::Number | Takes::Formula => json!({ "type": ["number", "string"] }),
            Takes::Text | Takes::Series => json!({ "type": "string" }),
            Takes::Plain | Takes::Again => json!({ "type": ["number", "string", "boolean"] }),
            Takes::Word(options) => words(&options.words()),
            Takes::Table(keys) => self.table(&keys.concat()),
            Takes::Sections(keys) => self.table(&[keys.concat(), self.sections.to_vec()].concat()),
            Takes::Kind(menu) => self.kinds(menu),
            Takes::KindOrWord(menu) => {
                let names: Vec<_> = menu.kinds(self.added).iter().map(|kind| kind.name).collect();
                any_of(vec![words(&names), self.kinds(menu)])
            }
            Takes::Open(keys, values) => {
                let mut table = self.table(keys);
                table["additionalProperties"] = self.value(name, *values, true);
                table
            }
            Takes::InOrder(values) => self.one(name, Takes::Open(&[], values)),
            Takes::Either(options) => {
                any_of(options.iter().map(|&takes| self.one(name, takes)).collect())
            }
        }
    }

    fn kinds(&mut self, menu: &dyn Kinds) -> Value {
        let mut tables = Vec::new();
        for kind in menu.kinds(self.added) {
            let mut table = self.table(&[menu.shared(), kind.keys].concat());
            table["properties"][menu.by()] = words(&[kind.name]);
            table["properties"][menu.by()]["description"] =
                format!("The kind of {}.", menu.of()).into();
            tables.push(table);
        }
        self.define(&menu.of().replace(' ', "-"), |_| any_of(tables.clone()))
    }
}
