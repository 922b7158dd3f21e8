//! The same inputs give the answers that Spring gave.

use std::collections::BTreeMap;
use std::time::Duration;

use beanbed::Error;
use beanbed::prelude::*;
use serde_json::{Value, json};

use crate::support::{Folder, load, runner, with_file, with_properties};

fn agrees_with_spring(cases: &str, answer: impl Fn(&Value) -> Result<Value, Error>) {
    let mut differences = Vec::new();
    for line in cases.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let ours = answer(&case);
        if ours.as_ref().ok() != case.get("expect") {
            differences.push(format!("{line}\n  but beanbed gives {ours:?}"));
        }
    }
    assert!(!cases.is_empty());
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(text)
}

fn pairs(map: &Value) -> impl Iterator<Item = (&str, &str)> {
    let pairs = map.as_object().into_iter().flatten();
    pairs.map(|(key, value)| (key.as_str(), text(value)))
}

fn with_inputs(runner: ContextRunner, case: &Value) -> ContextRunner {
    let runner = pairs(&case["properties"]).fold(runner, |r, (key, value)| r.property(key, value));
    pairs(&case["env"]).fold(runner, |r, (name, value)| r.env(name, value))
}

#[test]
fn profile_expressions() {
    agrees_with_spring(include_str!("../spring-answers/profiles.jsonl"), |case| {
        let runner = with_inputs(runner(), case).active_profiles(texts(&case["active"]));
        let accepted = load(runner)?.accepts_profiles(texts(&case["expressions"]))?;
        Ok(json!(accepted))
    });
}

#[test]
fn placeholders() {
    let cases = include_str!("../spring-answers/placeholders.jsonl");
    agrees_with_spring(cases, |case| {
        let environment = load(with_inputs(runner(), case))?;
        Ok(json!(
            environment.resolve_placeholders(text(&case["text"]))?
        ))
    });
}

#[test]
fn properties_files() {
    let cases = include_str!("../spring-answers/properties-files.jsonl");
    agrees_with_spring(cases, |case| {
        let environment = with_file("case.properties", text(&case["text"]))?;
        // Binding lists the keys, and spells an index as an element.
        let keys = environment
            .bind::<BTreeMap<String, String>>("")?
            .into_keys();
        let entry = |key: String| {
            let value: String = environment.required_property(&key)?;
            Ok((key.replace(".0", "[0]"), json!(value)))
        };
        keys.map(entry).collect()
    });
}

#[test]
#[cfg_attr(not(feature = "yaml"), ignore = "most folders hold YAML")]
fn config_folders() {
    let cases = include_str!("../spring-answers/config-dirs.jsonl");
    agrees_with_spring(cases, |case| {
        let folder = Folder::of(&Vec::from_iter(pairs(&case["files"])));
        let runner = with_inputs(folder.runner(), case).active_profiles(texts(&case["profiles"]));
        let environment = load(runner)?;
        let value = |key| Ok((key, json!(environment.property::<String>(key)?)));
        let values: Result<Value, Error> = texts(&case["keys"]).map(value).collect();
        Ok(json!({"active": environment.active_profiles(), "values": values?}))
    });
}

#[test]
fn conversions() {
    let cases = include_str!("../spring-answers/conversions.jsonl");
    agrees_with_spring(cases, |case| {
        let source = with_properties(&[("key", text(&case["text"]))]);
        Ok(match text(&case["type"]) {
            "bool" => json!(source.required_property::<bool>("key")?),
            "i64" => json!(source.required_property::<i64>("key")?),
            "list" => json!(source.required_property::<Vec<String>>("key")?),
            "duration_nanos" => json!(source.required_property::<Duration>("key")?.as_nanos()),
            other => panic!("unknown type {other}"),
        })
    });
}
