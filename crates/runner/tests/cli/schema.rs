//! The JSON Schema that editors get, held to the experiment files.

use crate::workspace::{Workspace, in_repository};
use serde_json::Value;
use std::fs;

/// Whether `value` is valid, by the keywords of JSON Schema that ours uses.
fn valid(value: &Value, schema: &Value, root: &Value) -> bool {
    let is = |name: &Value| match value {
        Value::Bool(_) => name == "boolean",
        Value::Number(_) => name == "number",
        Value::String(_) | Value::Null => name == "string",
        Value::Array(_) => name == "array",
        Value::Object(_) => name == "object",
    };
    let list = |of: &Value| of.as_array().cloned().unwrap_or_else(|| vec![of.clone()]);
    let Some(keywords) = schema.as_object() else { return *schema == true };
    keywords.iter().all(|(keyword, wanted)| match keyword.as_str() {
        "$ref" => valid(value, root.pointer(&wanted.as_str().unwrap()[1..]).unwrap(), root),
        "anyOf" => wanted.as_array().unwrap().iter().any(|own| valid(value, own, root)),
        "type" => list(wanted).iter().any(is),
        "enum" => list(wanted).contains(value),
        "pattern" => wanted == "^\\$" && value.as_str().is_none_or(|text| text.starts_with('$')),
        "items" => value.as_array().into_iter().flatten().all(|own| valid(own, wanted, root)),
        "properties" => value.as_object().into_iter().flatten().all(|(key, own)| {
            valid(own, wanted.get(key).unwrap_or(&schema["additionalProperties"]), root)
        }),
        "$schema" | "title" | "description" | "definitions" | "additionalProperties" => true,
        other => panic!("the keyword {other} is not checked"),
    })
}

fn json(text: &str) -> Value {
    fn convert(value: toml::Value) -> Value {
        match value {
            toml::Value::Datetime(date) => date.to_string().into(),
            toml::Value::Array(items) => items.into_iter().map(convert).collect(),
            toml::Value::Table(table) => {
                table.into_iter().map(|(key, own)| (key, convert(own))).collect()
            }
            plain => serde_json::to_value(plain).unwrap(),
        }
    }
    convert(toml::from_str(text).unwrap())
}

#[test]
fn the_schema_admits_every_experiment_file_and_no_misspelt_one() {
    let schema: Value = serde_json::from_str(&Workspace::new().run("schema").stdout).unwrap();
    let mut files = 0;
    for folder in ["experiments", "examples"] {
        for path in fs::read_dir(in_repository(folder)).unwrap().map(|file| file.unwrap().path()) {
            if path.extension().is_some_and(|own| own == "toml") {
                for (key, value) in json(&fs::read_to_string(&path).unwrap()).as_object().unwrap() {
                    let alone = serde_json::json!({ key: value });
                    assert!(valid(&alone, &schema, &schema), "{}: {key}", path.display());
                }
                files += 1;
            }
        }
    }
    assert!(files > 40);
    for (right, wrong, text) in [
        ("sweep", "sweeps", "[sweep]\nT = [1]"),
        ("omega", "rho", "dgp = { kind = 'garch', omega = 1 }"),
        ("'har'", "'hra'", "[[case]]\nfull.forecast.model.kind = 'har'"),
        (
            "share",
            "pilot_kernel",
            "method = [{ weights = { length = { rule = 'validation', share = 0.5 } } }]",
        ),
        ("true", "'yes'", "figure = [{ plot = [{ log_x = true }] }]"),
    ] {
        assert!(valid(&json(text), &schema, &schema), "{text}");
        assert!(!valid(&json(&text.replace(right, wrong)), &schema, &schema), "{wrong}");
    }
}
