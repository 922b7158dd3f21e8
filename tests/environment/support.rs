//! Short ways to make an environment.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::fs;
use std::path::PathBuf;

use beanbed::Error;
use beanbed::prelude::*;
#[cfg(all(feature = "toml", feature = "yaml"))]
use serde_json::{Map, Value};
use tempfile::TempDir;

/// A runner that the machine's own variables cannot disturb.
pub(crate) fn runner() -> ContextRunner {
    ContextRunner::new()
        .ignore_process_env()
        .allow_warnings([beanbed::Warning::UnreadProperty])
}

pub(crate) fn load(runner: ContextRunner) -> Result<Environment, Error> {
    Ok(runner.plan()?.environment().clone())
}

pub(crate) fn with_properties(pairs: &[(&str, &str)]) -> Environment {
    let add = |runner: ContextRunner, &(key, value): &(&str, &str)| runner.property(key, value);
    load(pairs.iter().fold(runner(), add)).unwrap()
}

pub(crate) fn with_variables(pairs: &[(&str, &str)]) -> Environment {
    let add = |runner: ContextRunner, &(name, value): &(&str, &str)| runner.env(name, value);
    load(pairs.iter().fold(runner(), add)).unwrap()
}

pub(crate) fn with_file(name: &str, content: impl AsRef<[u8]>) -> Result<Environment, Error> {
    let folder = Folder::of(&[]);
    load(runner().property_source(folder.write(name, content)))
}

#[track_caller]
pub(crate) fn text(environment: &Environment, key: &str) -> String {
    environment.required_property(key).unwrap()
}

/// Every key with its value.
#[track_caller]
pub(crate) fn contents(environment: &Environment) -> Vec<String> {
    let all: BTreeMap<String, String> = environment.bind("").unwrap();
    all.iter()
        .map(|(key, value)| format!("{key}={value}"))
        .collect()
}

/// Asserts that `outcome` is an error whose message has all of `parts`.
#[track_caller]
pub(crate) fn fails<T: Debug>(outcome: Result<T, Error>, parts: &[&str]) -> Error {
    let error = outcome.unwrap_err();
    for part in parts {
        assert!(error.to_string().contains(part), "no {part:?} in:\n{error}");
    }
    error
}

/// Files that last as long as this does.
pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn of(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for (name, content) in files {
            folder.write(name, content);
        }
        folder
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// A runner with this as its config folder.
    pub(crate) fn runner(&self) -> ContextRunner {
        runner().config_dir(self.0.path())
    }

    pub(crate) fn under(&self, profiles: &[&str]) -> Result<Environment, Error> {
        load(self.runner().active_profiles(profiles))
    }
}

#[cfg(all(feature = "toml", feature = "yaml"))]
pub(crate) const NESTED_FORMATS: [&str; 3] = ["json", "toml", "yaml"];

/// A table as a file with this ending. JSON's scalars are YAML's and TOML's too.
#[cfg(all(feature = "toml", feature = "yaml"))]
pub(crate) fn written(ending: &str, table: &Value) -> String {
    fn toml(value: &Value) -> String {
        match value {
            Value::Object(table) => format!("{{{}}}", toml_entries(table, ", ")),
            Value::Array(items) => {
                format!("[{}]", Vec::from_iter(items.iter().map(toml)).join(", "))
            }
            scalar => scalar.to_string(),
        }
    }
    fn toml_entries(table: &Map<String, Value>, between: &str) -> String {
        let entry = |(key, value)| format!("{key:?} = {}", toml(value));
        Vec::from_iter(table.iter().map(entry)).join(between)
    }
    fn yaml(value: &Value, indent: &str) -> String {
        let entry =
            |(key, value)| format!("\n{indent}{key:?}: {}", yaml(value, &format!("{indent}  ")));
        match value {
            Value::Object(table) if !table.is_empty() => table.iter().map(entry).collect(),
            Value::String(text) if text == "alpha" => text.clone(),
            other => other.to_string(),
        }
    }
    match ending {
        "json" => format!("{table:#}"),
        "toml" => toml_entries(table.as_object().unwrap(), "\n"),
        _ => yaml(table, ""),
    }
}
