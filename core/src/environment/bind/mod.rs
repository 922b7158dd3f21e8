//! Turns properties into typed values, through serde.

mod deserializer;
mod failure;
mod map;
mod message;
mod node;
mod session;
mod unset;

use std::any::type_name;
use std::borrow::Cow;

use serde_core::de::DeserializeOwned;

pub(crate) use self::session::Reads;

use self::failure::Failure;
use self::node::Node;
use self::session::Session;
use super::properties::Properties as Environment;
use super::properties::property_error;
use super::source::Found;
use super::{Text, shown};
use crate::error::Error;
use crate::wording::short_type_name;

/// The properties that a parameter takes.
#[derive(Clone, PartialEq)]
pub(crate) enum Expression {
    /// Text with placeholders.
    Value(Cow<'static, str>),
    /// A prefix.
    Bind(Cow<'static, str>),
}

impl Expression {
    pub(super) fn read<T: DeserializeOwned>(
        &self,
        environment: &Environment,
        reads: &mut Reads,
    ) -> Result<T, Error> {
        match self {
            Self::Bind(prefix) => prefixed(environment, prefix, reads),
            Self::Value(template) => value(environment, template, reads),
        }
    }
}

fn value<T: DeserializeOwned>(
    environment: &Environment,
    template: &str,
    reads: &mut Reads,
) -> Result<T, Error> {
    // Read as a key, a lone placeholder gets an origin and can be an indexed list.
    if let Some(key) = lone_key(template) {
        let has_default = template.contains(':');
        let unset = || if has_default { None } else { unset::value() };
        let value = optional(environment, key, reads)?.or_else(unset);
        return value.map_or_else(|| expanded(environment, template, key, reads), Ok);
    }
    let outcome = expanded(environment, template, template, reads);
    if outcome.is_ok() || template.contains("${") {
        return outcome;
    }
    let wanted = short_type_name(type_name::<T>());
    Err(property_error(format!(
        "the text {} cannot be read as {wanted}\n  hint: to read a property, write \"${{key}}\"",
        shown(template, false)
    )))
}

/// The key in `${key}` or `${key:default}`, if that is all there is.
fn lone_key(template: &str) -> Option<&str> {
    let inside = template.strip_prefix("${")?.strip_suffix('}')?;
    let key = inside.split(':').next().unwrap_or(inside);
    (!inside.contains(['{', '}']) && !key.contains('\\') && !key.is_empty()).then_some(key)
}

pub(super) fn optional<T: DeserializeOwned>(
    environment: &Environment,
    key: &str,
    reads: &mut Reads,
) -> Result<Option<T>, Error> {
    let entries = environment.under(key);
    if entries.is_empty() {
        return Ok(None);
    }
    attempt(environment, key, &entries, None, reads)
}

pub(super) fn prefixed<T: DeserializeOwned>(
    environment: &Environment,
    prefix: &str,
    reads: &mut Reads,
) -> Result<T, Error> {
    entries(environment, prefix, environment.under(prefix), reads)
}

pub(super) fn entries<T: DeserializeOwned>(
    environment: &Environment,
    prefix: &str,
    entries: Vec<Found<'_>>,
    reads: &mut Reads,
) -> Result<T, Error> {
    match attempt(environment, prefix, &entries, None, reads)? {
        Some(value) => Ok(value),
        None => attempt(environment, prefix, &[], None, reads)?
            .ok_or_else(|| not_set(environment, prefix)),
    }
}

fn expanded<T: DeserializeOwned>(
    environment: &Environment,
    template: &str,
    name: &str,
    reads: &mut Reads,
) -> Result<T, Error> {
    let session = Session::new(environment);
    let text = session.expanding(|expander| expander.text(template));
    reads.awaited = session.reads.take().awaited;
    let text = text?;
    // The template itself may hold a secret default.
    let name = if text.secret && name == template {
        "${…}"
    } else {
        name
    };
    let name = &super::secrets::without_url_passwords(name);
    let value = attempt(environment, name, &[], Some(&text), reads)?;
    reads.values.push((name.clone(), Some(text)));
    value.ok_or_else(|| not_set(environment, name))
}

fn not_set(environment: &Environment, key: &str) -> Error {
    property_error(environment.absence(key))
}

/// Reads `entries`, or else `text`. `None` means that nothing there is meant for a `T`.
fn attempt<T: DeserializeOwned>(
    environment: &Environment,
    path: &str,
    entries: &[Found<'_>],
    text: Option<&Text>,
    reads: &mut Reads,
) -> Result<Option<T>, Error> {
    let session = Session::new(environment);
    loop {
        let mut root = Node::root(&session, path, entries.to_vec());
        if let Some(text) = text {
            root = root.holding(text.clone());
        }
        let outcome = match T::deserialize(&root) {
            Ok(value) => Ok(Some(value)),
            Err(Failure::Shape(shape)) if text.is_none() && root.is_unrelated_to(shape) => Ok(None),
            Err(failure) => Err(root.explain(failure, type_name::<T>())),
        };
        if !session.wants_another_attempt() {
            *reads = session.reads.take();
            return outcome;
        }
    }
}
