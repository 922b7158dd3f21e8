//! The error that travels through serde.

use std::fmt::{self, Display};

use serde_core::de::{self, Expected, Unexpected};

use super::node::Shape;
use crate::error::Error;

/// It keeps what was wanted apart from what was found, since the latter may be a secret.
#[derive(Debug)]
pub(super) enum Failure {
    /// The keys here do not have the shape that the type asked for.
    Shape(Shape),
    Wanted(String),
    /// Text was offered to a type that takes only numbers or booleans.
    NotText {
        text: String,
        wanted: String,
    },
    MissingField(&'static str),
    UnknownField(String, &'static [&'static str]),
    /// A message from the type itself, which may quote the value.
    Custom(String),
    /// Already worded, with its key and origin.
    Placed(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Placed(error)
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shape(shape) => write!(f, "expected {}", shape.description()),
            Self::Wanted(wanted) | Self::NotText { wanted, .. } => write!(f, "expected {wanted}"),
            Self::MissingField(field) => write!(f, "`{field}` is not set"),
            Self::UnknownField(field, _) => write!(f, "`{field}` is unknown"),
            Self::Custom(message) => f.write_str(message),
            Self::Placed(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Failure {}

impl de::Error for Failure {
    fn custom<T: Display>(message: T) -> Self {
        Self::Custom(message.to_string())
    }

    fn invalid_type(found: Unexpected<'_>, wanted: &dyn Expected) -> Self {
        let wanted = wanted.to_string();
        match found {
            Unexpected::Str(text) => Self::NotText {
                text: text.to_owned(),
                wanted,
            },
            _ => Self::Wanted(wanted),
        }
    }

    fn invalid_value(_: Unexpected<'_>, wanted: &dyn Expected) -> Self {
        Self::Wanted(wanted.to_string())
    }

    fn invalid_length(_: usize, wanted: &dyn Expected) -> Self {
        Self::Wanted(wanted.to_string())
    }

    fn unknown_variant(_: &str, variants: &'static [&'static str]) -> Self {
        Self::Wanted(format!("one of {}", variants.join(", ")))
    }

    fn unknown_field(field: &str, known: &'static [&'static str]) -> Self {
        Self::UnknownField(field.to_owned(), known)
    }

    fn missing_field(field: &'static str) -> Self {
        Self::MissingField(field)
    }
}
