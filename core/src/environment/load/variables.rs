//! The environment variables that a context sees.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::sync::Arc;

use crate::environment::key::Style;
use crate::environment::source::{Place, Source};
use crate::environment::tree::{Entry, Value};
use crate::error::{Error, ErrorKind};
use crate::wording::quoted;

/// Sets a variable, or with `None` removes it.
type VariableChange = (OsString, Option<OsString>);

/// Which variables set properties.
#[derive(Clone, Default)]
pub(crate) struct VariableNames {
    pub(crate) prefix: Option<String>,
    /// The variable that names the active profiles.
    pub(crate) profiles: Option<String>,
}

impl VariableNames {
    /// These, with what they leave open taken from `lower`.
    pub(crate) fn or(&self, lower: &Self) -> Self {
        Self {
            prefix: self.prefix.clone().or_else(|| lower.prefix.clone()),
            profiles: self.profiles.clone().or_else(|| lower.profiles.clone()),
        }
    }

    /// `DB__PORT` for `APP_DB__PORT` and `APP__DB__PORT`.
    pub(super) fn without_prefix<'n>(&self, name: &'n str) -> Option<&'n str> {
        let prefix = self.prefix.as_ref()?;
        let (start, rest) = name.split_at_checked(prefix.len())?;
        let key = rest.strip_prefix("__").or(rest.strip_prefix('_'))?;
        (start.eq_ignore_ascii_case(prefix) && !key.is_empty()).then_some(key)
    }

    /// Sorts variables into those that set properties, and those that only their name finds.
    pub(super) fn sources(&self, place: &Place, entries: Vec<Entry>) -> Vec<Source> {
        let names_profiles = |entry: &Entry| self.profiles.as_ref() == Some(&entry.key);
        let source = |style, entries| Source::new(place.clone(), style, entries);
        let Some(prefix) = &self.prefix else {
            if self.profiles.is_none() {
                return vec![source(Style::Variable, entries)];
            }
            let (named, others) = entries.into_iter().partition(names_profiles);
            return vec![
                source(Style::Variable, others),
                source(Style::Verbatim, named),
            ];
        };
        let properties = entries.iter().filter(|entry| !names_profiles(entry));
        let properties = properties.filter_map(|entry| {
            let key = self.without_prefix(&entry.key)?;
            Some(entry.clone().renamed(key.to_owned()))
        });
        let mut properties = source(Style::Prefixed, properties.collect());
        properties.variable_prefix = Some(prefix.as_str().into());
        vec![properties, source(Style::Verbatim, entries)]
    }
}

#[derive(Clone)]
pub(crate) struct Variables {
    pub(super) names: VariableNames,
    pub(super) sources: Vec<Arc<Source>>,
}

impl Variables {
    /// In an application they `are_literal`, since a password may hold `${`.
    pub(crate) fn new(
        mut variables: Vec<(OsString, OsString)>,
        changes: &[VariableChange],
        are_literal: bool,
        names: VariableNames,
    ) -> Result<Self, Error> {
        if names.prefix.as_deref() == Some("") {
            let message = "the prefix that `env_prefix` was given is empty";
            return Err(Error::new(ErrorKind::Variable, message));
        }
        check_variables(changes)?;
        if !changes.is_empty() {
            let names = changes.iter().map(|(name, _)| name);
            let last_change: HashMap<_, _> = names.zip(0..).collect();
            variables.retain(|(name, _)| !last_change.contains_key(name));
            for (at, (name, value)) in changes.iter().enumerate() {
                if let Some(value) = value.as_ref().filter(|_| last_change[name] == at) {
                    variables.push((name.clone(), value.clone()));
                }
            }
        }
        let mut entries = Vec::with_capacity(variables.len());
        for (name, value) in variables {
            // No key can spell a name that isn't Unicode.
            let Ok(key) = name.into_string() else {
                continue;
            };
            let value = match value.into_string() {
                Ok(text) if are_literal => Value::Literal(text),
                Ok(text) => Value::Template(text, Vec::new()),
                Err(bytes) => Value::NotUnicode(bytes),
            };
            entries.push(Entry::new(key, value));
        }
        let sources = names.sources(&Place::Variables, entries);
        let sources = sources.into_iter().map(Arc::new).collect();
        Ok(Self { names, sources })
    }
}

/// Refuses what the operating system would.
pub(crate) fn check_variables(changes: &[VariableChange]) -> Result<(), Error> {
    let contains = |text: &OsStr, byte| text.as_encoded_bytes().contains(&byte);
    for (name, value) in changes {
        let flaw = if name.is_empty() {
            "its name is empty"
        } else if contains(name, b'=') {
            "its name contains `=`"
        } else if contains(name, 0) {
            "its name contains a NUL"
        } else if value.as_ref().is_some_and(|value| contains(value, 0)) {
            "its value contains a NUL"
        } else {
            continue;
        };
        // What follows a `=` was meant as the value, and may be a secret.
        let name = name.to_string_lossy();
        let name = match name.split_once('=') {
            Some((start, _)) => format!("{start}=…"),
            None => name.into_owned(),
        };
        let message = format!("impossible environment variable {}: {flaw}", quoted(&name));
        return Err(Error::new(ErrorKind::Variable, message));
    }
    Ok(())
}
