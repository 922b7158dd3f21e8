//! Makes the calls of a transcript again.

use std::slice;

use serde_core::de::value::Error;
use serde_core::de::{
    Deserialize, DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, Error as _,
    MapAccess, SeqAccess, VariantAccess, Visitor,
};
use serde_core::forward_to_deserialize_any;

use crate::hosting::wire;

pub(in crate::hosting) fn replay<T: DeserializeOwned>(transcript: &[u8]) -> Result<T, Error> {
    T::deserialize(Replay(transcript))
}

struct Replay<'t>(&'t [u8]);

/// What one call was given.
struct Given<'g>(slice::Iter<'g, &'g [u8]>);

fn diverged() -> Error {
    Error::custom("its type asks for something else than it did in the test's process")
}

impl<'g> Given<'g> {
    fn next(&mut self) -> Result<Replay<'g>, Error> {
        self.0.next().map(|item| Replay(item)).ok_or_else(diverged)
    }

    fn scalar<T: std::str::FromStr>(mut self) -> Result<T, Error> {
        wire::parse(self.next()?.0).ok_or_else(diverged)
    }
}

impl<'de> Deserializer<'de> for Replay<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let items = wire::decode(self.0).ok_or_else(diverged)?;
        let mut given = Given(items.iter());
        match given.next()?.0 {
            b"bool" => visitor.visit_bool(given.scalar()?),
            b"char" => visitor.visit_char(given.scalar()?),
            b"f32" => visitor.visit_f32(given.scalar()?),
            b"f64" => visitor.visit_f64(given.scalar()?),
            b"i8" => visitor.visit_i8(given.scalar()?),
            b"i16" => visitor.visit_i16(given.scalar()?),
            b"i32" => visitor.visit_i32(given.scalar()?),
            b"i64" => visitor.visit_i64(given.scalar()?),
            b"i128" => visitor.visit_i128(given.scalar()?),
            b"u8" => visitor.visit_u8(given.scalar()?),
            b"u16" => visitor.visit_u16(given.scalar()?),
            b"u32" => visitor.visit_u32(given.scalar()?),
            b"u64" => visitor.visit_u64(given.scalar()?),
            b"u128" => visitor.visit_u128(given.scalar()?),
            b"text" | b"path" => visitor.visit_string(given.scalar()?),
            b"bytes" => visitor.visit_bytes(given.next()?.0),
            b"none" => visitor.visit_none(),
            b"unit" | b"ignored" => visitor.visit_unit(),
            b"some" => visitor.visit_some(given.next()?),
            b"newtype" => visitor.visit_newtype_struct(given.next()?),
            b"seq" => visitor.visit_seq(given),
            b"map" => visitor.visit_map(given),
            b"enum" => visitor.visit_enum(given),
            _ => Err(diverged()),
        }
    }

    forward_to_deserialize_any! {
        bool char f32 f64 i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 str string bytes byte_buf option
        unit unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

impl<'de> SeqAccess<'de> for Given<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let item = self.0.next();
        item.map(|item| seed.deserialize(Replay(item))).transpose()
    }
}

impl<'de> MapAccess<'de> for Given<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        self.next_element_seed(seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        seed.deserialize(self.next()?)
    }
}

impl<'de, 'g> EnumAccess<'de> for Given<'g> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<(S::Value, Self), Error> {
        Ok((seed.deserialize(self.next()?)?, self))
    }
}

impl<'de> VariantAccess<'de> for Given<'_> {
    type Error = Error;

    fn unit_variant(mut self) -> Result<(), Error> {
        <()>::deserialize(self.next()?)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<S::Value, Error> {
        seed.deserialize(self.next()?)
    }

    fn tuple_variant<V: Visitor<'de>>(mut self, _: usize, visitor: V) -> Result<V::Value, Error> {
        self.next()?.deserialize_any(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        mut self,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.next()?.deserialize_any(visitor)
    }
}
