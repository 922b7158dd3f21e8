//! Tells whether a type has a value for "not set", as `Option` has.

use serde_core::de::value::Error;
use serde_core::de::{DeserializeOwned, Deserializer, Error as _, Visitor};
use serde_core::forward_to_deserialize_any;

pub(super) fn value<T: DeserializeOwned>() -> Option<T> {
    T::deserialize(Unset).ok()
}

struct Unset;

impl<'de> Deserializer<'de> for Unset {
    type Error = Error;

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_none()
    }

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        Err(Error::custom("not set"))
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}
