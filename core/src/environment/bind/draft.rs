//! A value that is made up, or made from properties, to be offered to a type.

use std::rc::Rc;

use super::error::{BindError, Kind};
use super::input::{AnyValue, Child, Entries, Input, Items, Outcome, Presence, Table};
use super::shape::Shape;

/// Cheap to clone, since each trial wraps one draft in many others.
#[derive(Clone)]
pub(super) enum Draft {
    Null,
    Bool(bool),
    /// Digits that parse as a number.
    Number(Rc<str>),
    Text(Rc<str>),
    List(Rc<[Draft]>),
    Table(Rc<[(Draft, Draft)]>),
    /// A type refuses this whatever it is, and says in doing so what it expects.
    Probe,
    /// What is inside a probe, as far as newtypes may unwrap it.
    Wrapped(u8),
    /// A name that ends the trial without a word, so that what the struct lacks is not heard.
    End,
}

impl Draft {
    pub(super) fn text(text: &str) -> Self {
        Self::Text(text.into())
    }

    pub(super) fn number(number: impl ToString) -> Self {
        Self::Number(number.to_string().into())
    }

    pub(super) fn kind(&self) -> Kind {
        match self {
            Self::Null | Self::End => Kind::Null,
            Self::Bool(_) => Kind::Bool,
            Self::Number(_) => Kind::Number,
            Self::Text(_) => Kind::Text,
            Self::List(_) => Kind::List,
            Self::Table(_) => Kind::Table,
            Self::Probe | Self::Wrapped(_) => Kind::Probe,
        }
    }

    pub(super) fn into_any<'i>(self) -> AnyValue<'i> {
        match self {
            Self::Null | Self::End | Self::Wrapped(0) => AnyValue::Null,
            Self::Bool(flag) => AnyValue::Bool(flag),
            Self::Number(digits) => (digits.parse().map(AnyValue::Unsigned))
                .or_else(|_| digits.parse().map(AnyValue::Signed))
                .unwrap_or_else(|_| AnyValue::Float(digits.parse().unwrap_or(f64::NAN))),
            Self::Text(text) => AnyValue::Text(text.to_string()),
            Self::List(items) => AnyValue::List(children(items)),
            Self::Table(entries) => AnyValue::Table(pairs(entries)),
            Self::Probe => Self::Wrapped(4).into_any(),
            Self::Wrapped(depth) => AnyValue::Newtype(Rc::new(Self::Wrapped(depth - 1))),
        }
    }
}

fn children<'i>(items: Rc<[Draft]>) -> Items<'i> {
    Box::new((0..items.len()).map(move |at| Rc::new(items[at].clone()) as Child<'_>))
}

pub(super) fn pairs<'i>(entries: Rc<[(Draft, Draft)]>) -> Entries<'i> {
    let child = |draft: &Draft| Rc::new(draft.clone()) as Child<'_>;
    Box::new((0..entries.len()).map(move |at| (child(&entries[at].0), child(&entries[at].1))))
}

impl Input for Draft {
    fn scalar(&self, shape: Shape) -> Outcome<&str> {
        match self {
            Self::Bool(flag) => Ok(if *flag { "true" } else { "false" }),
            Self::Number(text) | Self::Text(text) => Ok(text),
            _ => Err(self.refuse(shape)),
        }
    }

    fn presence(&self, _: &'static str) -> Outcome<Presence<'_>> {
        Ok(match self {
            Self::Null => Presence::Absent,
            _ => Presence::Whole,
        })
    }

    fn items(&self, _: Option<usize>) -> Outcome<Items<'_>> {
        match self {
            Self::List(items) => Ok(children(Rc::clone(items))),
            _ => Err(self.refuse(Shape::List)),
        }
    }

    fn entries(&self, table: Table) -> Outcome<Entries<'_>> {
        match self {
            Self::Table(entries) => Ok(pairs(Rc::clone(entries))),
            _ => Err(self.refuse(table.shape())),
        }
    }

    fn variant(&self, variants: &'static [&'static str]) -> Outcome<(String, Child<'_>)> {
        let shape = Shape::Choice(variants);
        match self {
            Self::Table(entries) if entries.len() == 1 => {
                let (name, content) = &entries[0];
                Ok((name.scalar(shape)?.to_owned(), Rc::new(content.clone())))
            }
            _ => Ok((self.scalar(shape)?.to_owned(), Rc::new(Self::Null))),
        }
    }

    fn any(&self) -> Outcome<AnyValue<'_>> {
        Ok(self.clone().into_any())
    }

    fn has_duration_fields(&self) -> bool {
        self.kind() == Kind::Table
    }

    fn refuse(&self, shape: Shape) -> BindError {
        let found = match self {
            Self::End => return BindError::Shape(shape),
            Self::Probe => Kind::VisibleProbe(shape),
            other => other.kind(),
        };
        BindError::mismatch(found, shape.description())
    }
}
