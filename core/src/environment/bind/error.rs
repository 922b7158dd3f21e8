//! The error that travels through serde.

use std::cell::RefCell;
use std::fmt::{self, Display};

use serde_core::de::{self, Expected, Unexpected};

use super::shape::Shape;
use crate::error::Error;

pub(super) type Outcome<T> = Result<T, BindError>;

pub(super) enum BindError {
    /// It does not know its key yet.
    Bare(Complaint),
    /// Worded, with its key and origin.
    Placed(Error),
}

/// Why a type refuses a value. Only `Custom` may quote the value, which may be a secret.
#[derive(Clone, PartialEq)]
pub(super) enum Complaint {
    /// The type asked for this shape, and the properties or a probe do not have it.
    WrongShape(Shape),
    /// The type takes no value of this kind, and says what it expects.
    WrongKind(DraftKind, String),
    WrongValue(String),
    WrongLength(usize, String),
    MissingField(&'static str),
    DuplicateField(&'static str),
    UnknownField(String, &'static [&'static str]),
    UnknownVariant(&'static [&'static str]),
    Custom(String),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum DraftKind {
    Null,
    Bool,
    Integer,
    Float,
    Text,
    List,
    Table,
    Probe,
}

thread_local! {
    /// The complaints of the trial that is running. serde makes errors through functions that have
    /// no `self`, and `untagged` throws them away, so there is no other place to hear them.
    static HEARD: RefCell<Option<Vec<Complaint>>> = const { RefCell::new(None) };
}

impl Complaint {
    /// Whether `trial` succeeds, and every complaint that is raised while it runs.
    pub(super) fn heard_during(trial: &dyn Fn() -> bool) -> (bool, Vec<Self>) {
        struct Restore(Option<Vec<Complaint>>);
        impl Drop for Restore {
            fn drop(&mut self) {
                HEARD.set(self.0.take());
            }
        }
        let _outer = Restore(HEARD.replace(Some(Vec::new())));
        (trial(), HEARD.take().unwrap_or_default())
    }

    pub(super) fn raise(self) -> BindError {
        HEARD.with_borrow_mut(|heard| heard.as_mut().map(|heard| heard.push(self.clone())));
        BindError::Bare(self)
    }

    /// In a trial, whether a type has met a probe.
    pub(super) fn is_of_probe(&self) -> bool {
        use DraftKind::Probe;
        matches!(self, Self::WrongShape(_) | Self::WrongKind(Probe, _))
    }

    /// What the type would have taken, if it says.
    pub(super) fn expected(&self) -> Option<&str> {
        match self {
            Self::WrongShape(shape) => Some(shape.description()),
            Self::WrongKind(_, text) | Self::WrongValue(text) | Self::WrongLength(_, text) => {
                Some(text)
            }
            _ => None,
        }
    }
}

impl From<Error> for BindError {
    fn from(error: Error) -> Self {
        Self::Placed(error)
    }
}

impl From<Shape> for BindError {
    fn from(wanted: Shape) -> Self {
        Self::Bare(Complaint::WrongShape(wanted))
    }
}

impl Display for Complaint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MissingField(field) => write!(f, "`{field}` is not set"),
            Self::DuplicateField(field) => write!(f, "one source sets `{field}` under two names"),
            Self::UnknownField(field, _) => write!(f, "`{field}` is unknown"),
            Self::UnknownVariant(variants) => write!(f, "expected one of {}", variants.join(", ")),
            Self::Custom(message) => f.write_str(message),
            _ => write!(f, "expected {}", self.expected().unwrap_or_default()),
        }
    }
}

impl Display for BindError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bare(complaint) => complaint.fmt(f),
            Self::Placed(error) => error.fmt(f),
        }
    }
}

impl fmt::Debug for BindError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for BindError {}

impl de::Error for BindError {
    fn custom<T: Display>(message: T) -> Self {
        Complaint::Custom(message.to_string()).raise()
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let found = match found {
            Unexpected::Unit | Unexpected::Option => DraftKind::Null,
            Unexpected::Bool(_) => DraftKind::Bool,
            Unexpected::Unsigned(_) | Unexpected::Signed(_) => DraftKind::Integer,
            Unexpected::Float(_) => DraftKind::Float,
            Unexpected::Seq => DraftKind::List,
            Unexpected::Map => DraftKind::Table,
            Unexpected::NewtypeStruct => DraftKind::Probe,
            _ => DraftKind::Text,
        };
        Complaint::WrongKind(found, expected.to_string()).raise()
    }

    fn invalid_value(_: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Complaint::WrongValue(expected.to_string()).raise()
    }

    fn invalid_length(length: usize, expected: &dyn Expected) -> Self {
        Complaint::WrongLength(length, expected.to_string()).raise()
    }

    fn unknown_variant(_: &str, variants: &'static [&'static str]) -> Self {
        Complaint::UnknownVariant(variants).raise()
    }

    fn unknown_field(field: &str, known: &'static [&'static str]) -> Self {
        Complaint::UnknownField(field.to_owned(), known).raise()
    }

    fn missing_field(field: &'static str) -> Self {
        Complaint::MissingField(field).raise()
    }

    fn duplicate_field(field: &'static str) -> Self {
        Complaint::DuplicateField(field).raise()
    }
}
