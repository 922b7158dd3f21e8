//! The error that travels through serde.

use std::cell::RefCell;
use std::fmt::{self, Display};

use serde_core::de::{self, Expected, Unexpected};

use super::shape::Shape;
use crate::error::Error;

/// It keeps what was wanted apart from what was found, since the latter may be a secret.
#[derive(Clone, Debug)]
pub(super) enum BindError {
    /// The keys here do not have the shape that the type asked for.
    Shape(Shape),
    Mismatch {
        found: Kind,
        wanted: String,
    },
    MissingField(&'static str),
    DuplicateField(&'static str),
    UnknownField(String, &'static [&'static str]),
    UnknownVariant(&'static [&'static str]),
    /// A message from the type itself, which may quote the value.
    Custom(String),
    /// Already worded, with its key and origin.
    Placed(Error),
}

/// The kind of value that a type refused.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Null,
    Bool,
    Number,
    Text,
    List,
    Table,
    /// The value that no type takes, which is offered to hear what a type would take.
    Probe,
    /// A probe that went to a type which serde does not hide.
    VisibleProbe(Shape),
}

thread_local! {
    /// The errors of the trial that is running. serde makes errors through functions that have no
    /// `self`, and `untagged` throws them away, so there is no other place to hear them.
    static HEARD: RefCell<Option<Vec<BindError>>> = const { RefCell::new(None) };
}

impl BindError {
    /// Every error that is raised while `trial` runs, in order.
    pub(super) fn heard_during(trial: impl FnOnce()) -> Vec<Self> {
        struct Restore(Option<Vec<BindError>>);
        impl Drop for Restore {
            fn drop(&mut self) {
                HEARD.set(self.0.take());
            }
        }
        let _outer = Restore(HEARD.replace(Some(Vec::new())));
        trial();
        HEARD.take().unwrap_or_default()
    }

    pub(super) fn mismatch(found: Kind, wanted: impl Into<String>) -> Self {
        let wanted = wanted.into();
        Self::Mismatch { found, wanted }.raised()
    }

    fn raised(self) -> Self {
        HEARD.with_borrow_mut(|heard| heard.as_mut().map(|heard| heard.push(self.clone())));
        self
    }
}

impl From<Error> for BindError {
    fn from(error: Error) -> Self {
        Self::Placed(error)
    }
}

impl Display for BindError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shape(shape) => write!(f, "expected {}", shape.description()),
            Self::Mismatch { wanted, .. } => write!(f, "expected {wanted}"),
            Self::MissingField(field) => write!(f, "`{field}` is not set"),
            Self::DuplicateField(field) => write!(f, "one source sets `{field}` under two names"),
            Self::UnknownField(field, _) => write!(f, "`{field}` is unknown"),
            Self::UnknownVariant(variants) => write!(f, "expected one of {}", variants.join(", ")),
            Self::Custom(message) => f.write_str(message),
            Self::Placed(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for BindError {}

impl de::Error for BindError {
    fn custom<T: Display>(message: T) -> Self {
        Self::Custom(message.to_string()).raised()
    }

    fn invalid_type(found: Unexpected<'_>, wanted: &dyn Expected) -> Self {
        let found = match found {
            Unexpected::Unit | Unexpected::Option => Kind::Null,
            Unexpected::Bool(_) => Kind::Bool,
            Unexpected::Unsigned(_) | Unexpected::Signed(_) | Unexpected::Float(_) => Kind::Number,
            Unexpected::Seq => Kind::List,
            Unexpected::Map => Kind::Table,
            Unexpected::NewtypeStruct => Kind::Probe,
            _ => Kind::Text,
        };
        Self::mismatch(found, wanted.to_string())
    }

    fn invalid_value(found: Unexpected<'_>, wanted: &dyn Expected) -> Self {
        Self::invalid_type(found, wanted)
    }

    fn invalid_length(_: usize, wanted: &dyn Expected) -> Self {
        Self::invalid_type(Unexpected::Seq, wanted)
    }

    fn unknown_variant(_: &str, variants: &'static [&'static str]) -> Self {
        Self::UnknownVariant(variants).raised()
    }

    fn unknown_field(field: &str, known: &'static [&'static str]) -> Self {
        Self::UnknownField(field.to_owned(), known).raised()
    }

    fn missing_field(field: &'static str) -> Self {
        Self::MissingField(field).raised()
    }

    fn duplicate_field(field: &'static str) -> Self {
        Self::DuplicateField(field).raised()
    }
}
