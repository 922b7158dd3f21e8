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
use self::input::Input;
use self::node::Node;
use self::schema::Schema;
use self::session::Session;
use super::cursor::Cursor;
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
        from: &Properties,
        reads: &mut Reads,
    ) -> Result<T, Error> {
        let mut value = None;
        let mut reading = Reading::new(from, &mut value);
        let outcome = match self {
            Self::Bind(prefix) => reading.required(prefix, from.at(prefix)),
            Self::Value(template) => reading.template(template),
        };
        *reads = reading.reads;
        outcome.map(|()| value.expect("a reading that succeeds gives a value"))
    }
}

/// The key in `${key}` or `${key:default}`, if that is all there is.
pub(super) fn lone_key(template: &str) -> Option<&str> {
    let inside = template.strip_prefix("${")?.strip_suffix('}')?;
    let key = inside.split(':').next().unwrap_or(inside);
    (!inside.contains(['{', '}']) && !key.contains('\\') && !key.is_empty()).then_some(key)
}

/// The value that `cursors` give `key`, if they hold anything that is meant for a `T`.
pub(super) fn optional<T: DeserializeOwned>(
    properties: &Properties,
    key: &str,
    cursors: Vec<Cursor<'_>>,
) -> Result<Option<T>, Error> {
    let mut value = None;
    Reading::new(properties, &mut value).if_set(key, cursors)?;
    Ok(value)
}

/// One value on its way from the properties to its destination.
struct Reading<'r> {
    properties: &'r Properties,
    to: &'r mut dyn Destination,
    /// Those of the last attempt.
    reads: Reads,
}

impl<'r> Reading<'r> {
    fn new(properties: &'r Properties, to: &'r mut dyn Destination) -> Self {
        Self {
            properties,
            to,
            reads: Reads::default(),
        }
    }

    fn template(&mut self, template: &str) -> Result<(), Error> {
        // Read as a key, a lone placeholder gets an origin and can be an indexed list.
        if let Some(key) = lone_key(template) {
            let is_read = self.if_set(key, self.properties.at(key))?
                || !template.contains(':') && self.to.fill(&Draft::Unset).is_ok();
            return match is_read {
                true => Ok(()),
                false => self.expanded(template, key),
            };
        }
        let outcome = self.expanded(template, template);
        if outcome.is_ok() || template.contains("${") {
            return outcome;
        }
        let (text, wanted) = (shown(template, false), short_type_name(self.to.type_name()));
        Err(property_error(format!(
            "the text {text} cannot be read as {wanted}\n  hint: to read a property, write \"${{key}}\""
        )))
    }

    /// Says whether there was a value.
    fn if_set(&mut self, key: &str, cursors: Vec<Cursor<'_>>) -> Result<bool, Error> {
        let session = Session::new(self.properties);
        Ok(!cursors.is_empty() && self.attempt(Node::new(&session, key.to_owned(), cursors))?)
    }

    fn required(&mut self, key: &str, cursors: Vec<Cursor<'_>>) -> Result<(), Error> {
        let session = Session::new(self.properties);
        let unset = Node::new(&session, key.to_owned(), Vec::new());
        match self.if_set(key, cursors)? || self.attempt(unset)? {
            true => Ok(()),
            false => Err(property_error(self.properties.absence(key))),
        }
    }

    fn expanded(&mut self, template: &str, name: &str) -> Result<(), Error> {
        let session = Session::new(self.properties);
        let text = session.expand(&|expander| expander.text(template));
        self.reads.awaited = session.reads.borrow().awaited;
        let text = text?;
        // The template itself may hold a secret default.
        let is_hidden = text.secret && name == template;
        let name = without_passwords(if is_hidden { "${…}" } else { name });
        session.note(&name, Some(&text));
        let node = Node::new(&session, name, Vec::new()).holding(text);
        self.attempt(node).map(drop)
    }

    /// `false` means that nothing there is meant for this type.
    fn attempt(&mut self, node: Node<'_>) -> Result<bool, Error> {
        let root = Binding::with_schema(node, Schema::of(self.to.target()));
        let outcome = match self.to.fill(&*root) {
            Ok(()) => Ok(true),
            Err(BindError::Bare(Complaint::WrongShape(it))) if root.node.is_unrelated_to(it) => {
                Ok(false)
            }
            Err(error) => Err(root.explain(error, self.to.type_name())),
        };
        self.reads = root.node.session.reads.take();
        outcome
    }
}

/// Where a bound value goes. It hides the value's type, so that the code around it is compiled once.
trait Destination {
    fn target(&self) -> Target;

    fn type_name(&self) -> &'static str;

    fn fill(&mut self, input: &dyn Input) -> Outcome<()>;
}

impl<T: DeserializeOwned> Destination for Option<T> {
    fn target(&self) -> Target {
        Target::of::<T>()
    }

    fn type_name(&self) -> &'static str {
        type_name::<T>()
    }

    fn fill(&mut self, input: &dyn Input) -> Outcome<()> {
        *self = Some(T::deserialize(InputDeserializer(input))?);
        Ok(())
    }
}
