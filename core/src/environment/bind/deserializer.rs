//! Offers an [`Input`] to serde.

use std::any::type_name;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::str::FromStr;
use std::{fmt, mem};

use serde_core::de::value::{SeqDeserializer, StrDeserializer};
use serde_core::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error as _, Expected, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};

use super::error::{BindError, Kind};
use super::input::{AnyValue, Child, Entries, Input, Items, Outcome, Presence, Table};
use super::shape::Shape;
use crate::environment::scalar;

#[derive(Clone, Copy)]
pub(super) struct Reader<'i>(pub(super) &'i dyn Input);

impl Reader<'_> {
    /// A failure is worded here, where the key and the type are both known.
    fn read<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<S::Value> {
        seed.deserialize(self)
            .map_err(|error| self.0.place(error, type_name::<S::Value>()))
    }

    fn parsed<T>(self, shape: Shape, parse: fn(&str) -> Option<T>, wanted: &str) -> Outcome<T> {
        parse(self.0.scalar(shape)?).ok_or_else(|| BindError::mismatch(Kind::Text, wanted))
    }

    fn whole_number<T: FromStr + fmt::Display>(self, min: T, max: T) -> Outcome<T> {
        let digits = scalar::decimal(self.0.scalar(Shape::Scalar)?);
        let wanted = || format!("a whole number from {min} to {max}");
        (digits.and_then(|digits| digits.parse().ok()))
            .ok_or_else(|| BindError::mismatch(Kind::Text, wanted()))
    }

    fn duration(self) -> Outcome<[u64; 2]> {
        let wanted = "a duration such as 500 (milliseconds), 30s, 2h or PT1H30M";
        let duration = self.parsed(Shape::DURATION, scalar::duration, wanted)?;
        Ok([duration.as_secs(), duration.subsec_nanos().into()])
    }
}

fn table(reader: &'static str, fields: &'static [&'static str], expected: &dyn Expected) -> Table {
    Table {
        reader,
        fields: Some(fields),
        is_tag_and_content: fields.len() == 2 && expected.to_string().starts_with("adjacently"),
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
    ($target:ident: $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = BindError;

    whole_numbers! {
        deserialize_i8 visit_i8 i8  deserialize_i16 visit_i16 i16  deserialize_i32 visit_i32 i32
        deserialize_i64 visit_i64 i64  deserialize_i128 visit_i128 i128
        deserialize_u8 visit_u8 u8  deserialize_u16 visit_u16 u16  deserialize_u32 visit_u32 u32
        deserialize_u64 visit_u64 u64  deserialize_u128 visit_u128 u128
    }
    same_as!(deserialize_str: deserialize_string deserialize_char);
    same_as!(deserialize_str: deserialize_bytes deserialize_byte_buf);
    same_as!(deserialize_f64: deserialize_f32);
    same_as!(deserialize_unit: deserialize_ignored_any);

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.0.any()? {
            AnyValue::Null => visitor.visit_unit(),
            AnyValue::Bool(flag) => visitor.visit_bool(flag),
            AnyValue::Unsigned(number) => visitor.visit_u64(number),
            AnyValue::Signed(number) => visitor.visit_i64(number),
            AnyValue::Float(number) => visitor.visit_f64(number),
            AnyValue::Text(text) => visitor.visit_str(&text),
            AnyValue::List(items) => visitor.visit_seq(ListAccess(items)),
            AnyValue::Table(entries) => visitor.visit_map(TableAccess::new(entries)),
            AnyValue::Newtype(inner) => visitor.visit_newtype_struct(Reader(&*inner)),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        let wanted = "true, false, on, off, yes, no, 1 or 0";
        visitor.visit_bool(self.parsed(Shape::Scalar, scalar::boolean, wanted)?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_f64(self.parsed(Shape::Scalar, scalar::float, "a number")?)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_str(self.0.scalar(Shape::Scalar)?)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.0.read_as_identifier();
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        let part = match self.0.presence(type_name::<V>())? {
            Presence::Absent => return visitor.visit_none(),
            Presence::Whole => None,
            Presence::Part(part) => Some(part),
        };
        let outcome = visitor.visit_some(part.as_deref().map_or(self, Reader));
        outcome.map_err(|error| match &part {
            Some(part) => part.place(error, type_name::<V::Value>()),
            None => error,
        })
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Outcome<V::Value> {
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

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        length: usize,
        visitor: V,
    ) -> Outcome<V::Value> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        let table = Table {
            reader: type_name::<V>(),
            fields: None,
            is_tag_and_content: false,
        };
        visitor.visit_map(TableAccess::new(self.0.entries(table)?))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Outcome<V::Value> {
        if name == "Duration"
            && Shape::Choice(fields) == Shape::DURATION
            && !self.0.has_duration_fields()
        {
            return visitor.visit_seq(SeqDeserializer::new(self.duration()?.into_iter()));
        }
        let entries = self.0.entries(table(type_name::<V>(), fields, &visitor))?;
        visitor.visit_map(TableAccess::new(entries))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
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
            Some(item) => Reader(&*item).read(seed).map(Some),
            None => Ok(None),
        }
    }
}

struct TableAccess<'i> {
    remaining: Entries<'i>,
    value: Option<Child<'i>>,
}

impl<'i> TableAccess<'i> {
    fn new(entries: Entries<'i>) -> Self {
        Self {
            remaining: entries,
            value: None,
        }
    }

    fn next_name(&mut self) -> Option<Child<'i>> {
        let (name, value) = self.remaining.next()?;
        self.value = Some(value);
        Some(name)
    }

    fn next_value(&mut self) -> Outcome<Child<'i>> {
        self.value
            .take()
            .ok_or_else(|| BindError::custom("a value has no key"))
    }
}

impl<'de> MapAccess<'de> for TableAccess<'_> {
    type Error = BindError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let Some(name) = self.next_name() else {
            return Ok(None);
        };
        let key = Reader(&*name).read(seed)?;
        // serde's derive reads a field's name into an enum, with one variant for all its aliases.
        let hasher = BuildHasherDefault::<DefaultHasher>::new();
        name.names_field(hasher.hash_one(mem::discriminant(&key)));
        Ok(Some(key))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<S::Value> {
        Reader(&*self.next_value()?).read(seed)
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
        Reader(&*self.content).read(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Outcome<V::Value> {
        (Reader(&*self.content).deserialize_tuple(length, visitor))
            .map_err(|error| self.content.place(error, &self.name))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Outcome<V::Value> {
        (Reader(&*self.content).deserialize_struct("", fields, visitor))
            .map_err(|error| self.content.place(error, &self.name))
    }
}
