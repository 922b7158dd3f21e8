//! Where a bound value goes. It hides the value's type, so that the code around it is compiled once.

use std::any::type_name;

use serde_core::de::DeserializeOwned;

use super::deserializer::Reader;
use super::error::BindError;
use super::trial::Target;
use crate::error::Error;

pub(super) trait Destination {
    fn target(&self) -> Target;

    fn type_name(&self) -> &'static str;

    fn fill(&mut self, reader: Reader<'_>) -> Result<(), BindError>;
}

impl<T: DeserializeOwned> Destination for Option<T> {
    fn target(&self) -> Target {
        Target::of::<T>()
    }

    fn type_name(&self) -> &'static str {
        type_name::<T>()
    }

    fn fill(&mut self, reader: Reader<'_>) -> Result<(), BindError> {
        *self = Some(T::deserialize(reader)?);
        Ok(())
    }
}

/// The value that `read` puts in its destination, as it must unless it fails.
pub(super) fn filled<T: DeserializeOwned>(
    read: &mut dyn FnMut(&mut dyn Destination) -> Result<(), Error>,
) -> Result<T, Error> {
    let mut value = None::<T>;
    read(&mut value)?;
    Ok(value.expect("a reading that succeeds gives a value"))
}
