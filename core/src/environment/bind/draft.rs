//! A plain value that is offered to a type: made from properties, or made up for a trial.

use std::cell::{Cell, OnceCell};
use std::fmt::Debug;
use std::rc::Rc;

use super::error::{BindError, Complaint, DraftKind, Outcome};
use super::input::{Child, Entries, Input, Items, Presence};
use super::shape::Shape;
use crate::environment::scalar;

/// Cheap to clone, since each trial wraps one draft in others.
#[derive(Clone)]
pub(super) enum Draft {
    Null,
    /// Only a type that has a value for "not set" takes this, as `Option` has.
    Unset,
    Bool(bool),
    /// The number, and the digits that a visible type would read it from.
    Number(Number, Rc<str>),
    Text(Rc<str>),
    List(Rc<[Draft]>),
    Table(Rc<[Pair]>),
    /// Newtypes, this many deep, which no property file can hold. Every type refuses them, and
    /// says in doing so what it expects.
    Probe(u8),
    /// A key that a struct passes over and a map refuses.
    NumberedField,
    Watched(Rc<WatchedName>),
}

#[derive(Clone, Copy)]
pub(super) enum Number {
    Unsigned(u64),
    Signed(i64),
    Float(f64),
}

pub(super) type Pair = (Draft, Draft);

/// A name that notes which field or variant a type takes it for.
#[derive(Default)]
pub(super) struct WatchedName {
    pub(super) text: String,
    /// A `Deserialize` that is written by hand may read every name into one type.
    is_identifier: Cell<bool>,
    pub(super) meaning: OnceCell<String>,
}

impl WatchedName {
    pub(super) fn new(text: &str) -> Rc<Self> {
        let mut name = Self::default();
        name.text += text;
        Rc::new(name)
    }
}

impl Draft {
    /// Deep enough for the newtypes that may unwrap it.
    pub(super) const PROBE: Self = Self::Probe(4);

    pub(super) fn from_text(text: &str) -> Self {
        Self::Text(text.into())
    }

    pub(super) fn number(digits: &str) -> Self {
        let number = (digits.parse().map(Number::Unsigned))
            .or_else(|_| digits.parse().map(Number::Signed))
            .unwrap_or_else(|_| Number::Float(digits.parse().unwrap_or(f64::NAN)));
        Self::Number(number, digits.into())
    }

    pub(super) fn list(items: &[Self]) -> Self {
        Self::List(items.into())
    }

    pub(super) fn table(entries: &[Pair]) -> Self {
        Self::Table(entries.into())
    }

    pub(super) fn kind(&self) -> DraftKind {
        match self {
            Self::Null | Self::Unset => DraftKind::Null,
            Self::Bool(_) => DraftKind::Bool,
            Self::Number(Number::Float(_), _) => DraftKind::Float,
            Self::Number(..) | Self::NumberedField => DraftKind::Integer,
            Self::Text(_) | Self::Watched(_) => DraftKind::Text,
            Self::List(_) => DraftKind::List,
            Self::Table(_) => DraftKind::Table,
            Self::Probe(_) => DraftKind::Probe,
        }
    }

    /// Without the bulk of long lists and large maps, since many trials will carry it along.
    pub(super) fn shortened(&self) -> Self {
        match self {
            Self::List(items) => {
                let items = &items[..items.len().min(LONGEST_TUPLE)];
                Self::List(Vec::from_iter(items.iter().map(Self::shortened)).into())
            }
            Self::Table(entries) => {
                let entries = entries[..entries.len().min(256)].iter();
                let entries = entries.map(|(name, value)| (name.clone(), value.shortened()));
                Self::Table(Vec::from_iter(entries).into())
            }
            other => other.clone(),
        }
    }

    fn refuse(&self, shape: Shape) -> BindError {
        match self {
            Self::Probe(_) => Complaint::WrongShape(shape).raise(),
            _ => Complaint::WrongKind(self.kind(), shape.description().to_owned()).raise(),
        }
    }
}

/// The longest array that serde reads.
pub(super) const LONGEST_TUPLE: usize = 32;

/// The fields that serde has for the `Duration` that `text` stands for.
pub(super) fn duration_fields(text: &str) -> Option<Rc<[Pair]>> {
    let duration = scalar::duration(text)?;
    let field = |name, part: u64| (Draft::from_text(name), Draft::number(&part.to_string()));
    let nanos = field("nanos", duration.subsec_nanos().into());
    Some(vec![field("secs", duration.as_secs()), nanos].into())
}

fn child<'i>(draft: &Draft) -> Child<'i> {
    Rc::new(draft.clone())
}

pub(super) fn items_of<'i>(items: Rc<[Draft]>) -> Items<'i> {
    Box::new((0..items.len()).map(move |at| child(&items[at])))
}

pub(super) fn entries_of<'i>(entries: Rc<[Pair]>) -> Entries<'i> {
    Box::new((0..entries.len()).map(move |at| (child(&entries[at].0), child(&entries[at].1))))
}

impl Input for Draft {
    fn text(&self, shape: Shape) -> Outcome<&str> {
        match self {
            Self::Bool(flag) => Ok(if *flag { "true" } else { "false" }),
            Self::Number(_, text) | Self::Text(text) => Ok(text),
            Self::Watched(name) => Ok(&name.text),
            _ => Err(self.refuse(shape)),
        }
    }

    fn presence(&self) -> Outcome<Presence<'_>> {
        Ok(match self {
            Self::Null | Self::Unset => Presence::Absent,
            _ => Presence::Whole,
        })
    }

    fn items(&self, _: Option<usize>) -> Outcome<Items<'_>> {
        match self {
            Self::List(items) => Ok(items_of(items.clone())),
            _ => Err(self.refuse(Shape::List)),
        }
    }

    fn entries(&self, fields: Option<&'static [&'static str]>) -> Outcome<Entries<'_>> {
        match self {
            Self::Table(entries) => Ok(entries_of(entries.clone())),
            _ => Err(self.refuse(fields.map_or(Shape::Map, Shape::Struct))),
        }
    }

    fn variant(&self, variants: &'static [&'static str]) -> Outcome<(String, Child<'_>)> {
        let (name, content) = match self {
            Self::Table(entries) if entries.len() == 1 => (&entries[0].0, &entries[0].1),
            _ => (self, &Self::Null),
        };
        let name = name.text(Shape::Choice(variants))?;
        Ok((name.to_owned(), child(content)))
    }

    fn any(&self) -> Outcome<Draft> {
        match self {
            Self::Unset => Err(self.refuse(Shape::Any)),
            _ => Ok(self.clone()),
        }
    }

    fn identifier(&self) -> Outcome<Option<&str>> {
        match self {
            Self::NumberedField => return Ok(None),
            Self::Watched(name) => name.is_identifier.set(true),
            _ => {}
        }
        self.text(Shape::IDENTIFIER).map(Some)
    }

    fn has_parts_of(&self, _: Shape) -> bool {
        matches!(self, Self::List(_) | Self::Table(_))
    }

    fn was_read_as(&self, discriminant: &dyn Debug) {
        if let Self::Watched(name) = self
            && name.is_identifier.get()
        {
            name.meaning.get_or_init(|| format!("{discriminant:?}"));
        }
    }
}
