//! Offers a [`Node`] to serde.

use std::any::type_name;

use serde_core::de::value::{SeqDeserializer, StrDeserializer};
use serde_core::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error as _, MapAccess, SeqAccess, VariantAccess,
    Visitor,
};

use super::failure::Failure;
use super::node::{Child, Node, Shape};
use super::session::Lesson;
use crate::environment::scalar;
use crate::environment::source::Found;
use crate::environment::{Text, key};

impl<'s, 'e> Node<'s, 'e> {
    /// Reads this node, and words a failure here, where the key and the type are both known.
    fn read<'de, S: DeserializeSeed<'de>>(&self, seed: S) -> Result<S::Value, Failure> {
        let placed = |failure| self.explain(failure, type_name::<S::Value>()).into();
        seed.deserialize(self).map_err(placed)
    }

    fn parsed<T>(&self, parse: fn(&str) -> Option<T>, wanted: &str) -> Result<T, Failure> {
        parse(self.scalar()?).ok_or_else(|| Failure::Wanted(wanted.to_owned()))
    }

    /// A node that holds the name of one of its children.
    fn name(&self, name: &str, named: &Self) -> Self {
        let text = Text {
            text: name.to_owned(),
            secret: false,
        };
        let origin = named
            .entries
            .first()
            .map(|&found| Found { rest: "", ..found });
        self.child(name, Vec::from_iter(origin)).holding(text)
    }

    fn variant(&self, variants: &'static [&'static str]) -> Result<Variant<'s, 'e>, Failure> {
        let unknown = || Failure::unknown_variant("", variants);
        let chosen = self
            .below()
            .find_map(|found| variants.iter().find(|v| found.descend(v).is_some()));
        if chosen.is_none() && self.below().next().is_some() {
            self.read_short.set(Some(Shape::Scalar));
        }
        if self.is_scalar() || self.is_absent() {
            let text = self.text()?.text.trim();
            let exact = variants.iter().find(|&&variant| variant == text);
            let alike = || {
                variants
                    .iter()
                    .find(|v| key::squashed(v) == key::squashed(text))
            };
            // An unknown name is still offered, for `#[serde(other)]`.
            let name = exact.or_else(alike).map_or(text, |variant| variant);
            return Ok(Variant(name.to_owned(), self.child(name, Vec::new())));
        }
        let name = match chosen {
            Some(name) => name,
            None if self.has_only_variables() => return Err(Failure::Shape(Shape::Scalar)),
            None => return Err(unknown()),
        };
        self.session.note(&key::child(&self.path, name), None);
        let entries = self
            .below()
            .filter_map(|found| found.descend(name))
            .collect();
        Ok(Variant((*name).to_owned(), self.child(name, entries)))
    }
}

macro_rules! whole_numbers {
    ($($method:ident $visit:ident $type:ty)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
            let digits = scalar::digits(self.scalar()?);
            match digits.and_then(|(digits, radix)| <$type>::from_str_radix(&digits, radix).ok()) {
                Some(number) => visitor.$visit(number),
                None => Err(out_of_range(&<$type>::MIN, &<$type>::MAX)),
            }
        }
    )*};
}

fn out_of_range(min: &dyn std::fmt::Display, max: &dyn std::fmt::Display) -> Failure {
    Failure::Wanted(format!("a whole number from {min} to {max}"))
}

macro_rules! same_as {
    ($target:ident: $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for &Node<'_, '_> {
    type Error = Failure;

    whole_numbers! {
        deserialize_i8 visit_i8 i8  deserialize_i16 visit_i16 i16  deserialize_i32 visit_i32 i32
        deserialize_i64 visit_i64 i64  deserialize_i128 visit_i128 i128
        deserialize_u8 visit_u8 u8  deserialize_u16 visit_u16 u16  deserialize_u32 visit_u32 u32
        deserialize_u64 visit_u64 u64  deserialize_u128 visit_u128 u128
    }
    same_as!(deserialize_str: deserialize_string deserialize_char deserialize_identifier);
    same_as!(deserialize_str: deserialize_bytes deserialize_byte_buf);
    same_as!(deserialize_f64: deserialize_f32);
    same_as!(deserialize_unit: deserialize_ignored_any);

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        if !self.is_scalar() {
            let first = self.below().next().and_then(|found| found.step());
            return match first {
                Some(("0", _)) => self.deserialize_seq(visitor),
                _ => self.deserialize_map(visitor),
            };
        }
        let text = &self.text()?.text;
        if self.session.knows(&Lesson::NotText(text.clone())) {
            if let Ok(number) = text.trim().parse() {
                return visitor.visit_i64(number);
            } else if let Ok(number) = text.trim().parse() {
                return visitor.visit_f64(number);
            } else if let Some(flag) = scalar::boolean(text) {
                return visitor.visit_bool(flag);
            }
        }
        visitor.visit_str(text)
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let wanted = "true, false, on, off, yes, no, 1 or 0";
        visitor.visit_bool(self.parsed(scalar::boolean, wanted)?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_f64(self.parsed(|text| text.trim().parse().ok(), "a number")?)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_str(self.scalar()?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let lesson = Lesson::EmptyIsNone(type_name::<V>());
        if self.is_absent() || self.session.knows(&lesson) && self.is_blank()? {
            return visitor.visit_none();
        }
        visitor.visit_some(self).inspect_err(|_| {
            if self.is_blank().is_ok_and(|blank| blank) {
                self.session.learn(lesson);
            }
        })
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_seq(Items(self.items()?))
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let items: Vec<_> = self.items()?.take(length + 1).collect();
        if items.len() != length {
            return Err(Failure::Wanted(format!("a list of {length}")));
        }
        visitor.visit_seq(Items(items.into_iter()))
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let owner = type_name::<V>();
        visitor.visit_map(Children::new(self, owner, &[], self.pairs(owner)?))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        if name == "Duration"
            && fields == ["secs", "nanos"]
            && (self.is_scalar() || !self.fits(Shape::Struct(fields)))
        {
            let wanted = "a duration such as 500 (milliseconds), 30s, 2h or PT1H30M";
            let duration = self.parsed(scalar::duration, wanted)?;
            let parts = [duration.as_secs(), duration.subsec_nanos().into()];
            return visitor.visit_seq(SeqDeserializer::new(parts.into_iter()));
        }
        let owner = type_name::<V>();
        visitor.visit_map(Children::new(
            self,
            owner,
            fields,
            self.fields(owner, fields)?,
        ))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        visitor.visit_enum(self.variant(variants)?)
    }
}

struct Items<I>(I);

impl<'de, 's, 'e: 's, I: Iterator<Item = Node<'s, 'e>>> SeqAccess<'de> for Items<I> {
    type Error = Failure;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Failure> {
        self.0.next().map(|item| item.read(seed)).transpose()
    }
}

struct Children<'n, 's, 'e> {
    parent: &'n Node<'s, 'e>,
    owner: &'static str,
    /// Empty for a map.
    fields: &'static [&'static str],
    remaining: std::vec::IntoIter<Child<'s, 'e>>,
    current: Option<Child<'s, 'e>>,
}

impl<'n, 's, 'e> Children<'n, 's, 'e> {
    fn new(
        parent: &'n Node<'s, 'e>,
        owner: &'static str,
        fields: &'static [&'static str],
        children: Vec<Child<'s, 'e>>,
    ) -> Self {
        Self {
            parent,
            owner,
            fields,
            remaining: children.into_iter(),
            current: None,
        }
    }

    fn fail(&self, (name, child): &Child<'_, '_>, failure: Failure, wanted: &str) -> Failure {
        if let Failure::Shape(shape) = failure {
            let field = self
                .fields
                .iter()
                .find(|field| *field == name)
                .unwrap_or(&"");
            child.session.learn(Lesson::Shape(self.owner, field, shape));
        }
        child.explain(failure, wanted).into()
    }
}

impl<'de> MapAccess<'de> for Children<'_, '_, '_> {
    type Error = Failure;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Failure> {
        self.current = self.remaining.next();
        let Some((name, child)) = &self.current else {
            return Ok(None);
        };
        if self.fields.is_empty() {
            return self.parent.name(name, child).read(seed).map(Some);
        }
        seed.deserialize(StrDeserializer::new(name)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Failure> {
        let child = self
            .current
            .take()
            .ok_or_else(|| Failure::custom("a value has no key"))?;
        let value = seed.deserialize(&child.1);
        if let Some(shape) = child.1.read_short.get().filter(|_| self.fields.is_empty()) {
            child.1.session.learn(Lesson::Shape(self.owner, "", shape));
        }
        value.map_err(|failure| self.fail(&child, failure, type_name::<S::Value>()))
    }
}

/// The name of an enum's variant, and its content.
struct Variant<'s, 'e>(String, Node<'s, 'e>);

impl<'de> EnumAccess<'de> for Variant<'_, '_> {
    type Error = Failure;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Failure> {
        let name = StrDeserializer::<Failure>::new(&self.0);
        Ok((seed.deserialize(name)?, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_, '_> {
    type Error = Failure;

    fn unit_variant(self) -> Result<(), Failure> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Failure> {
        self.1.read(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let placed = |failure| self.1.explain(failure, &self.0).into();
        self.1.deserialize_tuple(length, visitor).map_err(placed)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let placed = |failure| self.1.explain(failure, &self.0).into();
        self.1
            .deserialize_struct("", fields, visitor)
            .map_err(placed)
    }
}
