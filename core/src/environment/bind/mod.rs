//! Turns properties into typed values, through serde.

mod binding;
mod deserializer;
mod destination;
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

use std::borrow::Cow;

use serde_core::de::DeserializeOwned;

pub(crate) use self::session::Reads;
#[cfg(feature = "checks")]
pub(super) use self::survey::survey;
#[cfg(feature = "checks")]
pub(crate) use self::trial::Target;

use self::binding::Binding;
use self::deserializer::Reader;
use self::destination::{Destination, filled};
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
#[derive(Clone, PartialEq, Eq, Hash)]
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
        filled(&mut |to| match self {
            Self::Bind(prefix) => {
                required(properties, prefix, &properties.under(prefix), reads, to)
            }
            Self::Value(template) => value(properties, template, reads, to),
        })
    }
}

fn value(
    properties: &Properties,
    template: &str,
    reads: &mut Reads,
    to: &mut dyn Destination,
) -> Result<(), Error> {
    // Read as a key, a lone placeholder gets an origin and can be an indexed list.
    if let Some(key) = lone_key(template) {
        let has_default = template.contains(':');
        if if_set(properties, key, reads, to)? || !has_default && to.fill(Reader(&Unset)).is_ok() {
            return Ok(());
        }
        return expanded(properties, template, key, reads, to);
    }
    let outcome = expanded(properties, template, template, reads, to);
    if outcome.is_ok() || template.contains("${") {
        return outcome;
    }
    let wanted = short_type_name(to.type_name());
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
    let mut value = None::<T>;
    if_set(properties, key, reads, &mut value)?;
    Ok(value)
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
    filled(&mut |to| required(properties, prefix, &entries, reads, to))
}

/// Says whether there was a value.
fn if_set(
    properties: &Properties,
    key: &str,
    reads: &mut Reads,
    to: &mut dyn Destination,
) -> Result<bool, Error> {
    let entries = properties.under(key);
    Ok(!entries.is_empty() && attempt(properties, key, &entries, None, reads, to)?)
}

fn required(
    properties: &Properties,
    prefix: &str,
    entries: &[Found<'_>],
    reads: &mut Reads,
    to: &mut dyn Destination,
) -> Result<(), Error> {
    let is_set = attempt(properties, prefix, entries, None, reads, to)?
        || attempt(properties, prefix, &[], None, reads, to)?;
    is_set
        .then_some(())
        .ok_or_else(|| not_set(properties, prefix))
}

fn expanded(
    properties: &Properties,
    template: &str,
    name: &str,
    reads: &mut Reads,
    to: &mut dyn Destination,
) -> Result<(), Error> {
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
    let is_set = attempt(properties, name, &[], Some(&text), reads, to)?;
    reads.values.push((name.clone(), Some(text)));
    reads.suppliers.extend(expansion.suppliers);
    is_set
        .then_some(())
        .ok_or_else(|| not_set(properties, name))
}

fn not_set(properties: &Properties, key: &str) -> Error {
    property_error(properties.absence(key))
}

/// Reads `entries`, or else `text`. `false` means that nothing there is meant for this type.
fn attempt(
    properties: &Properties,
    path: &str,
    entries: &[Found<'_>],
    text: Option<&Text>,
    reads: &mut Reads,
    to: &mut dyn Destination,
) -> Result<bool, Error> {
    let session = Session::new(properties);
    let mut node = Node::root(&session, path, entries.to_vec());
    if let Some(text) = text {
        node = node.holding(text.clone());
    }
    let root = Binding::new(node, Route::to_root(to.target()));
    let outcome = match to.fill(Reader(&root)) {
        Ok(()) => Ok(true),
        Err(BindError::Shape(shape)) if text.is_none() && root.node.is_unrelated_to(shape) => {
            Ok(false)
        }
        Err(error) => Err(root.explain(error, to.type_name())),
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
