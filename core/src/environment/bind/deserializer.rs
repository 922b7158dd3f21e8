//! Offers an [`Input`] to serde. This is compiled for each of the user's types, so it only hands on.

use std::any::type_name;
use std::fmt::Display;
use std::mem;
use std::str::FromStr;

use serde_core::de::value::StrDeserializer;
use serde_core::de::{
    DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};

use super::draft::{Draft, Number, duration_fields, entries_of, items_of};
use super::error::{BindError, Complaint, Outcome};
use super::input::{Child, Entries, Input, Items, Presence};
use super::shape::{Names, Shape};
use crate::environment::scalar;

/// A type that properties are bound to. It reads itself, and tells whether that worked.
#[derive(Clone, Copy)]
pub(crate) struct Target(pub(super) fn(InputDeserializer<'_>) -> bool);

impl Target {
    pub(crate) const fn of<T: DeserializeOwned>() -> Self {
        Self(|input| T::deserialize(input).is_ok())
    }
}

#[derive(Clone, Copy)]
pub(super) struct InputDeserializer<'i>(pub(super) &'i dyn Input);

/// A failure is worded here, where the key and the type are both known.
fn read<'de, S: DeserializeSeed<'de>>(input: &dyn Input, seed: S) -> Outcome<S::Value> {
    input.will_be_read_as(type_name::<S::Value>());
    match seed.deserialize(InputDeserializer(input)) {
        Ok(value) => {
            input.was_read_as(&mem::discriminant(&value));
            Ok(value)
        }
        Err(error) => Err(input.place(error, type_name::<S::Value>())),
    }
}

fn not_a(expected: &str) -> BindError {
    Complaint::WrongValue(expected.to_owned()).raise()
}

impl<'i> InputDeserializer<'i> {
    fn boolean(self) -> Outcome<bool> {
        let flag = scalar::boolean(self.0.text(Shape::Scalar)?);
        flag.ok_or_else(|| not_a("true, false, on, off, yes, no, 1 or 0"))
    }

    fn float(self) -> Outcome<f64> {
        scalar::float(self.0.text(Shape::Scalar)?).ok_or_else(|| not_a("a number"))
    }

    fn whole_number<T: FromStr + Display>(self, min: T, max: T) -> Outcome<T> {
        match scalar::decimal(self.0.text(Shape::Scalar)?).parse() {
            Ok(number) => Ok(number),
            Err(_) => Err(not_a(&format!("a whole number from {min} to {max}"))),
        }
    }

    /// The entries of the struct `name`. A `Duration` may be written as text.
    fn fields(self, name: &str, fields: Names) -> Outcome<Entries<'i>> {
        let is_duration = name == "Duration" && Shape::Choice(fields) == Shape::DURATION;
        if !is_duration || self.0.has_parts_of(Shape::Struct(fields)) {
            return self.0.entries(Some(fields));
        }
        let expected = "a duration such as 500 (milliseconds), 30s, 2h or PT1H30M";
        let parts = duration_fields(self.0.text(Shape::DURATION)?);
        parts.map(entries_of).ok_or_else(|| not_a(expected))
    }
}

macro_rules! whole_numbers {
    ($($method:ident $visit:ident $type:ty)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
            visitor.$visit(self.whole_number(<$type>::MIN, <$type>::MAX)?)
        }
    )*};
}

macro_rules! same_as {
    ($($method:ident($($unused:ty)?$(, $kept:ident)?): $target:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $unused,)? $($kept: usize,)? visitor: V) -> Outcome<V::Value> {
            self.$target($($kept,)? visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for InputDeserializer<'_> {
    type Error = BindError;

    whole_numbers! {
        deserialize_i8 visit_i8 i8  deserialize_i16 visit_i16 i16  deserialize_i32 visit_i32 i32
        deserialize_i64 visit_i64 i64  deserialize_i128 visit_i128 i128
        deserialize_u8 visit_u8 u8  deserialize_u16 visit_u16 u16  deserialize_u32 visit_u32 u32
        deserialize_u64 visit_u64 u64  deserialize_u128 visit_u128 u128
    }

    same_as! {
        deserialize_string(): deserialize_str  deserialize_char(): deserialize_str
        deserialize_byte_buf(): deserialize_bytes  deserialize_f32(): deserialize_f64
        deserialize_ignored_any(): deserialize_unit  deserialize_unit_struct(&str): deserialize_unit
        deserialize_tuple_struct(&str, length): deserialize_tuple
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.0.any()? {
            Draft::Null | Draft::Unset | Draft::Probe(0) => visitor.visit_unit(),
            Draft::Bool(flag) => visitor.visit_bool(flag),
            Draft::Number(Number::Unsigned(number), _) => visitor.visit_u64(number),
            Draft::Number(Number::Signed(number), _) => visitor.visit_i64(number),
            Draft::Number(Number::Float(number), _) => visitor.visit_f64(number),
            Draft::NumberedField => visitor.visit_u64(u64::MAX),
            Draft::Text(text) => visitor.visit_str(&text),
            Draft::Watched(name) => visitor.visit_str(&name.text),
            Draft::List(items) => visitor.visit_seq(ListAccess(items_of(items))),
            Draft::Table(entries) => visitor.visit_map(TableAccess(entries_of(entries), None)),
            Draft::Probe(n) => {
                visitor.visit_newtype_struct(InputDeserializer(&Draft::Probe(n - 1)))
            }
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_bool(self.boolean()?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_f64(self.float()?)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_str(self.0.text(Shape::Scalar)?)
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.0.has_parts_of(Shape::List) {
            true => self.deserialize_seq(visitor),
            false => visitor.visit_str(self.0.text(Shape::Mixed)?),
        }
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.0.identifier()? {
            Some(name) => visitor.visit_str(name),
            None => visitor.visit_u64(u64::MAX),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        let part = match self.0.presence()? {
            Presence::Absent => return visitor.visit_none(),
            Presence::Whole => return visitor.visit_some(self),
            Presence::Part(part) => part,
        };
        let outcome = visitor.visit_some(InputDeserializer(&*part));
        outcome.map_err(|error| part.place(error, type_name::<V::Value>()))
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Outcome<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_seq(ListAccess(self.0.items(None)?))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Outcome<V::Value> {
        visitor.visit_seq(ListAccess(self.0.items(Some(length))?))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_map(TableAccess(self.0.entries(None)?, None))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &str,
        fields: Names,
        visitor: V,
    ) -> Outcome<V::Value> {
        visitor.visit_map(TableAccess(self.fields(name, fields)?, None))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: Names,
        visitor: V,
    ) -> Outcome<V::Value> {
        let (name, content) = self.0.variant(variants)?;
        visitor.visit_enum(Variant { name, content })
    }
}

struct ListAccess<'i>(Items<'i>);

impl<'de> SeqAccess<'de> for ListAccess<'_> {
    type Error = BindError;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        match self.0.next() {
            Some(item) => read(&*item, seed).map(Some),
            None => Ok(None),
        }
    }
}

/// The entries that are left, and the value whose key has been read.
struct TableAccess<'i>(Entries<'i>, Option<Child<'i>>);

impl<'de> MapAccess<'de> for TableAccess<'_> {
    type Error = BindError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let Some((key, value)) = self.0.next() else {
            return Ok(None);
        };
        self.1 = Some(value);
        read(&*key, seed).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<S::Value> {
        read(&*self.1.take().expect("serde reads a key first"), seed)
    }
}

struct Variant<'i> {
    name: String,
    content: Child<'i>,
}

impl<'de> EnumAccess<'de> for Variant<'_> {
    type Error = BindError;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<(S::Value, Self)> {
        let name = StrDeserializer::<BindError>::new(&self.name);
        Ok((seed.deserialize(name)?, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_> {
    type Error = BindError;

    fn unit_variant(self) -> Outcome<()> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<S::Value> {
        read(&*self.content, seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Outcome<V::Value> {
        (InputDeserializer(&*self.content).deserialize_tuple(length, visitor))
            .map_err(|error| self.content.place(error, &self.name))
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: Names, visitor: V) -> Outcome<V::Value> {
        (InputDeserializer(&*self.content).deserialize_struct("", fields, visitor))
            .map_err(|error| self.content.place(error, &self.name))
    }
}
