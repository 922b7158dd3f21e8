//! Turns properties into typed values, through serde.
//!
//! Two things are walked side by side. A [`Node`] is one key across all sources, and says what is
//! set there. A [`Schema`] is one place within the type, and says what is read there.
//!
//! | Part | Job |
//! |---|---|
//! | `node/` | sorts the keys below a node into fields, items, a map's entries or a variant |
//! | `schema/` | learns about the type from trials: readings of made-up values |
//! | `binding` | answers a type that says what it wants, as most do |
//! | `drafting/` | makes a whole value in advance, for `flatten`, `tag` and `untagged` |
//! | `deserializer` | hands either of the two to serde |

mod binding;
#[cfg(feature = "checks")]
mod claims;
mod deserializer;
mod draft;
mod drafting;
mod error;
mod input;
mod node;
mod schema;
mod session;
mod shape;

use std::any::type_name;
use std::borrow::Cow;

use serde_core::de::DeserializeOwned;

#[cfg(feature = "checks")]
pub(super) use self::claims::claims;
pub(crate) use self::deserializer::Target;
pub(crate) use self::session::Reads;

use self::binding::Binding;
use self::deserializer::InputDeserializer;
use self::draft::Draft;
use self::error::{BindError, Complaint, Outcome};
use self::node::Node;
use self::schema::Schema;
use self::session::Session;
use super::cursor::Cursor;
use super::placeholder::Text;
use super::properties::{Properties, property_error};
use super::secrets::{shown, without_passwords};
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
            Self::Bind(prefix) => required(properties, prefix, &properties.at(prefix), reads, to),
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
        if if_set(properties, key, reads, to)?
            || !has_default && to.fill(InputDeserializer(&Draft::Unset)).is_ok()
        {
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
    entries(properties, prefix, properties.at(prefix), reads)
}

pub(super) fn entries<T: DeserializeOwned>(
    properties: &Properties,
    prefix: &str,
    entries: Vec<Cursor<'_>>,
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
    let entries = properties.at(key);
    Ok(!entries.is_empty() && attempt(properties, key, &entries, None, reads, to)?)
}

fn required(
    properties: &Properties,
    prefix: &str,
    entries: &[Cursor<'_>],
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
    let text = session.expand(&|expander| expander.text(template));
    let expansion = session.reads.take();
    reads.awaited = expansion.awaited;
    let text = text?;
    // The template itself may hold a secret default.
    let name = if text.secret && name == template {
        "${…}"
    } else {
        name
    };
    let name = &without_passwords(name);
    let used_dashed_default = session.expander.borrow().used_dashed_default;
    let is_set = attempt(
        properties,
        name,
        &[],
        Some((&text, used_dashed_default)),
        reads,
        to,
    )?;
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
    entries: &[Cursor<'_>],
    text: Option<(&Text, bool)>,
    reads: &mut Reads,
    to: &mut dyn Destination,
) -> Result<bool, Error> {
    let session = Session::new(properties);
    let mut node = Node::new(&session, path.to_owned(), entries.to_vec());
    if let Some((text, used_dashed_default)) = text {
        node = node.holding(text.clone());
        session.expander.borrow_mut().used_dashed_default = used_dashed_default;
    }
    let root = Binding::with_schema(node, Schema::of(to.target()));
    let outcome = match to.fill(InputDeserializer(&*root)) {
        Ok(()) => Ok(true),
        Err(BindError::Bare(Complaint::WrongShape(shape)))
            if text.is_none() && root.node.is_unrelated_to(shape) =>
        {
            Ok(false)
        }
        Err(error) => Err(root.explain(error, to.type_name())),
    };
    *reads = session.reads.take();
    outcome
}

/// Where a bound value goes. It hides the value's type, so that the code around it is compiled once.
trait Destination {
    fn target(&self) -> Target;

    fn type_name(&self) -> &'static str;

    fn fill(&mut self, input: InputDeserializer<'_>) -> Outcome<()>;
}

impl<T: DeserializeOwned> Destination for Option<T> {
    fn target(&self) -> Target {
        Target::of::<T>()
    }

    fn type_name(&self) -> &'static str {
        type_name::<T>()
    }

    fn fill(&mut self, input: InputDeserializer<'_>) -> Outcome<()> {
        *self = Some(T::deserialize(input)?);
        Ok(())
    }
}

/// The value that `read` puts in its destination, as it must unless it fails.
fn filled<T: DeserializeOwned>(
    read: &mut dyn FnMut(&mut dyn Destination) -> Result<(), Error>,
) -> Result<T, Error> {
    let mut value = None::<T>;
    read(&mut value)?;
    Ok(value.expect("a reading that succeeds gives a value"))
}
