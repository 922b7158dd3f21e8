//! Turns properties into typed values, through serde.

mod binding;
mod deserializer;
mod draft;
mod error;
mod fields;
mod hidden;
mod input;
mod list;
mod map;
mod message;
mod node;
mod session;
mod shape;
#[cfg(feature = "checks")]
mod survey;
mod trial;

use std::any::type_name;
use std::borrow::Cow;

use serde_core::de::DeserializeOwned;

pub(crate) use self::session::Reads;
#[cfg(feature = "checks")]
pub(super) use self::survey::survey;
pub(crate) use self::trial::Target;

use self::binding::Binding;
use self::deserializer::Reader;
use self::error::BindError;
use self::input::{Input, Outcome, Presence};
use self::node::Node;
use self::session::Session;
use self::trial::Route;
use super::placeholder::Text;
use super::properties::{Properties, property_error};
use super::secrets::shown;
use super::source::Found;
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
        properties: &Properties,
        reads: &mut Reads,
    ) -> Result<T, Error> {
        match self {
            Self::Bind(prefix) => prefixed(properties, prefix, reads),
            Self::Value(template) => value(properties, template, reads),
        }
    }
}

fn value<T: DeserializeOwned>(
    properties: &Properties,
    template: &str,
    reads: &mut Reads,
) -> Result<T, Error> {
    // Read as a key, a lone placeholder gets an origin and can be an indexed list.
    if let Some(key) = lone_key(template) {
        let has_default = template.contains(':');
        let unset = || (!has_default).then(|| T::deserialize(Reader(&Unset)).ok())?;
        let value = optional(properties, key, reads)?.or_else(unset);
        return value.map_or_else(|| expanded(properties, template, key, reads), Ok);
    }
    let outcome = expanded(properties, template, template, reads);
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
pub(super) fn lone_key(template: &str) -> Option<&str> {
    let inside = template.strip_prefix("${")?.strip_suffix('}')?;
    let key = inside.split(':').next().unwrap_or(inside);
    (!inside.contains(['{', '}']) && !key.contains('\\') && !key.is_empty()).then_some(key)
}

pub(super) fn optional<T: DeserializeOwned>(
    properties: &Properties,
    key: &str,
    reads: &mut Reads,
) -> Result<Option<T>, Error> {
    let entries = properties.under(key);
    if entries.is_empty() {
        return Ok(None);
    }
    attempt(properties, key, &entries, None, reads)
}

pub(super) fn prefixed<T: DeserializeOwned>(
    properties: &Properties,
    prefix: &str,
    reads: &mut Reads,
) -> Result<T, Error> {
    entries(properties, prefix, properties.under(prefix), reads)
}

pub(super) fn entries<T: DeserializeOwned>(
    properties: &Properties,
    prefix: &str,
    entries: Vec<Found<'_>>,
    reads: &mut Reads,
) -> Result<T, Error> {
    match attempt(properties, prefix, &entries, None, reads)? {
        Some(value) => Ok(value),
        None => attempt(properties, prefix, &[], None, reads)?
            .ok_or_else(|| not_set(properties, prefix)),
    }
}

fn expanded<T: DeserializeOwned>(
    properties: &Properties,
    template: &str,
    name: &str,
    reads: &mut Reads,
) -> Result<T, Error> {
    let session = Session::new(properties);
    let text = session.expanding(|expander| expander.text(template));
    let expansion = session.reads.take();
    reads.awaited = expansion.awaited;
    let text = text?;
    // The template itself may hold a secret default.
    let name = if text.secret && name == template {
        "${…}"
    } else {
        name
    };
    let name = &super::secrets::without_url_passwords(name);
    let value = attempt(properties, name, &[], Some(&text), reads)?;
    reads.values.push((name.clone(), Some(text)));
    reads.suppliers.extend(expansion.suppliers);
    value.ok_or_else(|| not_set(properties, name))
}

fn not_set(properties: &Properties, key: &str) -> Error {
    property_error(properties.absence(key))
}

/// Reads `entries`, or else `text`. `None` means that nothing there is meant for a `T`.
fn attempt<T: DeserializeOwned>(
    properties: &Properties,
    path: &str,
    entries: &[Found<'_>],
    text: Option<&Text>,
    reads: &mut Reads,
) -> Result<Option<T>, Error> {
    let session = Session::new(properties);
    let mut node = Node::root(&session, path, entries.to_vec());
    if let Some(text) = text {
        node = node.holding(text.clone());
    }
    let root = Binding::new(node, Route::to_root(Target::of::<T>()));
    let outcome = match T::deserialize(Reader(&root)) {
        Ok(value) => Ok(Some(value)),
        Err(BindError::Shape(shape)) if text.is_none() && root.node.is_unrelated_to(shape) => {
            Ok(None)
        }
        Err(error) => Err(root.explain(error, type_name::<T>())),
    };
    *reads = session.reads.take();
    outcome
}

/// Only a type that has a value for "not set" can be read from this, as `Option` has.
struct Unset;

impl Input for Unset {
    fn presence(&self, _: &'static str) -> Outcome<Presence<'_>> {
        Ok(Presence::Absent)
    }
}
