//! Stands between the binder and a type, and writes down what passes.

use std::any::type_name;
use std::fmt;
use std::marker::PhantomData;
use std::path::PathBuf;

use serde_core::de::{
    Deserialize, DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};

use crate::hosting::wire;

/// Binds like a `T`, and keeps the transcript in place of the value.
pub(in crate::hosting) struct Recorded<T>(pub(in crate::hosting) Vec<u8>, PhantomData<fn() -> T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Recorded<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut transcript = Vec::new();
        T::deserialize(Tap(deserializer, &mut transcript))?;
        Ok(Self(transcript, PhantomData))
    }
}

/// Any of serde's parties, with the transcript that it adds to.
struct Tap<'t, T>(T, &'t mut Vec<u8>);

/// Adds what `read` writes as one item. It does so after a failure too, which a type may forgive.
fn nested<T>(transcript: &mut Vec<u8>, read: impl FnOnce(&mut Vec<u8>) -> T) -> T {
    let mut item = Vec::new();
    let outcome = read(&mut item);
    wire::push(transcript, &item);
    outcome
}

/// As [`nested`], for the next of a series, which may have ended.
fn next<T, E>(
    transcript: &mut Vec<u8>,
    read: impl FnOnce(&mut Vec<u8>) -> Result<Option<T>, E>,
) -> Result<Option<T>, E> {
    let length = transcript.len();
    let outcome = nested(transcript, read);
    if let Ok(None) = outcome {
        transcript.truncate(length);
    }
    outcome
}

macro_rules! requests {
    ($($method:ident($($name:ident: $type:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $($name: $type,)* visitor: V) -> Result<V::Value, D::Error> {
            self.0.$method($($name,)* Tap(visitor, self.1))
        }
    )*};
}

impl<'de, D: Deserializer<'de>> Deserializer<'de> for Tap<'_, D> {
    type Error = D::Error;

    requests! {
        deserialize_any() deserialize_bool() deserialize_char() deserialize_f32() deserialize_f64()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_str() deserialize_string() deserialize_bytes() deserialize_byte_buf()
        deserialize_option() deserialize_unit() deserialize_seq() deserialize_map()
        deserialize_identifier()
        deserialize_unit_struct(name: &'static str)
        deserialize_newtype_struct(name: &'static str)
        deserialize_tuple(length: usize)
        deserialize_tuple_struct(name: &'static str, length: usize)
        deserialize_struct(name: &'static str, fields: &'static [&'static str])
        deserialize_enum(name: &'static str, variants: &'static [&'static str])
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        wire::push(self.1, b"ignored");
        self.0.deserialize_ignored_any(visitor)
    }
}

macro_rules! scalars {
    ($($method:ident($type:ty) $call:literal)*) => {$(
        fn $method<E: Error>(self, value: $type) -> Result<V::Value, E> {
            *self.1 = wire::encode([$call, &value.to_string()]);
            self.0.$method(value)
        }
    )*};
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Tap<'_, V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.expecting(f)
    }

    scalars! {
        visit_bool(bool) "bool" visit_char(char) "char" visit_f32(f32) "f32" visit_f64(f64) "f64"
        visit_i8(i8) "i8" visit_i16(i16) "i16" visit_i32(i32) "i32" visit_i64(i64) "i64"
        visit_u8(u8) "u8" visit_u16(u16) "u16" visit_u32(u32) "u32" visit_u64(u64) "u64"
        visit_i128(i128) "i128" visit_u128(u128) "u128"
    }

    fn visit_str<E: Error>(self, value: &str) -> Result<V::Value, E> {
        // A visitor's value need not be `'static`, so it has no `TypeId`.
        let is_path = type_name::<V::Value>() == type_name::<PathBuf>();
        *self.1 = wire::encode([if is_path { "path" } else { "text" }, value]);
        self.0.visit_str(value)
    }

    fn visit_bytes<E: Error>(self, value: &[u8]) -> Result<V::Value, E> {
        *self.1 = wire::encode([b"bytes", value]);
        self.0.visit_bytes(value)
    }

    fn visit_none<E: Error>(self) -> Result<V::Value, E> {
        wire::push(self.1, b"none");
        self.0.visit_none()
    }

    fn visit_unit<E: Error>(self) -> Result<V::Value, E> {
        wire::push(self.1, b"unit");
        self.0.visit_unit()
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<V::Value, D::Error> {
        wire::push(self.1, b"some");
        nested(self.1, |item| self.0.visit_some(Tap(inner, item)))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<V::Value, D::Error> {
        wire::push(self.1, b"newtype");
        nested(self.1, |item| self.0.visit_newtype_struct(Tap(inner, item)))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<V::Value, A::Error> {
        wire::push(self.1, b"seq");
        self.0.visit_seq(Tap(items, self.1))
    }

    fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<V::Value, A::Error> {
        wire::push(self.1, b"map");
        self.0.visit_map(Tap(entries, self.1))
    }

    fn visit_enum<A: EnumAccess<'de>>(self, variant: A) -> Result<V::Value, A::Error> {
        wire::push(self.1, b"enum");
        self.0.visit_enum(Tap(variant, self.1))
    }
}

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for Tap<'_, S> {
    type Value = S::Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<S::Value, D::Error> {
        self.0.deserialize(Tap(deserializer, self.1))
    }
}

impl<'de, A: SeqAccess<'de>> SeqAccess<'de> for Tap<'_, A> {
    type Error = A::Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        next(self.1, |item| self.0.next_element_seed(Tap(seed, item)))
    }
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Tap<'_, A> {
    type Error = A::Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        next(self.1, |item| self.0.next_key_seed(Tap(seed, item)))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        nested(self.1, |item| self.0.next_value_seed(Tap(seed, item)))
    }
}

impl<'de, 't, A: EnumAccess<'de>> EnumAccess<'de> for Tap<'t, A> {
    type Error = A::Error;
    type Variant = Tap<'t, A::Variant>;

    fn variant_seed<S: DeserializeSeed<'de>>(
        self,
        seed: S,
    ) -> Result<(S::Value, Self::Variant), A::Error> {
        let (name, content) = nested(self.1, |item| self.0.variant_seed(Tap(seed, item)))?;
        Ok((name, Tap(content, self.1)))
    }
}

impl<'de, A: VariantAccess<'de>> VariantAccess<'de> for Tap<'_, A> {
    type Error = A::Error;

    fn unit_variant(self) -> Result<(), A::Error> {
        self.0.unit_variant()?;
        wire::push(self.1, &wire::encode(["unit"]));
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, A::Error> {
        nested(self.1, |item| self.0.newtype_variant_seed(Tap(seed, item)))
    }

    fn tuple_variant<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, A::Error> {
        nested(self.1, |item| {
            self.0.tuple_variant(length, Tap(visitor, item))
        })
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, A::Error> {
        nested(self.1, |item| {
            self.0.struct_variant(fields, Tap(visitor, item))
        })
    }
}
