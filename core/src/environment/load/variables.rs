//! The environment variables that a context sees.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::sync::Arc;

use crate::environment::entry::{Entry, Value};
use crate::environment::key::Style;
use crate::environment::source::{Place, Source};
use crate::error::{Error, ErrorKind};
use crate::wording::quoted;

/// Sets a variable, or with `None` removes it.
pub type VariableChange = (OsString, Option<OsString>);

#[derive(Clone)]
pub(crate) struct Variables(pub(super) Arc<Source>);

impl Variables {
    /// In an application they `are_literal`, since a password may hold `${`.
    pub(crate) fn new(
        mut variables: Vec<(OsString, OsString)>,
        changes: &[VariableChange],
        are_literal: bool,
    ) -> Result<Self, Error> {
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
            let value = value.into_string();
            let text = if are_literal {
                Value::Literal
            } else {
                Value::Template
            };
            let value = value.map_or_else(Value::NotUnicode, text);
            entries.push(Entry::new(key, value));
        }
        let source = Source::new(Place::Variables, Style::Variable, entries);
        Ok(Self(Arc::new(source)))
    }
}

/// Refuses what the operating system would.
///
/// # Errors
///
/// If no process could have one of the variables.
pub fn check_variables(changes: &[VariableChange]) -> Result<(), Error> {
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
